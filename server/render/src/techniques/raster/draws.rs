//! What one view draws: which batches, in which order, at what detail and with which pipelines.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use farlight_protocol::Shading;
use farlight_scenes::{Instance, View};
use glam::{Mat4, Vec2, Vec3A};

use super::cpu_driver::fine_meshes::{self, FineMeshes, Subject};
use super::cpu_driver::sieve::{Sieve, pixel_from_clip};
use super::cpu_driver::visibility::Area;
use super::variant::{Stage, Variant};
use crate::band::Band;
use crate::gpu::{Gpu, Recipe};
use crate::resident::ResidentMesh;
use crate::resident::batches::{Batch, Batches, may_be_seen};
use crate::{Result, uniforms};

/// Smaller meshes are not worth a draw call for each instance, and larger totals would not fit one buffer.
const SIFTED_TRIANGLES: (usize, usize) = (500, 10 << 20);

pub struct Draws {
    batches: Rc<Batches>,
    list: Vec<Draw>,
    /// What was left of the meshes by the latest sifting.
    sifted: Option<Rc<wgpu::Buffer>>,
    fine: Option<FineMeshes>,
    /// How far the simplified meshes among them stray from the full ones, which cast the shadows.
    pub surface_tolerance: f32,
}

struct Draw {
    batch: usize,
    depth: f32,
    variant: Variant,
    pipeline: Option<wgpu::RenderPipeline>,
    /// Which of the mesh's simpler levels is drawn, with its indices.
    simplified: Option<(usize, Rc<wgpu::Buffer>)>,
    /// If it was sifted, each instance's range of the indices that were kept.
    sifted: Vec<Range<u32>>,
    /// If it is fine, where each instance may be seen.
    areas: Vec<Area>,
}

