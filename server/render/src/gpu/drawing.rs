//! A render pass that can stop when its step is full, and go on in the next.
//!
//! It is cut into strips of pixels first, then between draw calls, and at last within one. Triangles keep their order
//! at every pixel, so the picture is the same wherever the cuts fall.

use std::ops::Range;
use std::sync::Arc;

use glam::{IVec2, Vec4};

use super::area::{Area, Sweep};
use super::cost::{Allowance, Cost};
use super::step::Step;

/// Nanoseconds, as for a [`Cost`].
const CALL: f32 = 200.0;
const CLEARED_SAMPLE: f32 = 0.005;
/// Fewer are not worth a call of their own.
const FEWEST_TRIANGLES: u64 = 4096;

/// Drivers shade blocks of pixels, so thinner or narrower parts would cost more and take no less time.
const SMALLEST_PART: IVec2 = IVec2::new(64, 4);
/// With multisampling, lavapipe draws half a pixel past a scissor's edge unless that is the edge of one of its tiles.
pub const TILE: IVec2 = IVec2::splat(64);

/// One draw call.
#[derive(Clone)]
pub struct Call {
    pub pipeline: wgpu::RenderPipeline,
    /// Bind group 1.
    pub material: Option<wgpu::BindGroup>,
    /// Without a mesh, one triangle covers all of `reach`.
    pub mesh: Option<MeshBuffers>,
    pub triangles: Range<u32>,
    pub instances: Range<u32>,
    /// It draws nothing outside this.
    pub reach: Area,
    pub triangle_cost: Cost,
    /// For each pixel of `reach`, with all the surfaces that lie behind each other there.
    pub pixel_cost: Cost,
}

#[derive(Clone)]
pub struct MeshBuffers {
    pub vertices: Arc<[wgpu::Buffer]>,
    pub indices: wgpu::Buffer,
}

/// What a drawing goes into, and what all its calls read.
#[derive(Clone, Default)]
pub struct Canvas {
    pub color: Option<wgpu::TextureView>,
    pub depth: Option<wgpu::TextureView>,
    /// Gets the mean of each pixel's samples at the end.
    pub resolved: Option<wgpu::TextureView>,
    /// The whole target starts from this colour, infinitely far away.
    pub clear: Option<Vec4>,
    pub groups: Vec<wgpu::BindGroup>,
    /// A buffer among the groups, and what it must hold.
    pub uniform: Option<(wgpu::Buffer, Vec<u8>)>,
}

#[derive(Clone)]
pub struct Drawing {
    canvas: Canvas,
    calls: Arc<[Call]>,
    sweep: Sweep,
    unfinished: Option<Strip>,
}

/// How far the calls have got in one part of the target.
#[derive(Clone, Copy)]
struct Strip {
    area: Area,
    call: usize,
    /// Counted through all of that call's instances.
    triangle: u64,
}

/// Some of one call's triangles, counted in the same way.
struct Piece<'a> {
    call: &'a Call,
    triangles: Range<u64>,
}

impl Call {
    /// Runs a fragment shader for every pixel.
    pub fn whole_target(pipeline: wgpu::RenderPipeline, pixel_cost: Cost) -> Self {
        Self {
            pipeline,
            material: None,
            mesh: None,
            triangles: 0..1,
            instances: 0..1,
            reach: Area::ALL,
            triangle_cost: Cost::default(),
            pixel_cost,
        }
    }

    /// Its triangles, in all instances. None count if it cannot reach `area`.
    fn count(&self, area: Area) -> u64 {
        if self.reach.within(area).is_empty() { 0 } else { self.triangles.len() as u64 * self.instances.len() as u64 }
    }

    fn geometry_cost(&self, area: Area) -> Cost {
        let count = self.count(area);
        self.triangle_cost * count as f32 + Cost::geometry(if count > 0 { CALL } else { 0.0 })
    }

    fn shading_cost(&self, area: Area) -> Cost {
        self.pixel_cost * self.reach.within(area).pixels() as f32
    }
}

impl Drawing {
    pub fn new(canvas: Canvas, area: Area, calls: impl Into<Arc<[Call]>>) -> Self {
        let is_multisampled = canvas.color.as_ref().is_some_and(|color| color.texture().sample_count() > 1);
        let sweep = Sweep::new(area, if is_multisampled { TILE } else { SMALLEST_PART });
        Self { canvas, calls: calls.into(), sweep, unfinished: None }
    }

    pub fn progress(&self) -> f32 {
        let Some(Strip { area, call, triangle }) = self.unfinished else { return self.sweep.progress(Area::NONE, 0.0) };
        let before_call = |end: usize| self.calls[..end].iter().map(|call| call.count(area)).sum::<u64>();
        self.sweep.progress(area, (before_call(call) + triangle) as f32 / before_call(self.calls.len()) as f32)
    }

    /// Records some more. Says whether that was the last.
    pub fn record(&mut self, step: &mut Step<'_>) -> bool {
        let (calls, mut pieces) = (self.calls.clone(), Vec::new());
        if step.gpu.is_rehearsing {
            let (mut pass, pixel) = (self.canvas.begin(step, true), Area::of_size([1, 1]));
            for call in calls.iter().filter(|call| call.count(Area::ALL) > 0) {
                Piece { call: &Call { reach: pixel, ..call.clone() }, triangles: 0..1 }.draw(&mut pass, pixel);
            }
            return true;
        }
        let area = match self.unfinished.take().map_or_else(|| self.start_strip(&mut step.allowance), Start::Cut) {
            Start::Later => return false,
            Start::Whole(area) => {
                pieces.extend(calls.iter().map(|call| Piece { call, triangles: 0..call.count(area) }));
                area
            }
            Start::Cut(strip) => {
                self.unfinished = strip.go_on(&calls, &mut step.allowance, &mut pieces);
                strip.area
            }
        };
        if self.unfinished.is_none() {
            self.sweep.pass(area);
        }
        let is_done = self.unfinished.is_none() && self.sweep.is_done();
        let mut pass = self.canvas.begin(step, is_done);
        pieces.iter().filter(|piece| !piece.triangles.is_empty()).for_each(|piece| piece.draw(&mut pass, area));
        is_done
    }

