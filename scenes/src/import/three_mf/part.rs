//! Reads one `.model` part as it streams by, since a tree of its millions of tags would be slow and large.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use farlight_protocol::text::excerpt;
use glam::DAffine3;

use crate::import::numbers::double;
use crate::import::xml::{self, Piece, Tag};
use crate::import::{Import, ImportError, Result};
use crate::model::polygons::ABSENT;

#[derive(Default)]
pub struct Part {
    pub path: String,
    /// In metres.
    pub unit: f64,
    pub objects: BTreeMap<u32, Object>,
    pub groups: HashMap<u32, Group>,
    /// The paths of textures, each with how it repeats across and down.
    pub textures: HashMap<u32, (String, [String; 2])>,
    pub unread: BTreeSet<&'static str>,
    build: Vec<Component>,
    /// The id of the latest object or group.
    current: u32,
    /// Slices have vertices too.
    is_in_slices: bool,
    triangles: u64,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    /// It steers a slicer, and is not printed.
    pub is_aid: bool,
    pub points: Vec<[f64; 3]>,
    pub triangles: Vec<Triangle>,
    pub components: Vec<Component>,
    /// A group and a place in it, for triangles that name none.
    property: [u32; 2],
}

pub struct Triangle {
    pub vertices: [u32; 3],
    /// It may be [`ABSENT`].
    pub group: u32,
    /// Each corner's place in that group.
    pub places: [u32; 3],
}

#[derive(Clone)]
pub struct Component {
    pub object: u32,
    pub part: Option<String>,
    pub transform: DAffine3,
}

/// Colours are in sRGB.
pub enum Group {
    Materials(Vec<[f32; 4]>),
    Colors(Vec<[f32; 4]>),
    Uvs {
        texture: u32,
        uvs: Vec<[f32; 2]>,
    },
    /// Each entry has a place in each of the groups, the lowest layer first.
    Layers {
        groups: Vec<u32>,
        entries: Vec<Vec<u32>>,
    },
}

impl Part {
    pub fn read(path: &str, text: &str, import: &Import<'_>) -> Result<Self> {
        let mut part = Self { path: path.to_owned(), ..Self::default() };
        xml::stream(text, |piece| if let Piece::Open(tag) = piece { part.open(&tag, import) } else { Ok(()) })?;
        Ok(part)
    }

    /// What is to be printed. If nothing is, every mesh.
    pub fn items(&self) -> Vec<Component> {
        let meshes = self.objects.iter().filter(|(_, object)| object.components.is_empty());
        let alone = meshes.map(|(id, _)| Component { object: *id, part: None, transform: DAffine3::IDENTITY });
        if self.build.is_empty() { alone.collect() } else { self.build.clone() }
    }

    fn open(&mut self, tag: &Tag<'_>, import: &Import<'_>) -> Result<()> {
        let text = |name| tag.get(name).unwrap_or_default().into_owned();
        match tag.name() {
            "vertex" if self.is_in_slices => {}
            "vertex" => {
                let point = numbers(tag, ["x", "y", "z"])?;
                self.object()?.points.push(point);
            }
            "triangle" => {
                self.triangles += 1;
                import.check_room(self.triangles, 0)?;
                self.add_triangle(tag)?;
            }
            "model" => self.unit = metres_in(&text("unit")),
            "object" => {
                let [id, group, place] = indices(tag, ["id", "pid", "pindex"])?;
                import.check_room(0, self.objects.len() as u64)?;
                let (name, is_aid, property) = (text("name"), text("type") == "other", [group, place]);
                self.objects.insert(id, Object { name, is_aid, property, ..Object::default() });
                self.current = id;
            }
            "component" => self.object()?.components.push(component(tag)?),
            "item" => self.build.push(component(tag)?),
            "texture2d" => {
                let texture = (text("path"), [text("tilestyleu"), text("tilestylev")]);
                self.textures.insert(indices(tag, ["id"])?[0], texture);
            }
            "basematerials" => self.begin(tag, Group::Materials(Vec::new()))?,
            "colorgroup" => self.begin(tag, Group::Colors(Vec::new()))?,
            "texture2dgroup" => {
                self.begin(tag, Group::Uvs { texture: indices(tag, ["texid"])?[0], uvs: Vec::new() })?
            }
            "multiproperties" => {
                self.begin(tag, Group::Layers { groups: list(&text("pids"))?, entries: Vec::new() })?
            }
            "compositematerials" => _ = self.unread.insert("composite materials"),
            "beamlattice" => _ = self.unread.insert("beam lattices"),
            "slicestack" => {
                self.is_in_slices = true;
                self.unread.insert("slices");
            }
            "mesh" => self.is_in_slices = false,
            "booleanshape" => _ = self.unread.insert("boolean shapes"),
            "displacementmesh" => _ = self.unread.insert("displacements"),
            name if name.ends_with("displayproperties") => _ = self.unread.insert("display properties"),
            name => match (name, self.groups.get_mut(&self.current)) {
                ("base", Some(Group::Materials(colors))) => colors.push(color(&text("displaycolor"))),
                ("color", Some(Group::Colors(colors))) => colors.push(color(&text("color"))),
                ("tex2coord", Some(Group::Uvs { uvs, .. })) => {
                    uvs.push(numbers(tag, ["u", "v"])?.map(|own| own as f32))
                }
                ("multi", Some(Group::Layers { entries, .. })) => entries.push(list(&text("pindices"))?),
                _ => {}
            },
        }
        Ok(())
    }

