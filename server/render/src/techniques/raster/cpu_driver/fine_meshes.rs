//! On a software adapter, meshes whose triangles are a few pixels each skip the driver's rasteriser.
//!
//! That shades a block of pixels for every triangle, several times what such a mesh covers. So the surface at each
//! pixel is worked out here, and `fine_meshes.wgsl` shades it once. A GPU is faster by itself.

use std::ops::Range;
use std::sync::Arc;

use farlight_scenes::Instance;
use glam::{IVec2, Mat3A, Mat4, Vec2, Vec3A, Vec3Swizzles, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::sieve::Sides;
use super::visibility::{Projection, Visibility, Weights, pixels_between, project, signed_area};
use crate::Result;
use crate::gpu::{Area, Binding, Gpu, Layout, Target, TextureSpec};

/// Bind group 3.
pub static LAYOUT: Layout = Layout { label: "fine meshes", bindings: &[Binding::Words] };

/// Where a mesh's box has more pixels than this for each triangle, the driver is as fast.
const MOST_PIXELS_A_TRIANGLE: u64 = 16;
/// A texel has 16 bits for the instance, and 0 stands for none.
pub const MOST_INSTANCES: u32 = 0xffff;
const PIXELS_IN_TASK: i32 = 8192;

/// See `fine_meshes.wgsl`.
type Texel = [u32; 4];

pub struct FineMeshes {
    surfaces: Arc<Target>,
    pub group: wgpu::BindGroup,
}

/// One instance that is to be drawn.
pub struct Subject<'a> {
    pub instance: &'a Instance,
    /// Its place in the buffer of instances.
    pub slot: u32,
    pub indices: &'a [u32],
    pub sides: Sides,
    pub pixel_from_local: Mat4,
}

struct Drawn<'a> {
    subject: &'a Subject<'a>,
    projection: Projection<'a>,
    first_triangle: u32,
    normal_matrix: Mat3A,
    touched: Area,
}

/// The pixels that an instance may cover. None if the near or far plane may cut it.
fn outline(instance: &Instance, pixel_from_local: &Mat4) -> Option<Area> {
    let corners = instance.mesh.drawn_bounds().corners().map(|corner| project(pixel_from_local, corner));
    let (low, high) = (corners.into_iter().reduce(Vec4::min)?, corners.into_iter().reduce(Vec4::max)?);
    (low.z > 0.0 && low.w > 0.0 && high.z < 1.0).then(|| pixels_between(low.xy() - 1.0, high.xy() + 1.0))
}

pub fn is_fine(instance: &Instance, pixel_from_local: &Mat4, triangles: usize) -> bool {
    let pixels = outline(instance, pixel_from_local).map(Area::pixels);
    pixels.is_some_and(|pixels| pixels <= MOST_PIXELS_A_TRIANGLE * triangles as u64)
}

impl FineMeshes {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Result<Self> {
        let surfaces = gpu.scratch_target(TextureSpec::new(size, wgpu::TextureFormat::Rgba32Uint))?;
        Ok(Self { group: gpu.bind(&LAYOUT, &[&surfaces.view]), surfaces })
    }

