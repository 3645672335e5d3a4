//! Draw calls that spare the driver most triangles: those that [`Sieve`] drops, and those of [`FineMeshes`].

use std::collections::HashMap;
use std::sync::Arc;

use farlight_scenes::{Instance, View};
use glam::{Mat4, Vec2, Vec3A};
use wgpu::{Face, FrontFace};

use super::fine_meshes::{self, FineMeshes, Subject};
use super::sieve::{Sides, Sieve, pixel_from_clip};
use crate::band::Band;
use crate::gpu::{Call, Cost, Gpu, MeshBuffers, Recipe, Step};
use crate::resident::flags;
use crate::techniques::raster::draws::{Draw, Draws, Meshes, Part, Style};
use crate::techniques::raster::variant::{Stage, Variant};
use crate::{Result, uniforms};

/// Smaller meshes are not worth a draw call for each instance.
const FEWEST_TRIANGLES: usize = 500;
/// More would not fit one buffer.
const MOST_TRIANGLES: usize = 10 << 20;
/// Preparing a larger part of a sample at once would hold others up for long.
const PIXELS_AT_ONCE: u32 = 1 << 20;
/// Nanoseconds to look at a triangle, as for a [`Cost`].
const TRIANGLE: f32 = 0.1;

pub struct PreparedMeshes {
    view: View,
    band: Band,
    draws: Draws,
    /// For each draw: its plain call, and the way that it is drawn.
    calls: Vec<(Call, Way)>,
    fine: Option<FineMeshes>,
    /// What was left of the meshes by the latest sifting.
    sifted: Option<Arc<wgpu::Buffer>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Plain,
    Sifted,
    Fine,
}

impl PreparedMeshes {
    pub fn new(gpu: &Gpu, view: &View, band: Band, draws: Draws, style: &Style) -> Result<Self> {
        let mut meshes = Self { view: view.clone(), band, draws, calls: Vec::new(), fine: None, sifted: None };
        let (mut built, mut fine_triangles, mut calls) = (HashMap::new(), 0, Vec::new());
        for draw in &meshes.draws.list {
            let triangles = meshes.indices(draw).len() / 3;
            let in_all = triangles * meshes.draws.batch(draw).members.len();
            let way = match triangles >= FEWEST_TRIANGLES {
                true if fine_triangles + in_all <= MOST_TRIANGLES && meshes.is_fine(draw, triangles) => Way::Fine,
                true => Way::Sifted,
                false => Way::Plain,
            };
            fine_triangles += if way == Way::Fine { in_all } else { 0 };
            let build = || gpu.pipeline(&recipe(draw.variant, way, &style.recipe));
            let pipeline = built.entry((draw.variant, way)).or_insert_with(build).clone();
            calls.push((meshes.draws.call(draw, pipeline, style), way));
        }
        meshes.fine = (fine_triangles > 0).then(|| FineMeshes::new(gpu, band.size())).transpose()?;
        Ok(Self { calls, ..meshes })
    }

    fn is_fine(&self, draw: &Draw, triangles: usize) -> bool {
        let clip_from_offset = uniforms::clip_from_offset(&self.view, self.band, Vec2::splat(0.5), Vec2::ZERO);
        let mut instances = self.placed(draw, pixel_from_clip(self.band.size(), 0) * clip_from_offset);
        // A debug view's numbers would lose digits on the way.
        !self.view.request.shading.is_data()
            && is_plain(draw.variant)
            && self.draws.batch(draw).instances.end <= fine_meshes::MOST_INSTANCES
            && instances.all(|(instance, matrix)| fine_meshes::is_fine(instance, &matrix, triangles))
    }

    fn indices(&self, draw: &Draw) -> &[u32] {
        let mesh = &self.view.model.instances[self.draws.batch(draw).members[0]].mesh;
        draw.level().map_or(&mesh.indices, |level| &mesh.levels()[level].indices)
    }

    /// A draw's instances, each with the matrix that takes its vertices to pixels.
    fn placed(&self, draw: &Draw, pixel_from_offset: Mat4) -> impl Iterator<Item = (&Instance, Mat4)> {
        self.draws.batch(draw).members.iter().map(move |member| {
            let instance = &self.view.model.instances[*member];
            let mut offset_from_local = instance.world_from_local;
            offset_from_local.translation -= Vec3A::from(self.view.eye.position);
            (instance, pixel_from_offset * Mat4::from(offset_from_local))
        })
    }
}

/// What has become of a draw in one part of a sample.
enum Prepared {
    Whole,
    /// Each instance's range of the triangles that were kept.
    Kept(Vec<std::ops::Range<u32>>),
    /// Its instances are among the fine subjects.
    Fine,
}

impl Meshes for PreparedMeshes {
    fn rows_at_once(&self) -> u32 {
        PIXELS_AT_ONCE / self.band.width
    }

