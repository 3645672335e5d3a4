//! Ray casting: one ray for each sample, to the nearest surface, and no further.

use std::sync::{Mutex, PoisonError};

use farlight_protocol::Raycast;
use farlight_protocol::stream::Counters;
use farlight_scenes::{RayHit, View};
use glam::Vec2;

use crate::Result;
use crate::band::Band;
use crate::cpu::{self, Method, Pass, shade};
use crate::gpu::Gpu;
use crate::technique::{Begun, Technique, build_trees};

impl Technique for Raycast {
    fn prepare(&self, view: &View, _has_ray_queries: bool) {
        if self.bvh {
            build_trees(&view.model);
        }
    }

    fn bytes(&self, _view: &View, pixels: u64) -> u64 {
        cpu::BYTES_A_PIXEL * pixels
    }

    fn begin(&self, _gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        Ok(Begun::Cpu(cpu::Job::new(view, band, Some(Box::new(RayCaster::new(*self))))?))
    }
}

struct RayCaster {
    threads: usize,
    uses_trees: bool,
    /// The next pixel of the pass.
    pixel: usize,
    triangles_tested: u64,
}

impl RayCaster {
    fn new(options: Raycast) -> Self {
        let threads = options
            .threads
            .map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), |threads| threads as usize);
        Self { threads, uses_trees: options.bvh, pixel: 0, triangles_tested: 0 }
    }
}

impl Method for RayCaster {
    fn advance(&mut self, Pass { shader, band, pixel_offset, sums }: Pass<'_>, most: u32) -> (u32, bool) {
        let (view, model, total) = (&shader.view, &shader.view.model, sums.len());
        // A thread takes a run of pixels at a time, so that all finish together. One pixel may be a million tests.
        let run = if self.uses_trees { 128 } else { (100_000 / model.triangles().max(1) as usize).clamp(1, 128) };
        let piece = run * self.threads;
        let (first, end) = (self.pixel, total.min(self.pixel + most as usize * piece));
        let runs = Mutex::new((first..).step_by(run).zip(sums[first..end].chunks_mut(run)));
        let next_run = || runs.lock().unwrap_or_else(PoisonError::into_inner).next();
        let accepts = |hit: &RayHit| {
            (hit.is_front || model.instances[hit.instance].material.double_sided) && shade::is_solid(model, hit)
        };
        let work = || {
            let mut tested = 0;
            for (index, sum) in std::iter::from_fn(next_run).flat_map(|(start, sums)| (start as u32..).zip(sums)) {
                let pixel =
                    Vec2::new((index % band.width) as f32, (band.top + index / band.width) as f32) + pixel_offset;
                let ray = view.ray(pixel);
                let hit = if self.uses_trees {
                    model.cast(ray, &mut tested, accepts)
                } else {
                    model.cast_without_trees(ray, &mut tested, accepts)
                };
                sum.add(shader.sample(pixel, hit));
            }
            tested
        };
        self.triangles_tested += std::thread::scope(|scope| {
            let helpers: Vec<_> = (1..self.threads).map(|_| scope.spawn(work)).collect();
            work()
                + helpers
                    .into_iter()
                    .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                    .sum::<u64>()
        });
        self.pixel = end % total;
        ((end - first).div_ceil(piece) as u32, self.pixel == 0)
    }

    fn counters(&self) -> Counters {
        Counters { triangles_tested: Some(self.triangles_tested), ..Counters::default() }
    }
}