    /// Uploads what is seen of the subjects in some rows, and gives the area that each is to be shaded in.
    /// Their pixels are counted from the first of those rows.
    pub fn resolve(&self, gpu: &Gpu, subjects: &[Subject<'_>], rows: &Range<u32>) -> Vec<Area> {
        let window =
            Area { first: IVec2::ZERO, end: IVec2::new(self.surfaces.texture.width() as i32, rows.len() as i32) };
        let (mut numbered, mut reach, mut triangles) = (Vec::new(), Area::NONE, 0);
        for subject in subjects {
            let area = outline(subject.instance, &subject.pixel_from_local).map(|area| area.within(window));
            let area = area.filter(|area| !area.is_empty());
            let indices = if area.is_some() { subject.indices } else { &[] };
            numbered.push((subject, indices, triangles));
            reach = reach.union(area.unwrap_or(Area::NONE));
            triangles += indices.len() as u32 / 3;
        }
        let visibility = Visibility::new(reach);
        let draw = |(subject, indices, first)| Drawn::new(subject, indices, first, &visibility);
        let drawn: Vec<Drawn<'_>> = numbered.into_par_iter().map(draw).collect();

        let all = drawn.iter().map(|one| one.touched).fold(Area::NONE, Area::union);
        let down = IVec2::new(0, rows.start as i32);
        if !all.is_empty() {
            let (origin, texels) = ((all.first + down).as_uvec2(), surfaces(&drawn, &visibility, all));
            gpu.write_area(&self.surfaces, origin.into(), all.size().x as u32, bytemuck::cast_slice(&texels));
        }
        drawn.iter().map(|one| Area { first: one.touched.first + down, end: one.touched.end + down }).collect()
    }
}

fn surfaces(drawn: &[Drawn<'_>], visibility: &Visibility, area: Area) -> Vec<Texel> {
    let mut texels = vec![Texel::default(); area.size().element_product() as usize];
    let rows = texels.par_chunks_mut(area.size().x as usize).with_min_len((PIXELS_IN_TASK / area.size().x) as usize);
    rows.enumerate().for_each(|(row, texels)| {
        let first = area.first + IVec2::new(0, row as i32);
        for ((x, texel), seen) in (first.x..).zip(texels).zip(visibility.row(first)) {
            if let Some((depth, number)) = seen {
                let owner = &drawn[drawn.partition_point(|one| one.first_triangle <= number) - 1];
                *texel = owner.surface(number - owner.first_triangle, IVec2::new(x, first.y), depth);
            }
        }
    });
    texels
}

impl<'a> Drawn<'a> {
    fn new(subject: &'a Subject<'a>, indices: &'a [u32], first_triangle: u32, visibility: &Visibility) -> Self {
        let Instance { mesh, world_from_local, .. } = subject.instance;
        let projection = Projection::new(subject.pixel_from_local, &mesh.positions, indices, subject.sides);
        // The inverse transpose, up to a positive factor. Unlike that, it exists for a flattened instance too.
        let Mat3A { x_axis: x, y_axis: y, z_axis: z } = world_from_local.matrix3 * subject.instance.scale().recip();
        let handedness = if subject.instance.is_mirrored() { -1.0 } else { 1.0 };
        let normal_matrix = Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness;
        Self {
            touched: visibility.draw(&projection, first_triangle),
            subject,
            projection,
            first_triangle,
            normal_matrix,
        }
    }

    /// What `mesh_fragment` would find from its inputs and their derivatives.
    #[inline(always)]
    fn surface(&self, triangle: u32, pixel: IVec2, depth: f32) -> Texel {
        let Instance { mesh, world_from_local, .. } = self.subject.instance;
        let triangle = self.projection.triangles[triangle as usize];
        let corners = self.projection.corners(triangle);
        let signed_area = signed_area(corners);
        let weights = Weights::new(corners, signed_area, pixel);
        let [a, b, c] = triangle.map(|vertex| Vec3A::from(mesh.positions[vertex as usize]));
        let edges = [world_from_local.matrix3 * (b - a), world_from_local.matrix3 * (c - a)];
        let face_normal = edges[1].cross(edges[0]) * 1f32.copysign(signed_area);

        let (mut normal, mut bend) = (face_normal, 0.0);
        if !mesh.normals.is_empty() {
            let [a, b, c] = triangle.map(|vertex| Vec3A::from(mesh.normals[vertex as usize]));
            let shares = weights.at_origin.max(Vec3A::ZERO) * Vec3A::new(corners[0].w, corners[1].w, corners[2].w);
            let smooth = Mat3A::from_cols(a, b, c) * shares;
            if smooth != Vec3A::ZERO {
                let steps = [weights.across, weights.down];
                let squared =
                    |[b, c]: [Vec3A; 2]| Vec2::from(steps.map(|step| (b * step.y + c * step.z).length_squared()));
                normal = self.normal_matrix * smooth * 1f32.copysign(signed_area * self.subject.sides.front);
                bend = (squared([b - a, c - a]) / squared(edges)).max_element().sqrt();
            }
        }
        let last = bend.to_bits() & 0xffff_0000 | (self.subject.slot + 1);
        [depth.to_bits(), pack_direction(normal), pack_direction(face_normal), last]
    }
}

/// Octahedral coordinates (Meyer et al. 2010), 16 bits each.
#[inline(always)]
fn pack_direction(direction: Vec3A) -> u32 {
    let on_octahedron = direction / direction.abs().element_sum();
    let folded = (1.0 - on_octahedron.yxz().abs()).copysign(on_octahedron);
    let flat: Vec2 = if on_octahedron.z < 0.0 { folded } else { on_octahedron }.xy();
    // From 2²³ on a float has no fraction, so its low bits are the rounded number.
    let [x, y] = (flat * 32767.0 + (32767.0 + 8_388_608.0)).to_array().map(|side| side.to_bits() & 0xffff);
    x | y << 16
}