    fn start_strip(&self, allowance: &mut Allowance) -> Start {
        let clearing = self.canvas.clear.map_or(Cost::default(), |_| self.canvas.cost_of_all_samples());
        let geometry = |area: Area| clearing + self.calls.iter().map(|call| call.geometry_cost(area)).sum::<Cost>();
        let shading = |area: Area| self.calls.iter().map(|call| call.shading_cost(area)).sum::<Cost>();
        let rest = self.sweep.choices().next().unwrap_or(Area::NONE);
        if allowance.take_whole(geometry(rest) + shading(rest)) {
            return Start::Whole(rest);
        }
        if !allowance.is_fresh() {
            allowance.close();
            return Start::Later;
        }
        // Every strip goes through all its triangles again, which must not become most of the work.
        let is_small_enough = |area: &Area| {
            let (geometry, shading) = (geometry(*area), shading(*area));
            allowance.load(geometry + shading) <= 1.0
                || (allowance.load(shading) <= 2.0 * allowance.load(geometry) && allowance.strain(shading) <= 0.5)
        };
        let area = self.sweep.choices().find(is_small_enough).or(self.sweep.choices().last()).unwrap_or(rest);
        if allowance.take_whole(geometry(area) + shading(area)) {
            return Start::Whole(area);
        }
        allowance.spend(clearing);
        Start::Cut(Strip { area, call: 0, triangle: 0 })
    }
}

enum Start {
    /// In the next step.
    Later,
    Whole(Area),
    Cut(Strip),
}

impl Strip {
    /// Adds the pieces that fit, and gives what is left.
    fn go_on<'a>(mut self, calls: &'a [Call], allowance: &mut Allowance, pieces: &mut Vec<Piece<'a>>) -> Option<Self> {
        for call in &calls[self.call..] {
            let count = call.count(self.area);
            if count > 0 {
                let each = (call.geometry_cost(self.area) + call.shading_cost(self.area)) * (count as f32).recip();
                let end = self.triangle + allowance.take(each, count - self.triangle, FEWEST_TRIANGLES);
                pieces.push(Piece { call, triangles: self.triangle..end });
                if end < count {
                    return Some(Self { triangle: end, ..self });
                }
            }
            self = Self { call: self.call + 1, triangle: 0, ..self };
        }
        None
    }
}

impl Piece<'_> {
    fn draw(&self, pass: &mut wgpu::RenderPass<'_>, area: Area) {
        let (call, scissor) = (self.call, self.call.reach.within(area));
        let (first, size) = (scissor.first.as_uvec2(), scissor.size().as_uvec2());
        pass.set_scissor_rect(first.x, first.y, size.x, size.y);
        pass.set_pipeline(&call.pipeline);
        call.material.iter().for_each(|material| pass.set_bind_group(1, material, &[]));
        let Some(MeshBuffers { vertices, indices }) = &call.mesh else {
            return pass.draw(0..3, call.instances.clone());
        };
        (0..).zip(vertices.iter()).for_each(|(slot, buffer)| pass.set_vertex_buffer(slot, buffer.slice(..)));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        let (in_each, mut next) = (call.triangles.len() as u64, self.triangles.start);
        // The end of one instance, then whole ones, then the start of another.
        while next < self.triangles.end {
            let (instance, triangle, left) = (next / in_each, next % in_each, self.triangles.end - next);
            let instances = if triangle == 0 { (left / in_each).max(1) } else { 1 };
            let triangles = left.min(in_each - triangle);
            let (index, slot) = (3 * (call.triangles.start + triangle as u32), call.instances.start + instance as u32);
            pass.draw_indexed(index..index + 3 * triangles as u32, 0, slot..slot + instances as u32);
            next += triangles * instances;
        }
    }
}

impl Canvas {
    fn cost_of_all_samples(&self) -> Cost {
        let samples =
            |target: &wgpu::Texture| target.width() as f32 * target.height() as f32 * target.sample_count() as f32;
        Cost::filtering(
            CLEARED_SAMPLE * self.color.iter().chain(&self.depth).map(|view| samples(view.texture())).sum::<f32>(),
        )
    }

    fn begin<'a>(&mut self, step: &'a mut Step<'_>, is_last: bool) -> wgpu::RenderPass<'a> {
        fn operations<Value>(clear: Option<Value>) -> wgpu::Operations<Value> {
            let load = clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear);
            wgpu::Operations { load, store: wgpu::StoreOp::Store }
        }
        let widened = |color: Vec4| {
            let [r, g, b, a] = color.as_dvec4().to_array();
            wgpu::Color { r, g, b, a }
        };
        let (clear, resolve_target) = (self.clear.take(), self.resolved.as_ref().filter(|_| is_last));
        resolve_target.iter().for_each(|_| step.allowance.spend(self.cost_of_all_samples() * 0.5));
        self.uniform.iter().for_each(|(buffer, contents)| step.write(buffer, contents));
        let color = self.color.as_ref().map(|view| {
            let ops = operations(clear.map(widened));
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops })
        });
        let mut pass = step.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: color.as_slice(),
            depth_stencil_attachment: self.depth.as_ref().map(|view| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(operations(clear.map(|_| 0.0))),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        (0..).zip(&self.groups).for_each(|(number, group)| pass.set_bind_group(number, group, &[]));
        pass
    }
}