impl Draws {
    pub fn choose(gpu: &Gpu, view: &View, band: Band, batches: Rc<Batches>) -> Result<Self> {
        let (eye, shading) = (&view.eye, view.request.shading);
        let clip_from_offset = uniforms::clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO);
        let clip_from_world = clip_from_offset * Mat4::from_translation(-eye.position);
        let pixel_from_offset = pixel_from_clip(band.size(), 0) * clip_from_offset;
        // A debug view's numbers would lose digits on the way.
        let may_be_fine = gpu.profile.prepares_triangles && !shading.is_data();
        let (mut list, mut surface_tolerance, mut fine_triangles) = (Vec::<Draw>::new(), 0f32, 0);
        for (number, batch) in batches.all.iter().enumerate().filter(|_| shading != Shading::LightDepth) {
            // Samples look from all over the lens, and so see past the picture's edge.
            if eye.aperture == 0.0 && !may_be_seen(batch.bounds, clip_from_world) {
                continue;
            }
            let mesh = &view.model.instances[batch.members[0]].mesh;
            let pixel = eye.height_at(batch.bounds.distance_to(eye.position)) / view.request.size()[1] as f32;
            let level = mesh.levels().iter().rposition(|level| level.error * batch.scale < view.tolerance * pixel);
            let mut simplified = None;
            if let Some(level) = level {
                surface_tolerance = surface_tolerance.max(2.0 * mesh.levels()[level].error * batch.scale);
                simplified = Some((level, ResidentMesh::level(gpu, mesh, level)?));
            }
            let triangles = indices_of(view, batch, level).len() / 3;
            for mut variant in Variant::all_for(batch, shading) {
                variant.is_fine = may_be_fine
                    && variant.is_plain()
                    && triangles >= SIFTED_TRIANGLES.0
                    && fine_triangles + triangles * batch.members.len() <= SIFTED_TRIANGLES.1
                    && batch.instances.end <= fine_meshes::MOST_INSTANCES
                    && placed(view, batch, pixel_from_offset)
                        .all(|(instance, matrix)| fine_meshes::is_fine(instance, &matrix, triangles));
                fine_triangles += usize::from(variant.is_fine) * triangles * batch.members.len();
                let depth = eye.depth_of(batch.bounds.center());
                list.push(Draw {
                    batch: number,
                    variant,
                    depth,
                    pipeline: None,
                    sifted: Vec::new(),
                    areas: Vec::new(),
                    simplified: simplified.clone(),
                });
            }
        }
        // Blending needs the farthest first. Opaque meshes keep the model's order, so that of two faces in one
        // plane the same one wins from every side.
        let order = |draw: &Draw| if draw.variant.stage == Stage::Opaque { 0.0 } else { -draw.depth };
        list.sort_by(|a, b| a.variant.stage.cmp(&b.variant.stage).then(order(a).total_cmp(&order(b))));
        let fine = (fine_triangles > 0).then(|| FineMeshes::new(gpu, band.size())).transpose()?;
        Ok(Self { batches, list, sifted: None, fine, surface_tolerance })
    }

    /// `base` holds what all the view's pipelines have in common.
    pub fn build_pipelines(&mut self, gpu: &Gpu, base: &Recipe) {
        let mut built = HashMap::new();
        for Draw { variant, pipeline, .. } in &mut self.list {
            *pipeline = Some(built.entry(*variant).or_insert_with(|| gpu.pipeline(&variant.recipe(base))).clone());
        }
    }

    /// Narrows the larger meshes of some stages to the triangles that may be seen in `rows`.
    pub fn sift(
        &mut self,
        gpu: &Gpu,
        view: &View,
        stages: &[Stage],
        pixel_from_offset: Mat4,
        rows: &Range<u32>,
    ) -> Result<()> {
        let mut sieve = Sieve::new(view.request.size()[0], rows.len());
        for draw in self.list.iter_mut().filter(|draw| stages.contains(&draw.variant.stage) && !draw.variant.is_fine) {
            let batch = &self.batches.all[draw.batch];
            let (indices, sides) = (indices_of(view, batch, draw.level()), draw.variant.sides());
            let triangles = indices.len() / 3;
            let is_worthwhile = triangles >= SIFTED_TRIANGLES.0
                && sieve.kept.len() + triangles * batch.members.len() <= SIFTED_TRIANGLES.1;
            let instances = placed(view, batch, pixel_from_offset).take_while(|_| is_worthwhile);
            draw.sifted = instances
                .map(|(instance, matrix)| sieve.sift(matrix, &instance.mesh.positions, indices, sides))
                .collect();
        }
        let bytes = size_of_val(sieve.kept.as_slice()) as u64;
        if self.sifted.as_ref().is_none_or(|buffer| buffer.size() < bytes) {
            self.sifted = Some(gpu.scratch_buffer(wgpu::BufferUsages::INDEX, bytes.next_power_of_two().max(1 << 16))?);
        }
        self.sifted.iter().filter(|_| bytes > 0).for_each(|buffer| gpu.write(buffer, &sieve.kept));
        Ok(())
    }

    /// Finds the surfaces of the fine meshes in `rows`.
    pub fn resolve(&mut self, gpu: &Gpu, view: &View, stages: &[Stage], pixel_from_offset: Mat4, rows: &Range<u32>) {
        let Some(fine) = self.fine.as_ref().filter(|_| stages.contains(&Stage::Opaque)) else { return };
        let mut subjects = Vec::new();
        for draw in self.list.iter().filter(|draw| draw.variant.is_fine) {
            let batch = &self.batches.all[draw.batch];
            let (indices, sides) = (indices_of(view, batch, draw.level()), draw.variant.sides());
            for (slot, (instance, pixel_from_local)) in
                batch.instances.clone().zip(placed(view, batch, pixel_from_offset))
            {
                subjects.push(Subject { instance, slot, indices, sides, pixel_from_local });
            }
        }
        let mut areas = fine.resolve(gpu, &subjects, rows).into_iter();
        for draw in self.list.iter_mut().filter(|draw| draw.variant.is_fine) {
            draw.areas = areas.by_ref().take(self.batches.all[draw.batch].members.len()).collect();
        }
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.list.iter().any(|draw| draw.variant.stage == stage)
    }

    pub fn blank_material(&self) -> &wgpu::BindGroup {
        &self.batches.blank_material.group
    }

    /// `scissor` is the pass's own, and is left as it was.
    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>, stage: Stage, scissor: [u32; 4]) {
        self.fine.iter().for_each(|fine| pass.set_bind_group(3, &fine.group, &[]));
        for draw in self.list.iter().filter(|draw| draw.variant.stage == stage) {
            let batch = &self.batches.all[draw.batch];
            draw.pipeline.iter().for_each(|pipeline| pass.set_pipeline(pipeline));
            pass.set_bind_group(1, &batch.material.group, &[]);
            match self.sifted.as_ref().filter(|_| !draw.sifted.is_empty()) {
                _ if draw.variant.is_fine => {
                    for (slot, area) in batch.instances.clone().zip(&draw.areas).filter(|(_, area)| !area.is_empty()) {
                        let (first, size) = (area.first.as_uvec2(), area.size().as_uvec2());
                        pass.set_scissor_rect(first.x, first.y, size.x, size.y);
                        pass.draw(0..3, slot..slot + 1);
                    }
                    pass.set_scissor_rect(scissor[0], scissor[1], scissor[2], scissor[3]);
                }
                Some(indices) => self.batches.draw_each(pass, batch, indices, &draw.sifted),
                None => self.batches.draw(pass, batch, draw.simplified.as_ref().map(|(_, indices)| &**indices)),
            }
        }
    }
}

impl Draw {
    fn level(&self) -> Option<usize> {
        self.simplified.as_ref().map(|(level, _)| *level)
    }
}

fn indices_of<'a>(view: &'a View, batch: &Batch, level: Option<usize>) -> &'a [u32] {
    let mesh = &view.model.instances[batch.members[0]].mesh;
    level.map_or(&mesh.indices, |level| &mesh.levels()[level].indices)
}

/// A batch's instances, each with the matrix that takes its vertices to pixels.
fn placed<'a>(view: &'a View, batch: &Batch, pixel_from_offset: Mat4) -> impl Iterator<Item = (&'a Instance, Mat4)> {
    batch.members.iter().map(move |member| {
        let instance = &view.model.instances[*member];
        let mut offset_from_local = instance.world_from_local;
        offset_from_local.translation -= Vec3A::from(view.eye.position);
        (instance, pixel_from_offset * Mat4::from(offset_from_local))
    })
}
