//! Collects a file's polygons, and cuts them into meshes.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Import, ImportError, Result, normals};
use crate::graph::{Deformation, Graph, Node, Primitive};
use crate::model::polygons::{ABSENT, Corner, Element, PolygonSource, Polygons, Style};
use crate::polygon::Triangulator;
use crate::{Bounds, Material, Mesh, Topology, Vertices, linear_from_srgb};

/// Cutting a concave polygon into triangles can take time quadratic in its corners.
const MAX_CORNERS: usize = 20_000;

/// Gives the skin and morph targets of a mesh, from the file's number for each of its vertices.
pub type Deformer<'a> = &'a dyn Fn(&[u32]) -> Deformation;

/// The numbers of an object's elements, by material and kind.
type Parts = BTreeMap<(Option<u32>, Topology), Vec<u32>>;

impl Polygons {
    /// Makes an element of the corners pushed since the last one.
    pub fn close(&mut self, topology: Topology, style: Style, import: &Import<'_>) -> Result<()> {
        let start = self.elements.last().map_or(0, |last| last.corners.end);
        let count = self.corners.len() - start as usize;
        if topology == Topology::Triangles && count > MAX_CORNERS {
            return Err(ImportError::too_large(format!("a face has {count} corners; the limit is {MAX_CORNERS}")));
        }
        self.triangles += (count + 1).saturating_sub(topology.corners()).max(1) as u64 * topology.cost();
        import.check_room(self.triangles, 0)?;
        self.elements.push(Element { corners: start..self.corners.len() as u32, topology, style });
        Ok(())
    }

    /// For polygons that need no mending and have no materials.
    pub fn into_graph(mut self, import: &mut Import<'_>) -> Result<Graph> {
        normals::complete(&mut self, &[]);
        self.into_nodes(&[], None, import).map(Graph::of_objects)
    }

    /// Under vertex colours it is white.
    pub fn default_material(&self) -> Arc<Material> {
        Arc::new(if self.colors.is_empty() { Material::default() } else { Material::white() })
    }

    /// One for each object. Every index must have been checked. `materials` are those that styles number.
    pub fn into_nodes(
        self,
        materials: &[Arc<Material>],
        deformer: Option<Deformer<'_>>,
        import: &mut Import<'_>,
    ) -> Result<Vec<Node>> {
        let mut objects: BTreeMap<u32, Parts> = BTreeMap::new();
        for (number, element) in (0..).zip(&self.elements).filter(|(_, element)| !element.corners.is_empty()) {
            objects
                .entry(element.style.object)
                .or_default()
                .entry((element.style.material, element.topology))
                .or_default()
                .push(number);
        }
        import.check_room(0, objects.values().map(|parts| parts.len() as u64).sum())?;
        import.kept_bytes += self.corners.len() * size_of::<Corner>()
            + self.elements.len() * size_of::<Element>()
            + self.positions.len() * 24;

        let fallback = self.default_material();
        let polygons = Arc::new(self);
        let node = |(object, parts): (u32, Parts)| {
            let (mut primitives, mut elements) = (Vec::new(), Vec::new());
            let has_loose = parts.keys().any(|(_, topology)| *topology != Topology::Triangles);
            let corners = || {
                parts.values().flatten().flat_map(|element| polygons.corners_of(&polygons.elements[*element as usize]))
            };
            let reach =
                has_loose.then(|| corners().map(|corner| polygons.position(*corner)).collect::<Bounds>().radius());
            for ((material, topology), members) in &parts {
                let corners = polygons.drawn_corners(members);
                let mut material = material.map_or(&fallback, |number| &materials[number as usize]).clone();
                if *topology != Topology::Triangles && corners.iter().all(|corner| corner.normal == ABSENT) {
                    material = Arc::new(Material { unlit: true, ..Material::clone(&material) });
                }
                elements.extend(members.iter().map(|element| (*element, primitives.len() as u32)));
                for (mesh, vertices) in polygons.meshes(corners, *topology, &material, reach) {
                    let deformation = Arc::new(deformer.map(|deformer| deformer(&vertices)).unwrap_or_default());
                    primitives.push(Primitive { deformation, ..Primitive::rigid(mesh, material.clone()) });
                }
            }
            elements.sort_unstable();
            let name = polygons
                .object_names
                .get(object as usize)
                .filter(|name| !name.is_empty())
                .map(|name| name.as_str().into());
            Node {
                name,
                primitives: primitives.into(),
                // A bent mesh is edited as it is drawn, which is not where its polygons lie.
                polygons: deformer.is_none().then(|| Arc::new(PolygonSource { polygons: polygons.clone(), elements })),
                ..Node::default()
            }
        };
        Ok(objects.into_iter().map(node).collect())
    }

    /// The corners of the triangles, lines or points that these elements come to.
    fn drawn_corners(&self, elements: &[u32]) -> Vec<Corner> {
        let (mut drawn, mut triangulator) = (Vec::new(), Triangulator::default());
        for element in elements.iter().map(|number| &self.elements[*number as usize]) {
            let corners = self.corners_of(element);
            match element.topology {
                Topology::Triangles => drawn.extend(
                    triangulator
                        .cut(corners.iter().map(|corner| self.position(*corner)))
                        .iter()
                        .map(|at| corners[*at as usize]),
                ),
                loose => drawn.extend(corners.windows(loose.corners()).flatten()),
            }
        }
        drawn
    }

    /// Gives each distinct corner a vertex of its own, as a GPU wants. Each mesh comes with the file's numbers for those.
    fn meshes(
        &self,
        corners: Vec<Corner>,
        topology: Topology,
        material: &Material,
        reach: Option<f32>,
    ) -> impl Iterator<Item = (Mesh, Vec<u32>)> {
        let (mut distinct, mut numbers) = (Vec::new(), FxHashMap::default());
        let number = |corner: Corner| {
            *numbers.entry(corner).or_insert_with(|| {
                distinct.push(corner);
                distinct.len() as u32 - 1
            })
        };
        let indices: Vec<u32> = corners.into_iter().map(number).collect();
        let positions = pick(&self.positions, &distinct, |corner| corner.position);
        let normals = pick(&self.normals, &distinct, |corner| corner.normal);
        let mut uvs = pick(&self.uvs, &distinct, |corner| corner.uv);
        uvs.iter_mut().for_each(|[_, v]| *v = 1.0 - *v);
        let mut colors = pick(&self.colors, &distinct, |corner| corner.position);
        colors.iter_mut().flat_map(|color| &mut color[..3]).for_each(|channel| *channel = linear_from_srgb(*channel));
        let vertices = Vertices {
            positions: &positions,
            normals: &normals,
            tangents: &[],
            uvs: [&uvs, &[]],
            colors: &colors,
            reach,
        };
        Mesh::build(vertices, topology, &indices, material.tangent_uv_set()).into_iter().map(move |(mesh, sources)| {
            (
                mesh.without_authored_order(),
                sources.iter().map(|source| self.vertex(distinct[*source as usize])).collect(),
            )
        })
    }
}

/// Each corner's value; nothing at all if no corner has one.
fn pick<T: Copy + Default>(values: &[T], corners: &[Corner], index: impl Fn(&Corner) -> u32) -> Vec<T> {
    let found = || corners.iter().map(|corner| values.get(index(corner) as usize).copied());
    if found().any(|value| value.is_some()) { found().map(Option::unwrap_or_default).collect() } else { Vec::new() }
}
