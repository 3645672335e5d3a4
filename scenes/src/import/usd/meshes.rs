//! Meshes with their subsets and primvars, points, and the simple solids.

use farlight_protocol::{Geometry, Vector};
use glam::{DMat3, DVec3};
use openusd::sdf::{Path, Value};
use openusd::usd::Prim;

use super::Reader;
use super::materials::{Appearance, binding};
use super::values::{self, Values, fault};
use crate::import::mending::{Draft, Mended};
use crate::import::{ImportError, Result};
use crate::model::polygons::{ABSENT, Corner, Style};
use crate::{Topology, shapes, srgb_from_linear};

/// What programs call their first set of UVs.
const UV_NAMES: [&str; 5] = ["st", "st0", "UVMap", "uv", "map1"];

/// Values for a mesh's corners, vertices or faces, or one for all.
struct Primvar<const N: usize> {
    values: Vec<[f32; N]>,
    indices: Vec<f64>,
    interpolation: String,
}

impl<const N: usize> Primvar<N> {
    fn read(values: Values, prim: &Prim, name: &str, counts: [usize; 3]) -> Option<Self> {
        let own = values.numbers(prim, name).as_chunks().0.iter().map(|value| value.map(|own| own as f32)).collect();
        Self::of(own, values, prim, name, counts)
    }

    /// A file that does not say what its values are for is judged by their number, with the mesh's `counts` of each.
    fn of(own: Vec<[f32; N]>, values: Values, prim: &Prim, name: &str, counts: [usize; 3]) -> Option<Self> {
        let indices = values.numbers(prim, &format!("{name}:indices"));
        let count = if indices.is_empty() { own.len() } else { indices.len() };
        let fitting = ["vertex", "faceVarying", "uniform"].into_iter().zip(counts).find(|(_, fits)| *fits == count);
        let stated = prim.attribute(name).get_metadata::<Value>("interpolation").ok().flatten().and_then(values::text);
        let interpolation = stated.or(fitting.map(|(kind, _)| kind.into())).unwrap_or_default();
        (!own.is_empty()).then_some(Self { values: own, indices, interpolation })
    }

    /// Of the value for a corner, given the numbers of its vertex, itself and its face.
    fn place(&self, [vertex, corner, face]: [usize; 3]) -> Option<usize> {
        let at = match self.interpolation.as_str() {
            "vertex" | "varying" => vertex,
            "faceVarying" => corner,
            "uniform" => face,
            _ => 0,
        };
        let at = if self.indices.is_empty() { at } else { *self.indices.get(at)? as usize };
        (at < self.values.len()).then_some(at)
    }
}

impl Reader<'_, '_> {
    pub(super) fn mesh(&mut self, prim: &Prim, kind: &str, material: Option<&Path>) -> Result<Mended> {
        let mut appearances = vec![self.appearance(material, prim)?];
        let draft = match kind {
            "Mesh" | "Points" => self.faces(prim, kind == "Points", &mut appearances)?,
            _ => solid(self.values, prim, kind),
        };
        let materials = Vec::from_iter(appearances.into_iter().map(|appearance| appearance.material));
        draft.mend(self.path, &materials, None, self.import)
    }

    /// Gives each face the number of its appearance, and adds those of its subsets.
    fn subsets(&mut self, prim: &Prim, face_count: usize, appearances: &mut Vec<Appearance>) -> Result<Vec<u32>> {
        let mut numbers = vec![0; face_count];
        for subset in prim.children().map_err(fault)? {
            let is_of_faces = self.values.text(&subset, "elementType").is_none_or(|kind| kind == "face");
            let Some(material) = binding(&subset).filter(|_| is_of_faces) else { continue };
            for face in self.values.numbers(&subset, "indices") {
                numbers.get_mut(face as usize).into_iter().for_each(|number| *number = appearances.len() as u32);
            }
            appearances.push(self.appearance(Some(&material), prim)?);
        }
        Ok(numbers)
    }

