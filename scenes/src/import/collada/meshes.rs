//! A geometry's sources and primitives.

use std::collections::HashMap;
use std::ops::Range;

use farlight_protocol::text::excerpt;

use super::Reader;
use crate::Topology;
use crate::import::mending::{Draft, Mended};
use crate::import::xml::Element;
use crate::import::{ImportError, Result};
use crate::model::polygons::{ABSENT, Corner, Style};

const PRIMITIVES: [&str; 7] = ["triangles", "polylist", "polygons", "tristrips", "trifans", "lines", "linestrips"];

/// All the sources that one mesh has used so far.
#[derive(Default)]
struct Builder<'a> {
    draft: Draft,
    colors: Vec<[f32; 4]>,
    /// By meaning and URL: the stretch that a source takes in the list of such values.
    stretches: HashMap<(&'a str, &'a str), Range<usize>>,
}

/// Where a corner has its index into one source.
#[derive(Clone)]
struct Input {
    offset: usize,
    stretch: Range<usize>,
}

fn whole(element: &Element, attribute: &str) -> Option<usize> {
    element.get(attribute)?.trim().parse::<u32>().ok().map(|number| number as usize)
}

impl<'a> Reader<'a, '_> {
    pub(super) fn mesh(&mut self, geometry: &'a Element, bindings: &[&'a Element]) -> Result<Mended> {
        let (mut builder, mut materials) = (Builder::default(), Vec::new());
        if geometry.child("mesh").is_none() {
            self.import.leave_out(self.path, "splines and other geometry that is no mesh");
        }
        let parts = geometry.all("mesh").flat_map(|mesh| &mesh.children);
        for primitive in parts.filter(|part| PRIMITIVES.contains(&part.name.as_str())) {
            let symbol = primitive.get("material");
            let binding = bindings.iter().find(|binding| binding.get("symbol") == symbol).copied();
            let (material, uv_set) = self.bound_material(binding, symbol)?.unzip();
            let style = Style { material: material.is_some().then_some(materials.len() as u32), ..Style::default() };
            materials.extend(material);
            self.primitive(primitive, style, uv_set.flatten(), &mut builder).map_err(|error| error.at(primitive))?;
        }
        if builder.colors.is_empty() {
            builder.draft.corner_colors.clear();
        }
        builder.draft.mend(self.path, &materials, None, self.import)
    }

    fn primitive(
        &mut self,
        element: &'a Element,
        style: Style,
        uv_set: Option<usize>,
        builder: &mut Builder<'a>,
    ) -> Result<()> {
        // Each with its offset. Those of the vertices share one.
        let mut inputs = Vec::new();
        for input in element.all("input") {
            let offset = whole(input, "offset").unwrap_or(0);
            match self
                .find("vertices", input.get("source").unwrap_or_default())
                .filter(|_| input.get("semantic") == Some("VERTEX"))
            {
                Some(vertices) => inputs.extend(vertices.all("input").map(|own| (own, offset))),
                None => inputs.push((input, offset)),
            }
        }
        let width = inputs.iter().map(|(_, offset)| offset + 1).max().unwrap_or(1);
        let [position, uv, normal, color] = ["POSITION", "TEXCOORD", "NORMAL", "COLOR"].map(|meaning| {
            let meant = inputs.iter().filter(|(input, _)| input.get("semantic") == Some(meaning));
            let (input, offset) = *meant.min_by_key(|(input, _)| uv_set.is_some() && whole(input, "set") != uv_set)?;
            Some(self.source(meaning, input, builder).map(|stretch| Input { offset, stretch }))
        });
        let position = position.ok_or_else(|| ImportError::broken("has no input with positions"))??;
        let [uv, normal, color] = [uv.transpose()?, normal.transpose()?, color.transpose()?];

        let topology = if element.name.starts_with("line") { Topology::Lines } else { Topology::Triangles };
        if element.child("ph").is_some() {
            self.import.leave_out(self.path, "holes in polygons");
        }
        let counts = element.child("vcount").map(Element::numbers).transpose()?.unwrap_or_default();
        for list in element.all("p").chain(element.all("ph").flat_map(|holed| holed.all("p"))) {
            let numbers = list.numbers()?;
            self.import.reserve_geometry((numbers.len() + counts.len()) as u64 * 4)?;
            let rows = Vec::from_iter(numbers.chunks_exact(width));
            for corners in elements(&element.name, rows.len(), counts).filter(|own| own.len() >= topology.corners()) {
                for row in corners.into_iter().map(|corner| rows[corner]) {
                    let index = |input: &Input| {
                        input.stretch.clone().nth(row[input.offset] as usize).filter(|_| row[input.offset] >= 0.0)
                    };
                    let vertex = index(&position).ok_or_else(|| {
                        ImportError::broken(format!(
                            "names vertex {}, but there are {}",
                            row[position.offset],
                            position.stretch.len()
                        ))
                    })?;
                    let [uv, normal] =
                        [&uv, &normal].map(|input| input.as_ref().and_then(index).map_or(ABSENT, |at| at as u32));
                    builder.draft.polygons.corners.push(Corner { position: vertex as u32, uv, normal });
                    builder
                        .draft
                        .corner_colors
                        .push(color.as_ref().and_then(index).map_or([1.0; 4], |at| builder.colors[at]));
                }
                builder.draft.polygons.close(topology, style, self.import)?;
            }
        }
        Ok(())
    }

    /// Adds the values that an input names to the list for their `meaning`, unless they are there.
    fn source(&mut self, meaning: &'a str, input: &'a Element, builder: &mut Builder<'a>) -> Result<Range<usize>> {
        let url = input.get("source").unwrap_or_default();
        if let Some(stretch) = builder.stretches.get(&(meaning, url)) {
            return Ok(stretch.clone());
        }
        let missing = || ImportError::broken(format!("the source `{}` does not exist", excerpt(url)));
        let Some(source) = self.find("source", url) else {
            return if meaning == "POSITION" { Err(missing()) } else { Ok(0..0) };
        };
        let accessor = source.child("technique_common/accessor");
        let named = accessor.and_then(|accessor| self.find("float_array", accessor.get("source")?));
        let numbers = source.child("float_array").or(named).map(Element::numbers).transpose()?.unwrap_or_default();
        let [offset, stride] = ["offset", "stride"].map(|name| accessor.and_then(|accessor| whole(accessor, name)));
        let stride = stride.filter(|stride| *stride > 0).unwrap_or(if meaning == "TEXCOORD" { 2 } else { 3 });
        let rows = numbers.get(offset.unwrap_or(0)..).unwrap_or_default().chunks_exact(stride);
        self.import.reserve_geometry(rows.len() as u64 * 24)?;

        let triples = rows.map(|row| [0, 1, 2].map(|at| row.get(at).copied().unwrap_or_default()));
        let floats = triples.clone().map(|triple| triple.map(|number| number as f32));
        let Draft { points, polygons, .. } = &mut builder.draft;
        let stretch = match meaning {
            "POSITION" => append(points, triples),
            "NORMAL" => append(&mut polygons.normals, floats),
            "TEXCOORD" => append(&mut polygons.uvs, floats.map(|[u, v, _]| [u, v])),
            _ => append(&mut builder.colors, floats.map(|[red, green, blue]| [red, green, blue, 1.0])),
        };
        builder.stretches.insert((meaning, url), stretch.clone());
        Ok(stretch)
    }
}

fn append<T>(list: &mut Vec<T>, values: impl Iterator<Item = T>) -> Range<usize> {
    let start = list.len();
    list.extend(values);
    start..list.len()
}

/// The corners of each face or line among the `count` of one list. A polylist has the `sizes` of its faces.
fn elements<'a>(kind: &str, count: usize, sizes: &'a [f64]) -> Box<dyn Iterator<Item = Vec<usize>> + 'a> {
    let groups = |size: usize| (0..count / size).map(move |number| Vec::from_iter(size * number..size * (number + 1)));
    let mut corners = 0..count;
    match kind {
        "triangles" => Box::new(groups(3)),
        "lines" => Box::new(groups(2)),
        "polylist" => Box::new(sizes.iter().map(move |size| corners.by_ref().take(*size as usize).collect())),
        "tristrips" => Box::new((2..count).map(|last| vec![last - 2 + last % 2, last - 1 - last % 2, last])),
        "trifans" => Box::new((2..count).map(|last| vec![0, last - 1, last])),
        _ => Box::new(std::iter::once(corners.collect())),
    }
}
