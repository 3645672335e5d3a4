//! Model, view and projection matrices, clipping, viewport, and the depth test.

use farlight_protocol::Fill;
use farlight_scenes::{RayHit, View};
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::fill::Triangle;
use super::{clip, shade};
use crate::band::Band;

/// Work is counted in pixels visited, and a triangle counts as this many.
const TRIANGLE_COST: u64 = 8;

/// What is nearest in each pixel, and how far the drawing has come.
pub struct ZBuffer {
    fill: Fill,
    size: [u32; 2],
    /// 0 where nothing is drawn.
    pub depths: Vec<f32>,
    pub nearest: Vec<Option<RayHit>>,
    instance: usize,
    triangle: usize,
    /// The current instance's vertices, in clip space.
    vertices: Vec<Vec4>,
}

impl ZBuffer {
    pub fn new(band: Band, fill: Fill) -> Self {
        let count = (band.width * band.rows) as usize;
        Self {
            fill,
            size: band.size(),
            depths: vec![0.0; count],
            nearest: vec![None; count],
            instance: 0,
            triangle: 0,
            vertices: Vec::new(),
        }
    }

    pub fn has_drawn_all(&self, view: &View) -> bool {
        self.instance == view.model.instances.len()
    }

    /// For the next sample. The caller clears the pixels as it reads them.
    pub fn rewind(&mut self) {
        self.instance = 0;
    }

    /// Draws triangles until all are done or `budget` is spent. Gives the work done and the pixels visited.
    pub fn draw(&mut self, view: &View, clip_from_offset: Mat4, budget: u64) -> (u64, u64) {
        let (mut work, mut visited) = (0, 0);
        while let Some(instance) = view.model.instances.get(self.instance).filter(|_| work + visited < budget) {
            if self.triangle == 0 {
                let clip_from_local =
                    clip_from_offset * (Mat4::from_translation(-view.eye.position) * instance.world_from_local);
                self.vertices.clear();
                self.vertices
                    .extend(instance.mesh.positions.iter().map(|position| clip_from_local * position.extend(1.0)));
                work += self.vertices.len() as u64;
            }
            let is_mirrored = instance.is_mirrored();
            while let Some(corners) =
                instance.mesh.triangles().get(self.triangle).filter(|_| self.triangle == 0 || work + visited < budget)
            {
                clip::project_triangle(corners.map(|vertex| self.vertices[vertex as usize]), self.size, |corners| {
                    visited += self.plot(view, corners, is_mirrored)
                });
                work += TRIANGLE_COST;
                self.triangle += 1;
            }
            if self.triangle == instance.mesh.triangle_count() {
                (self.instance, self.triangle) = (self.instance + 1, 0);
            }
        }
        (work + visited, visited)
    }

    fn plot(&mut self, view: &View, corners: [clip::ScreenVertex; 3], is_mirrored: bool) -> u64 {
        let Some(triangle) = Triangle::new(corners.map(|corner| corner.point), self.size) else { return 0 };
        let is_front = triangle.is_front != is_mirrored;
        if !is_front && !view.model.instances[self.instance].material.double_sided {
            return 0;
        }
        let (depths, inverse_ws) =
            (Vec3::from(corners.map(|corner| corner.depth)), Vec3::from(corners.map(|corner| corner.inverse_w)));
        triangle.fill(self.fill, |x, y, weights| {
            let (index, depth) = (y * self.size[0] as usize + x, weights.dot(depths));
            if depth >= self.depths[index] {
                // What is linear in space is linear on the screen only when divided by w.
                let weights =
                    (0..3).map(|at| corners[at].weights_over_w * weights[at]).sum::<Vec2>() / weights.dot(inverse_ws);
                let hit = RayHit { instance: self.instance, triangle: self.triangle, distance: 0.0, weights, is_front };
                if shade::is_solid(&view.model, &hit) {
                    (self.depths[index], self.nearest[index]) = (depth, Some(hit));
                }
            }
        })
    }
}
