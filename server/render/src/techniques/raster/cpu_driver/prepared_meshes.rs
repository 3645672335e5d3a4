//! Draw calls that spare the driver most triangles: those that a [`Filter`] drops, and those of [`FineMeshes`].

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use farlight_scenes::View;
use glam::{IVec2, Mat4};

use super::fine_meshes::{self, FineMeshes, Subject};
use super::occlusion::{Occlusion, Outline};
use super::placing::{self, FEWEST_TRIANGLES, place};
use super::sieve::{Sieve, pixel_from_clip};
use crate::Result;
use crate::band::Band;
use crate::gpu::{Area, Call, Cost, Gpu, MeshBuffers, Recipe, Step, TILE};
use crate::techniques::raster::draws::{Draws, Meshes, Part, Style};
use crate::techniques::raster::variant::{Stage, Variant};

/// More would not fit one buffer.
const MOST_TRIANGLES: usize = 10 << 20;
/// Preparing a larger part of a sample at once would hold others up for long.
const PIXELS_AT_ONCE: u32 = 1 << 20;
/// Nanoseconds to look at a triangle, as for a [`Cost`].
const TRIANGLE: f32 = 0.1;

pub struct PreparedMeshes {
    view: View,
    band: Band,
    is_multisampled: bool,
    draws: Draws,
    /// For each draw: its plain call, and the way that it is drawn.
    calls: Vec<(Call, Way)>,
    fine: Option<FineMeshes>,
    /// What the latest filter left of the meshes.
    kept: Option<Arc<wgpu::Buffer>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Plain,
    Filtered,
    Fine,
}

enum Filter {
    Sieve(Sieve),
    /// For a multisampled target.
    Occlusion(Occlusion),
}

/// What has become of a draw in one part of a sample.
enum Prepared {
    Whole,
    /// Each instance's range of the triangles that were kept.
    Kept(Vec<Range<u32>>),
    /// Its instances are among the fine subjects.
    Fine,
}

impl PreparedMeshes {
    pub fn new(gpu: &Gpu, view: &View, band: Band, draws: Draws, style: &Style) -> Result<Self> {
        let (is_multisampled, mut built, mut fine_triangles) = (style.recipe.samples > 1, HashMap::new(), 0);
        let mut calls = Vec::new();
        for draw in &draws.list {
            let triangles = placing::triangles(view, &draws, draw);
            let with_these = fine_triangles + triangles * draws.batch(draw).members.len();
            let mut way = if triangles < FEWEST_TRIANGLES { Way::Plain } else { Way::Filtered };
            if !is_multisampled && with_these <= MOST_TRIANGLES && placing::is_fine(view, band, &draws, draw) {
                (way, fine_triangles) = (Way::Fine, with_these);
            }
            let build = || gpu.pipeline(&recipe(draw.variant, way, style));
            calls.push((draws.call(draw, built.entry((draw.variant, way)).or_insert_with(build).clone(), style), way));
        }
        let fine = (fine_triangles > 0).then(|| FineMeshes::new(gpu, band.size())).transpose()?;
        Ok(Self { view: view.clone(), band, is_multisampled, draws, calls, fine, kept: None })
    }

    fn filter(&self, pixel_from_offset: Mat4, rows: &Range<u32>) -> Filter {
        if !self.is_multisampled || self.calls.iter().all(|(_, way)| *way == Way::Plain) {
            return Filter::Sieve(Sieve::new(self.band.width, rows.len()));
        }
        let reaches = self.calls.iter().filter(|(_, way)| *way == Way::Filtered).map(|(call, _)| call.reach);
        let reach = reaches.fold(Area::NONE, Area::union).within(Area::of_rows(self.band.width, rows.clone()));
        let top = IVec2::new(0, rows.start as i32);
        let mut occlusion = Occlusion::new(Area { first: reach.first - top, end: reach.end - top });
        for draw in self.draws.list.iter().filter(|draw| placing::sides(draw.variant).is_solid) {
            place(&self.view, &self.draws, draw, pixel_from_offset).for_each(|one| occlusion.draw(&Outline::of(&one)));
        }
        Filter::Occlusion(occlusion)
    }

