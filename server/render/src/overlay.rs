//! Draws edges, vertices and the selection over a finished picture.
//!
//! It works on the pixels, with a z-buffer of its own, so it is the same for every technique and needs no adapter.

use farlight_protocol::{Display, Fill, ObjectSelection};
use farlight_scenes::edit::{Object, Workpiece};
use farlight_scenes::{Triangulator, View};
use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::band::Band;
use crate::cpu::ZBuffer;
use crate::cpu::clip::{self, PLANES, to_pixels};
use crate::cpu::fill::Triangle;
use crate::film::Developer;
use crate::uniforms::clip_from_offset;

/// In sRGB, from 0 to 255.
const DARK_INK: Vec3 = Vec3::new(22.0, 24.0, 30.0);
const LIGHT_INK: Vec3 = Vec3::new(236.0, 240.0, 246.0);
const HIGHLIGHT: Vec3 = Vec3::new(255.0, 140.0, 20.0);

struct Canvas<'a> {
    view: &'a View,
    pixels: &'a mut [[u8; 4]],
    size: [u32; 2],
    clip_from_offset: Mat4,
    /// Empty when nothing hides anything.
    depths: Vec<f32>,
    /// Lines grow with large pictures.
    scale: f32,
}

pub fn draw(view: &View, workpiece: &Workpiece, size: [u32; 2], pixels: &mut [u8]) {
    let display = view.request.display;
    let band = Band::whole(size);
    let clip_from_offset = clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO);
    let mut buffer = ZBuffer::new(band, Fill::Scanline);
    buffer.draw(view, clip_from_offset, u64::MAX);
    let depths = if display == Display::Wireframe { Vec::new() } else { buffer.depths };
    let mut canvas = Canvas {
        view,
        pixels: pixels.as_chunks_mut().0,
        size,
        clip_from_offset,
        depths,
        scale: (size[1] as f32 / 900.0).max(1.0),
    };

    let selection = workpiece.existing(&view.request.selection);
    let parts = || {
        selection
            .iter()
            .filter_map(|ObjectSelection { object, elements }| Some((workpiece.object(*object).ok()?, elements)))
    };
    let whole: Vec<u32> = selection.iter().filter(|part| part.elements.is_empty()).map(|part| part.object).collect();
    if !whole.is_empty() {
        let is_selected = |hit: &Option<farlight_scenes::RayHit>| {
            hit.is_some_and(|hit| whole.contains(&view.model.instances[hit.instance].object))
        };
        canvas.outline(&Vec::from_iter(buffer.nearest.iter().map(is_selected)));
    }
    parts().for_each(|(object, elements)| canvas.faces(object, &elements.faces));

    let background = Developer::new(view, Band::whole(view.request.size())).backgrounds[0];
    let is_on_dark = background.y < 0.3 && background.w > 0.0;
    let ink = if !display.shows_surfaces() && is_on_dark { LIGHT_INK } else { DARK_INK };
    for (_, object) in workpiece.objects().filter(|_| display != Display::Solid) {
        object.mesh().edges().for_each(|(_, ends)| canvas.line(ends.map(|end| object.world_position(end)), 1.0, ink));
        if display == Display::Vertices {
            object.mesh().vertices().for_each(|vertex| canvas.dot(object.world_position(vertex), 2.5, ink));
        }
    }
    for (object, elements) in parts() {
        let mesh = object.mesh();
        let edges = elements
            .edges
            .iter()
            .map(|edge| (*edge, 3.0))
            .chain(elements.faces.iter().flat_map(|face| mesh.edges_of(*face)).map(|edge| (edge, 1.5)));
        edges.for_each(|(edge, width)| {
            canvas.line(mesh.ends(edge).map(|end| object.world_position(end)), width, HIGHLIGHT)
        });
        elements.vertices.iter().for_each(|vertex| canvas.dot(object.world_position(*vertex), 4.5, HIGHLIGHT));
    }
}