    fn object(&mut self) -> Result<&mut Object> {
        self.objects.get_mut(&self.current).ok_or_else(|| ImportError::broken("this belongs within an <object>"))
    }

    fn begin(&mut self, tag: &Tag<'_>, group: Group) -> Result<()> {
        [self.current] = indices(tag, ["id"])?;
        self.groups.insert(self.current, group);
        Ok(())
    }

    fn add_triangle(&mut self, tag: &Tag<'_>) -> Result<()> {
        let mut given = [ABSENT; 7];
        for (name, value) in tag.attributes() {
            match ["v1", "v2", "v3", "pid", "p1", "p2", "p3"].iter().position(|own| *own == name) {
                Some(at) => given[at] = index(&value)?,
                None if matches!(name, "paint_color" | "mmu_segmentation") => {
                    _ = self.unread.insert("colours painted in a slicer")
                }
                None => {}
            }
        }
        let ([a, b, c, group, first, second, third], object) = (given, self.object()?);
        let or = |given: u32, default: u32| if given == ABSENT { default } else { given };
        let (group, first) = (or(group, object.property[0]), or(first, or(object.property[1], 0)));
        object.triangles.push(Triangle {
            vertices: [a, b, c],
            group,
            places: [first, or(second, first), or(third, first)],
        });
        Ok(())
    }
}

fn metres_in(unit: &str) -> f64 {
    match unit.to_lowercase().as_str() {
        "micron" => 1e-6,
        "centimeter" => 0.01,
        "inch" => 0.0254,
        "foot" => 0.3048,
        "meter" => 1.0,
        _ => 0.001,
    }
}

fn index(text: &str) -> Result<u32> {
    let whole = || double(text.trim()).ok().filter(|own| own.fract() == 0.0 && *own >= 0.0).map(|own| own as u32);
    let fault = || ImportError::broken(format!("`{}` is not a whole number from 0", excerpt(text)));
    text.parse().ok().or_else(whole).ok_or_else(fault)
}

fn list(text: &str) -> Result<Vec<u32>> {
    text.split_whitespace().map(index).collect()
}

/// Those that are left out are [`ABSENT`].
fn indices<const N: usize>(tag: &Tag<'_>, names: [&str; N]) -> Result<[u32; N]> {
    let mut indices = [ABSENT; N];
    for (slot, name) in indices.iter_mut().zip(names) {
        *slot = tag.get(name).filter(|value| !value.is_empty()).map_or(Ok(ABSENT), |value| index(&value))?;
    }
    Ok(indices)
}

fn numbers<const N: usize>(tag: &Tag<'_>, names: [&str; N]) -> Result<[f64; N]> {
    let mut numbers = [None; N];
    for (name, value) in tag.attributes() {
        if let Some(at) = names.iter().position(|own| *own == name) {
            numbers[at] = Some(double(value.trim())?);
        }
    }
    match numbers.iter().position(Option::is_none) {
        Some(at) => Err(ImportError::broken(format!("a <{}> needs `{}`", tag.name(), names[at]))),
        None => Ok(numbers.map(Option::unwrap_or_default)),
    }
}

fn component(tag: &Tag<'_>) -> Result<Component> {
    let numbers: Vec<f64> =
        tag.get("transform").unwrap_or_default().split_whitespace().map(double).collect::<Result<_>>()?;
    let transform = match numbers.len() {
        0 => DAffine3::IDENTITY,
        12 => DAffine3::from_cols_slice(&numbers),
        count => return Err(ImportError::broken(format!("a transform needs 12 numbers, not {count}"))),
    };
    Ok(Component { object: indices(tag, ["objectid"])?[0], part: tag.get("path").map(Into::into), transform })
}

/// `#RRGGBB`, perhaps with alpha. Some programs write an alpha of 0 for what is solid.
fn color(text: &str) -> [f32; 4] {
    let digits = text.trim().trim_start_matches('#');
    let channel = |at: usize| u8::from_str_radix(digits.get(2 * at..2 * at + 2)?, 16).ok();
    let [red, green, blue] = [0, 1, 2].map(|at| channel(at).unwrap_or(218));
    [red, green, blue, channel(3).filter(|alpha| *alpha > 0).unwrap_or(255)].map(|channel| f32::from(channel) / 255.0)
}