    fn faces(&mut self, prim: &Prim, are_points: bool, appearances: &mut Vec<Appearance>) -> Result<Draft> {
        let values = self.values;
        let points: Vec<[f64; 3]> = values.numbers(prim, "points").as_chunks().0.to_vec();
        let (topology, sizes, vertices) = match are_points {
            true => (Topology::Points, vec![points.len() as f64], (0..points.len()).map(|at| at as f64).collect()),
            false => (
                Topology::Triangles,
                values.numbers(prim, "faceVertexCounts"),
                values.numbers(prim, "faceVertexIndices"),
            ),
        };
        self.import.check_room(sizes.len() as u64, 0)?;
        self.import.reserve_geometry(points.len() as u64 * 48)?;
        let numbers = self.subsets(prim, sizes.len(), appearances)?;
        let counts = [points.len(), vertices.len(), sizes.len()];
        let normals =
            ["primvars:normals", "normals"].iter().find_map(|name| Primvar::<3>::read(values, prim, name, counts));
        let color_name = appearances.iter().find_map(|appearance| appearance.color_name.as_ref());
        let colors = color_name.and_then(|name| Primvar::of(values.colors(prim, name), values, prim, name, counts));
        let colors = colors.filter(|colors| colors.values.len() > 1);
        let mut draft = Draft { points, ..Draft::default() };
        // All sets of UVs go into one list, and a face takes the set that its material wants.
        let mut uv_sets = std::collections::HashMap::new();
        for name in appearances.iter().map(|appearance| &appearance.uv_name) {
            uv_sets.entry(name).or_insert_with(|| {
                let mut names = name.iter().map(String::as_str).chain(UV_NAMES);
                let set =
                    names.find_map(|name| Primvar::<2>::read(values, prim, &format!("primvars:{name}"), counts))?;
                draft.polygons.uvs.extend(&set.values);
                Some((draft.polygons.uvs.len() - set.values.len(), set))
            });
        }

        let is_left_handed = values.text(prim, "orientation").is_some_and(|orientation| orientation == "leftHanded");
        let holes: std::collections::HashSet<usize> =
            values.numbers(prim, "holeIndices").iter().map(|own| *own as usize).collect();
        let mut remaining = 0..vertices.len();
        for (face, size) in sizes.iter().enumerate() {
            let mut corners = Vec::from_iter(remaining.by_ref().take(*size as usize));
            if corners.len() < topology.corners() || holes.contains(&face) {
                continue;
            }
            if is_left_handed {
                corners[1..].reverse();
            }
            let appearance = &appearances[numbers[face] as usize];
            let uvs = uv_sets[&appearance.uv_name].as_ref();
            for corner in corners {
                if !(0.0..counts[0] as f64).contains(&vertices[corner]) {
                    let reason = format!("face {face} names point {}, but there are {}", vertices[corner], counts[0]);
                    return Err(ImportError::broken(reason));
                }
                let at = [vertices[corner] as usize, corner, face];
                let uv = uvs.and_then(|(first, set)| Some(first + set.place(at)?));
                let [uv, normal] = [uv, normals.as_ref().and_then(|own| own.place(at))]
                    .map(|own| own.map_or(ABSENT, |own| own as u32));
                draft.polygons.corners.push(Corner { position: at[0] as u32, uv, normal });
                draft.corner_colors.extend(colors.as_ref().map(|colors| {
                    let color = colors.place(at).filter(|_| appearance.color_name.is_some());
                    color.map_or([1.0; 4], |at| colors.values[at].map(srgb_from_linear))
                }));
            }
            draft.polygons.close(topology, Style { material: Some(numbers[face]), ..Style::default() }, self.import)?;
        }
        draft.polygons.normals = normals.map(|normals| normals.values).unwrap_or_default();
        Ok(draft)
    }
}

fn solid(values: Values, prim: &Prim, kind: &str) -> Draft {
    let size = |name, default| values.numbers(prim, name).first().map_or(default, |size| *size as f32);
    let (radius, height) = (size("radius", 1.0), size("height", 2.0));
    let mut polygons = shapes::polygons(&match kind {
        "Cube" => Geometry::Box { size: Some(Vector([size("size", 2.0); 3])) },
        "Sphere" => Geometry::Sphere { radius },
        "Cylinder" => Geometry::Cylinder { radius, height },
        "Cone" => Geometry::Cone { radius, height },
        _ => Geometry::Plane { size: Some([size("width", 2.0), size("length", 2.0)]) },
    });
    // The shapes have their axis along Y, and USD's along Z unless they say otherwise.
    let turn = match values.text(prim, "axis").as_deref() {
        Some("Y") => DMat3::IDENTITY,
        Some("X") => DMat3::from_cols(DVec3::Z, DVec3::X, DVec3::Y),
        _ => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
    };
    let turned = |vector: &[f32; 3]| turn * DVec3::from(vector.map(f64::from));
    polygons.normals.iter_mut().for_each(|normal| *normal = turned(normal).as_vec3().into());
    polygons.elements.iter_mut().for_each(|element| element.style.material = Some(0));
    Draft {
        points: polygons.positions.iter().map(|point| turned(point).into()).collect(),
        polygons,
        ..Draft::default()
    }
}