    fn group(&self) -> Option<wgpu::BindGroup> {
        self.fine.as_ref().map(|fine| fine.group.clone())
    }

    fn calls(
        &mut self,
        step: &mut Step<'_>,
        Part { stages, rows, clip_from_offset }: &Part<'_>,
    ) -> Result<Vec<(Stage, Call)>> {
        let pixel_from_offset = pixel_from_clip(self.band.size(), rows.start) * *clip_from_offset;
        let (mut sieve, mut subjects, mut prepared) = (Sieve::new(self.band.width, rows.len()), Vec::new(), Vec::new());
        let wanted = self.draws.list.iter().zip(&self.calls).filter(|(draw, _)| stages.contains(&draw.variant.stage));
        for (draw, (call, way)) in wanted {
            let (indices, sides, instances) =
                (self.indices(draw), sides(draw.variant), self.placed(draw, pixel_from_offset));
            let triangles = indices.len() / 3 * call.instances.len();
            let outcome = match way {
                Way::Fine => {
                    let subject = |(slot, (instance, pixel_from_local))| Subject {
                        instance,
                        slot,
                        indices,
                        sides,
                        pixel_from_local,
                    };
                    subjects.extend(call.instances.clone().zip(instances).map(subject));
                    Prepared::Fine
                }
                Way::Sifted if sieve.kept.len() + triangles <= MOST_TRIANGLES => {
                    let sift = |(instance, matrix): (&Instance, Mat4)| {
                        sieve.sift(matrix, &instance.mesh.positions, indices, sides)
                    };
                    Prepared::Kept(instances.map(sift).collect())
                }
                _ => Prepared::Whole,
            };
            step.allowance.spend(Cost::geometry(TRIANGLE * triangles as f32));
            prepared.push((draw.variant.stage, call, outcome));
        }

        // The calls that were given before must have read their triangles and surfaces by the time that these come.
        if self.sifted.is_some() {
            step.flush();
        }
        let bytes = size_of_val(sieve.kept.as_slice()) as u64;
        let sifted = match self.sifted.clone().filter(|buffer| buffer.size() >= bytes) {
            Some(buffer) => buffer,
            None => step.gpu.scratch_buffer(wgpu::BufferUsages::INDEX, bytes.next_power_of_two().max(1 << 16))?,
        };
        step.gpu.write(&sifted, &sieve.kept);
        let mut areas = self.fine.iter().flat_map(|fine| fine.resolve(step.gpu, &subjects, rows));

        let mut calls = Vec::new();
        for (stage, call, outcome) in prepared {
            let pixel_cost = call.pixel_cost * (call.instances.len() as f32).recip();
            let each =
                call.instances.clone().map(|slot| Call { instances: slot..slot + 1, pixel_cost, ..call.clone() });
            match outcome {
                Prepared::Whole => calls.push((stage, call.clone())),
                Prepared::Kept(ranges) => calls.extend(each.zip(ranges).map(|(one, triangles)| {
                    let mesh = one.mesh.map(|mesh| MeshBuffers { indices: (*sifted).clone(), ..mesh });
                    (stage, Call { mesh, triangles, ..one })
                })),
                Prepared::Fine => calls.extend(each.zip(areas.by_ref()).map(|(one, reach)| {
                    (stage, Call { mesh: None, triangles: 0..1, reach, pixel_cost: call.pixel_cost, ..one })
                })),
            }
        }
        drop(areas);
        self.sifted = Some(sifted);
        Ok(calls)
    }
}

fn sides(Variant { primitive, features, .. }: Variant) -> Sides {
    // The first of a blended mesh's two draws shows only its back faces.
    let is_counterclockwise = (primitive.front_face == FrontFace::Ccw) != (primitive.cull_mode == Some(Face::Front));
    Sides {
        front: if is_counterclockwise { -1.0 } else { 1.0 },
        shows_backs: primitive.cull_mode.is_none(),
        is_solid: features & (flags::IS_MASKED | flags::IS_BLENDED | flags::HAS_TRANSMISSION) == 0,
    }
}

/// A position and two normals are all that its shading needs.
fn is_plain(variant: Variant) -> bool {
    sides(variant).is_solid
        && !variant.has_extras
        && variant.texture_slots == 0
        && variant.features & flags::HAS_ANISOTROPY == 0
}

fn recipe(variant: Variant, way: Way, base: &Recipe) -> Recipe {
    match way {
        Way::Fine => Recipe {
            vertex: "fine_vertex",
            fragment: Some("fine_fragment"),
            layouts: [&base.layouts[..], &[&fine_meshes::LAYOUT]].concat(),
            buffers: Vec::new(),
            primitive: wgpu::PrimitiveState::default(),
            ..variant.recipe(base)
        },
        _ => variant.recipe(base),
    }
}
