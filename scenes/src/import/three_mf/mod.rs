//! 3MF: a zip of XML parts, whose objects are meshes or assemblies of other objects. Z is up.

mod part;
mod properties;

use std::collections::HashMap;
use std::rc::Rc;

use farlight_protocol::text::{self, excerpt};

use self::part::{Component, Part};
use super::mending::Mended;
use super::tree::{Tree, Y_FROM_Z_UP};
use super::xml::Element;
use super::{Import, ImportError, Result};
use crate::files::extension;
use crate::graph::Graph;

struct Reader<'a, 'files> {
    /// The package's, under which its parts lie.
    path: &'a str,
    import: &'a mut Import<'files>,
    tree: Tree,
    parts: HashMap<String, Rc<Part>>,
    /// By part and object.
    meshes: HashMap<(String, u32), Mended>,
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let contents = import.open_package(path, bytes, &mut Default::default())?;
    let relationships = contents.find("_rels/.rels", &format!("{path}/"));
    let relationships =
        relationships.and_then(|(_, bytes)| Element::read(&text::decode(bytes)).ok()).unwrap_or_default();
    let start =
        relationships.children.iter().find(|own| own.get("Type").is_some_and(|kind| kind.ends_with("/3dmodel")));
    let any =
        contents.iter().map(|(name, _)| name).filter(|name| extension(name) == "model").min_by_key(|name| name.len());
    let main = start.and_then(|start| start.get("Target")).or(any.and_then(|name| name.strip_prefix(path)));
    let main = main.ok_or_else(|| ImportError::broken("the 3MF package holds no `.model` part"))?;
    import.among(&contents, |import| {
        let (tree, parts, meshes) = Default::default();
        let mut reader = Reader { path, import, tree, parts, meshes };
        let part = reader.part(main)?;
        let root = reader.tree.upright(Y_FROM_Z_UP, part.unit, reader.import)?;
        part.items().iter().try_for_each(|item| reader.place(item, main, root))?;
        reader.tree.finish()
    })
}

impl Reader<'_, '_> {
    /// Parts are named from the package's root.
    fn part(&mut self, name: &str) -> Result<Rc<Part>> {
        let missing = || ImportError::broken(format!("the part `{}` is not in the package", excerpt(name)));
        let (path, bytes) = self.import.files.find(name, &format!("{}/", self.path)).ok_or_else(missing)?;
        if !self.parts.contains_key(path) {
            let part = Part::read(path, &text::decode(bytes), self.import).map_err(|error| error.at(excerpt(name)))?;
            part.unread.iter().for_each(|what| self.import.leave_out(self.path, what));
            self.parts.insert(path.to_owned(), Rc::new(part));
        }
        Ok(self.parts[path].clone())
    }

    /// With the production extension, the object may be in another part than the one called `from`.
    fn place(&mut self, component: &Component, from: &str, parent: usize) -> Result<()> {
        let (name, id) = (component.part.as_deref().unwrap_or(from), component.object);
        let part = self.part(name)?;
        let located = |error: ImportError| error.at(format!("{}: object {id}", excerpt(name)));
        let object = part.objects.get(&id).ok_or_else(|| located(ImportError::broken("does not exist")))?;
        if object.is_aid {
            self.import.leave_out(self.path, "a slicer's modifiers and negative volumes");
            return Ok(());
        }
        let node = self.tree.add(Some(parent), &object.name, component.transform, self.import)?;
        let key = (part.path.clone(), id);
        if !self.meshes.contains_key(&key) {
            let mesh = part.mesh(object, self.path, self.import).map_err(located)?;
            self.meshes.insert(key.clone(), mesh);
        }
        self.tree.show(node, &self.meshes[&key], self.import)?;
        object.components.iter().try_for_each(|component| self.place(component, name, node))
    }
}