    fn upload(&self, step: &mut Step<'_>, triangles: &[[u32; 3]]) -> Result<Arc<wgpu::Buffer>> {
        // The calls that were given before must have read their triangles and surfaces by the time that these come.
        if self.kept.is_some() {
            step.flush();
        }
        let bytes = size_of_val(triangles) as u64;
        let buffer = match self.kept.clone().filter(|buffer| buffer.size() >= bytes) {
            Some(buffer) => buffer,
            None => step.gpu.scratch_buffer(wgpu::BufferUsages::INDEX, bytes.next_power_of_two().max(1 << 16))?,
        };
        step.gpu.write(&buffer, triangles);
        Ok(buffer)
    }
}

impl Meshes for PreparedMeshes {
    fn rows_at_once(&self) -> u32 {
        (PIXELS_AT_ONCE / self.band.width / TILE.y as u32).max(1) * TILE.y as u32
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
        let (mut filter, mut subjects, mut prepared) = (self.filter(pixel_from_offset, rows), Vec::new(), Vec::new());
        let wanted = self.draws.list.iter().zip(&self.calls).filter(|(draw, _)| stages.contains(&draw.variant.stage));
        for (draw, (call, way)) in wanted {
            let instances = place(&self.view, &self.draws, draw, pixel_from_offset);
            let triangles = call.triangles.len() * call.instances.len();
            let outcome = match way {
                Way::Fine => {
                    subjects.extend(instances);
                    Prepared::Fine
                }
                Way::Filtered if filter.kept().len() + triangles <= MOST_TRIANGLES => {
                    Prepared::Kept(instances.map(|one| filter.sift(&one)).collect())
                }
                _ => Prepared::Whole,
            };
            step.allowance.spend(Cost::geometry(TRIANGLE * triangles as f32));
            prepared.push((draw.variant.stage, call, outcome));
        }

        let kept = self.upload(step, filter.kept())?;
        let mut areas =
            self.fine.as_ref().map(|fine| fine.resolve(step.gpu, &subjects, rows)).unwrap_or_default().into_iter();
        let mut calls = Vec::new();
        for (stage, call, outcome) in prepared {
            let pixel_cost = call.pixel_cost * (call.instances.len() as f32).recip();
            let each =
                call.instances.clone().map(|slot| Call { instances: slot..slot + 1, pixel_cost, ..call.clone() });
            match outcome {
                Prepared::Whole => calls.push((stage, call.clone())),
                Prepared::Kept(ranges) => calls.extend(each.zip(ranges).map(|(one, triangles)| {
                    let mesh = one.mesh.map(|mesh| MeshBuffers { indices: (*kept).clone(), ..mesh });
                    (stage, Call { mesh, triangles, ..one })
                })),
                Prepared::Fine => calls.extend(each.zip(areas.by_ref()).map(|(one, reach)| {
                    (stage, Call { mesh: None, triangles: 0..1, reach, pixel_cost: call.pixel_cost, ..one })
                })),
            }
        }
        self.kept = Some(kept);
        Ok(calls)
    }
}

impl Filter {
    fn sift(&mut self, one: &Subject<'_>) -> Range<u32> {
        match self {
            Self::Sieve(sieve) => {
                sieve.sift(one.pixel_from_local, &one.instance.mesh.positions, one.indices, one.sides)
            }
            Self::Occlusion(occlusion) => occlusion.sift(&Outline::of(one)),
        }
    }

    fn kept(&self) -> &[[u32; 3]] {
        let (Self::Sieve(Sieve { kept, .. }) | Self::Occlusion(Occlusion { kept, .. })) = self;
        kept
    }
}

fn recipe(variant: Variant, way: Way, style: &Style) -> Recipe {
    match way {
        Way::Fine => Recipe {
            vertex: "fine_vertex",
            fragment: Some(style.fragments.fine),
            layouts: [&style.recipe.layouts[..], &[&fine_meshes::LAYOUT]].concat(),
            buffers: Vec::new(),
            primitive: wgpu::PrimitiveState::default(),
            ..style.recipe_for(variant)
        },
        _ => style.recipe_for(variant),
    }
}
