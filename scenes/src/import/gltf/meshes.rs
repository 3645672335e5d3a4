//! Meshes: their primitives in every mode, with morph targets and joint weights.

use std::sync::Arc;

use gltf::json::mesh::Mode;
use gltf::json::validation::Checked::Valid;

use super::attributes::{Source, Values};
use super::json::Json;
use super::{Reader, item};
use crate::graph::{Deformation, MorphTarget, Primitive};
use crate::import::Result;
use crate::import::mending::sides;
use crate::{Bounds, Mesh, Topology, Vertices, gather};

impl<'a> Reader<'a, '_> {
    /// The triangles that a mesh's accessors declare, and its number of primitives. Nothing is read for it.
    pub(super) fn declared_size(&self, index: usize) -> Result<(u64, u64)> {
        let mesh = item(&self.root.meshes, "meshes", index)?;
        let mut triangles = 0u64;
        for primitive in &mesh.primitives {
            let counted = primitive.indices.or(primitive.attributes.get(&Valid(gltf::Semantic::Positions)).copied());
            let corners = counted
                .and_then(|accessor| self.root.accessors.get(accessor.value()))
                .map_or(0, |accessor| accessor.count.0);
            triangles = triangles.saturating_add(match primitive.mode {
                Valid(Mode::Triangles) => corners / 3,
                Valid(Mode::Lines) => (corners / 2).saturating_mul(Topology::Lines.cost()),
                Valid(mode) => corners.saturating_sub(2).saturating_mul(topology(mode).cost()),
                _ => 0,
            });
        }
        Ok((triangles, mesh.primitives.len() as u64))
    }

    pub(super) fn mesh(&mut self, index: usize) -> Result<Arc<[Primitive]>> {
        let (mut primitives, reach) = (Vec::new(), self.declared_reach(index));
        for (typed, json) in
            self.root.meshes[index].primitives.iter().zip(self.json.get("meshes").at(index).get("primitives").items())
        {
            let Valid(mode) = typed.mode else { return Err(json.get("mode").fault("must be from 0 to 6")) };
            primitives.append(&mut self.primitive(&json, mode, reach)?);
        }
        Ok(primitives.into())
    }

    /// The radius of a mesh of several primitives, if their positions are floats that declare their range.
    fn declared_reach(&self, index: usize) -> Option<f32> {
        const FLOAT: usize = 5126;
        let mut corners = Vec::new();
        for primitive in self.json.get("meshes").at(index).get("primitives").items() {
            let accessor =
                self.json.get("accessors").at(primitive.get("attributes").get("POSITION").index().ok()??);
            accessor.get("componentType").index().ok()?.filter(|kind| *kind == FLOAT)?;
            for end in ["min", "max"] {
                let corner = glam::Vec3::from(accessor.get(end).numbers_or([f32::NAN; 3]).ok()?);
                corners.push(Some(corner).filter(|corner| corner.is_finite())?);
            }
        }
        (corners.len() > 2).then(|| corners.into_iter().collect::<Bounds>().radius()).filter(|reach| *reach < 1e15)
    }

    fn primitive(&mut self, json: &Json<'a>, mode: Mode, reach: Option<f32>) -> Result<Vec<Primitive>> {
        let mut source = Source { attributes: json.get("attributes"), draco: self.draco(json)?, vertex_count: 0 };
        let positions = self.attribute_as_stored(&source, "POSITION", &[3])?.0;
        if positions.is_empty() {
            self.import.warn(format!("{}: {}: has no positions and is left out", self.path, json.path));
            return Ok(Vec::new());
        }
        source.vertex_count = positions.len() / 3;
        let listed = match (&source.draco, json.get("indices").index()?) {
            (Some(draco), _) => draco.indices(),
            (None, Some(accessor)) => self.indices(accessor)?,
            (None, None) => (0..source.vertex_count as u32).collect(),
        };
        if let Some(index) = listed.iter().find(|index| **index as usize >= source.vertex_count) {
            return Err(json
                .get("indices")
                .fault(format!("names vertex {index}, but there are {}", source.vertex_count)));
        }
        let mode = if source.draco.is_some() { Mode::Triangles } else { mode };
        let positions = positions.as_chunks().0;
        let indices = self.without_lost_vertices(separate(listed, mode), topology(mode), positions);

        let mut normals = self.attribute(&source, "NORMAL", &[3])?.0;
        let are_inward = topology(mode) == Topology::Triangles
            && self.import.mends()
            && sides::nearly_all_point_inwards(positions, normals.as_chunks().0, indices.as_chunks().0);
        if are_inward {
            normals = normals.iter().map(|component| -component).collect();
        }
        let tangents = if are_inward { Values::default() } else { self.attribute(&source, "TANGENT", &[4])?.0 };
        let colors = self.colors(&source)?;

        // Points and lines have no surface of their own to be lit by.
        let (number, is_unlit) =
            (json.get("material").index()?, topology(mode) != Topology::Triangles && normals.is_empty());
        let material = self.material(number, is_unlit, !colors.is_empty())?;
        let sets = number.and_then(|number| self.uv_sets.get(&number)).copied().unwrap_or([0, 1]);
        let [first, second] = sets.map(|set| self.attribute(&source, &format!("TEXCOORD_{set}"), &[2]));
        let uvs = [first?.0, second?.0];
        let vertices = Vertices {
            positions,
            normals: normals.as_chunks().0,
            tangents: tangents.as_chunks().0,
            uvs: uvs.each_ref().map(|uvs| uvs.as_chunks().0),
            colors: &colors,
            reach,
        };
        let mut variants = Vec::new();
        for mapping in json.extension("KHR_materials_variants").get("mappings").items() {
            let material = self.material(mapping.get("material").index()?, is_unlit, false)?;
            for variant in mapping.get("variants").items() {
                variants.push((variant.required_index()?, material.clone()));
            }
        }
        let tangent_uv_set = variants
            .iter()
            .map(|(_, material)| material)
            .chain([&material])
            .find_map(|material| material.tangent_uv_set());
        let mut primitives = Vec::new();
        for (mesh, sources) in Mesh::build(vertices, topology(mode), &indices, tangent_uv_set) {
            let deformation = Arc::new(self.deformation(json, &source, &sources)?);
            primitives.push(Primitive {
                mesh: Arc::new(mesh),
                material: material.clone(),
                variants: variants.clone(),
                deformation,
            });
        }
        Ok(primitives)
    }

    fn without_lost_vertices(&mut self, indices: Vec<u32>, topology: Topology, positions: &[[f32; 3]]) -> Vec<u32> {
        let is_finite = |index: &u32| positions[*index as usize].iter().all(|coordinate| coordinate.is_finite());
        if indices.iter().all(is_finite) {
            return indices;
        }
        let remedy = "are left out, with the faces and lines that use them";
        self.import.warn(format!("{}: vertices that are not finite numbers {remedy}", self.path));
        indices
            .chunks_exact(topology.corners())
            .filter(|element| element.iter().all(is_finite))
            .flatten()
            .copied()
            .collect()
    }

    /// `sources` gives the number in the file of each of the mesh's vertices.
    fn deformation(&mut self, json: &Json<'a>, source: &Source<'a>, sources: &[u32]) -> Result<Deformation> {
        let mut deformation = Deformation::default();
        for attributes in json.get("targets").items() {
            self.import.reserve_geometry(sources.len() as u64 * 24)?;
            let target = Source { attributes, draco: None, vertex_count: source.vertex_count };
            let mut read =
                |name| Result::Ok(gather(self.attribute(&target, name, &[3])?.0.as_chunks::<3>().0, sources));
            deformation.targets.push(MorphTarget { positions: read("POSITION")?, normals: read("NORMAL")? });
        }
        for set in 0..4 {
            let mut read = |name| {
                Result::Ok(gather(
                    self.attribute(source, &format!("{name}_{set}"), &[4])?.0.as_chunks::<4>().0,
                    sources,
                ))
            };
            let (joints, weights) = (read("JOINTS")?, read("WEIGHTS")?);
            if !joints.is_empty() && !weights.is_empty() {
                deformation.influences.push((joints, weights));
            }
        }
        Ok(deformation)
    }
}

fn topology(mode: Mode) -> Topology {
    match mode {
        Mode::Points => Topology::Points,
        Mode::Lines | Mode::LineLoop | Mode::LineStrip => Topology::Lines,
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => Topology::Triangles,
    }
}

/// Spells strips, loops and fans out as separate elements.
fn separate(mut indices: Vec<u32>, mode: Mode) -> Vec<u32> {
    if mode == Mode::LineLoop {
        indices.extend(indices.first().copied());
    }
    match mode {
        Mode::Points | Mode::Lines | Mode::Triangles => indices,
        Mode::LineLoop | Mode::LineStrip => indices.windows(2).flatten().copied().collect(),
        Mode::TriangleStrip => indices
            .windows(3)
            .enumerate()
            .flat_map(|(at, three)| [three[0], three[1 + at % 2], three[2 - at % 2]])
            .collect(),
        Mode::TriangleFan => indices.windows(2).skip(1).flat_map(|edge| [edge[0], edge[1], indices[0]]).collect(),
    }
}
