//! Mends what is odd in ordinary files, once for all formats. A reader fills a [`Draft`] with what its file says.

pub mod colors;
pub mod far;
mod not_finite;
pub mod sides;

use std::sync::Arc;

use glam::DVec3;

use super::polygons::Deformer;
use super::{Import, ImportError, Result, normals};
use crate::graph::{Graph, Node};
use crate::model::polygons::Polygons;
use crate::{LocalOrigin, Material};

#[derive(Default)]
pub struct Draft {
    /// Its positions are made from `points`.
    pub polygons: Polygons,
    pub points: Vec<[f64; 3]>,
    /// For each corner, in sRGB on any scale; or empty. They outrank the polygons' own, which are for each position.
    pub corner_colors: Vec<[f32; 4]>,
}

/// The objects of a draft.
pub struct Mended {
    pub nodes: Vec<Node>,
    /// Where in the file their meshes have their zero.
    pub offset: DVec3,
}

impl Draft {
    /// For a file that is all one draft.
    pub fn into_graph(self, path: &str, materials: &[Arc<Material>], import: &mut Import<'_>) -> Result<Graph> {
        let was_empty = self.polygons.corners.is_empty();
        let Mended { nodes, offset } = self.mend(path, materials, None, import)?;
        match nodes.is_empty() {
            true if was_empty => Err(ImportError::broken("the file holds no faces, lines or points")),
            true => Err(ImportError::broken("every face, line and point has a vertex that is not a finite number")),
            false => Ok(Graph { offset, ..Graph::of_objects(nodes) }),
        }
    }

    /// Every index must have been checked. `materials` are those that styles number.
    pub fn mend(
        mut self,
        path: &str,
        materials: &[Arc<Material>],
        deformer: Option<Deformer<'_>>,
        import: &mut Import<'_>,
    ) -> Result<Mended> {
        not_finite::leave_out(&mut self, path, import);
        let Self { mut polygons, points, corner_colors } = self;
        // A skin's matrices are for the vertices where they are.
        let is_movable = import.mends() && deformer.is_none();
        let used = polygons.corners.iter().filter(|_| is_movable).map(|corner| points[corner.position as usize].into());
        let origin = LocalOrigin::amid(used);
        let local = |point: [f64; 3]| Some((DVec3::from(point) - origin.0).as_vec3()).filter(|own| own.is_finite());
        polygons.positions = points.into_iter().map(|point| local(point).unwrap_or_default().into()).collect();

        let sides = if import.mends() { sides::turn_normals_and_find(&mut polygons) } else { Vec::new() };
        normals::complete(&mut polygons, &sides);
        colors::settle(&mut polygons, corner_colors, materials);
        let materials = sides::show_one_each(&mut polygons, &sides, materials);
        Ok(Mended { nodes: polygons.into_nodes(&materials, deformer, import)?, offset: origin.0 })
    }
}