impl Canvas<'_> {
    /// Brought towards the eye by two pixels' width, so that it is not hidden by the surface that it lies on.
    fn to_clip(&self, point: Vec3) -> Vec4 {
        let (eye, offset) = (&self.view.eye, point - self.view.eye.position);
        let away = if eye.is_orthographic { eye.forward } else { offset.normalize_or_zero() };
        let pixel = eye.height_at(offset.length()) / self.size[1] as f32;
        self.clip_from_offset * (offset - away * (2.0 * pixel).min(0.1 * offset.length())).extend(1.0)
    }

    /// A slanted surface is nearer on one side of a pixel than on the other, so the farthest neighbour decides.
    fn is_visible(&self, at: Vec2, depth: f32) -> bool {
        let [width, height] = self.size.map(|side| side as usize);
        let (x, y) = ((at.x as usize).min(width - 1), (at.y as usize).min(height - 1));
        let around = [
            (x, y),
            (x.saturating_sub(1), y),
            ((x + 1).min(width - 1), y),
            (x, y.saturating_sub(1)),
            (x, (y + 1).min(height - 1)),
        ];
        self.depths.is_empty() || around.iter().any(|(x, y)| depth >= self.depths[y * width + x])
    }

    fn blend(&mut self, x: i64, y: i64, color: Vec3, coverage: f32) {
        if coverage > 0.0 && (0..self.size[0].into()).contains(&x) && (0..self.size[1].into()).contains(&y) {
            let pixel = &mut self.pixels[y as usize * self.size[0] as usize + x as usize];
            let (under, coverage) = (Vec4::from(pixel.map(f32::from)), coverage.min(1.0));
            let alpha = coverage + under.w / 255.0 * (1.0 - coverage);
            *pixel = under
                .truncate()
                .lerp(color, coverage / alpha)
                .extend(alpha * 255.0)
                .to_array()
                .map(|channel| (channel + 0.5) as u8);
        }
    }

    /// Tints the marked pixels, and most strongly those at their rim.
    fn outline(&mut self, marked: &[bool]) {
        let (width, reach) = (self.size[0] as usize, (2.0 * self.scale) as usize);
        for index in (0..marked.len()).filter(|index| marked[*index]) {
            let around = [
                index + reach,
                index.saturating_sub(reach),
                index + reach * width,
                index.saturating_sub(reach * width),
            ];
            let is_rim = around.iter().any(|other| marked.get(*other) == Some(&false));
            self.blend((index % width) as i64, (index / width) as i64, HIGHLIGHT, if is_rim { 1.0 } else { 0.15 });
        }
    }

    fn faces(&mut self, object: &Object, faces: &[u32]) {
        let (mesh, size, mut triangulator) = (object.mesh(), self.size, Triangulator::default());
        for face in faces.iter().map(|face| mesh.face(*face)) {
            for triangle in triangulator.cut(face.vertices().map(|vertex| mesh.position(vertex))).as_chunks::<3>().0 {
                clip::project_triangle(
                    triangle.map(|at| self.to_clip(object.world_position(face.corners[at as usize].vertex))),
                    size,
                    |corners| {
                        let Some(triangle) = Triangle::new(corners.map(|corner| corner.point), size) else { return };
                        triangle.fill(Fill::Scanline, |x, y, weights| {
                            let depth = weights.dot(corners.map(|corner| corner.depth).into());
                            if self.depths.get(y * size[0] as usize + x).is_none_or(|nearest| depth >= *nearest) {
                                self.blend(x as i64, y as i64, HIGHLIGHT, 0.45);
                            }
                        });
                    },
                );
            }
        }
    }

    /// Steps along the longer axis, and covers the pixels across it by their distance from the line.
    fn line(&mut self, ends: [Vec3; 2], width: f32, color: Vec3) {
        let [mut from, mut to] = ends.map(|end| self.to_clip(end));
        for plane in PLANES.iter().rev() {
            match (plane.dot(from), plane.dot(to)) {
                (..0.0, ..0.0) => return,
                (out @ ..0.0, inside) => from = to.lerp(from, inside / (inside - out)),
                (inside, out @ ..0.0) => to = from.lerp(to, inside / (inside - out)),
                _ => {}
            }
        }
        let [start, end] = [from, to].map(|clip| to_pixels(clip, self.size).extend(clip.z / clip.w));
        let along = usize::from((end.y - start.y).abs() > (end.x - start.x).abs());
        let (start, end) = if start[along] <= end[along] { (start, end) } else { (end, start) };
        let length = end[along] - start[along];
        if !(length > 0.0 && length < 1e5) {
            return;
        }
        let half_width = 0.5 * width * self.scale * (end - start).truncate().length() / length;
        for step in start[along] as i64..=end[along] as i64 {
            // A short line fades, so that a dense mesh turns grey rather than black.
            let covered =
                (end[along].min(step as f32 + 1.0) - start[along].max(step as f32)) * (0.25 + length / 6.0).min(1.0);
            let point = start.lerp(end, ((step as f32 + 0.5 - start[along]) / length).clamp(0.0, 1.0));
            if self.is_visible(point.truncate(), point.z) {
                let (low, high) = (point[1 - along] - half_width, point[1 - along] + half_width);
                for across in low.floor() as i64..=high as i64 {
                    let (x, y) = if along == 0 { (step, across) } else { (across, step) };
                    self.blend(x, y, color, covered * (high.min(across as f32 + 1.0) - low.max(across as f32)));
                }
            }
        }
    }

    fn dot(&mut self, point: Vec3, radius: f32, color: Vec3) {
        let (clip, radius) = (self.to_clip(point), radius * self.scale);
        let center = to_pixels(clip, self.size);
        if PLANES.iter().all(|plane| plane.dot(clip) >= 0.0) && self.is_visible(center, clip.z / clip.w) {
            let span = |middle: f32| (middle - radius) as i64 - 1..=(middle + radius) as i64 + 1;
            for (x, y) in span(center.y).flat_map(|y| span(center.x).map(move |x| (x, y))) {
                self.blend(x, y, color, radius + 0.5 - center.distance(Vec2::new(x as f32, y as f32) + 0.5));
            }
        }
    }
}
