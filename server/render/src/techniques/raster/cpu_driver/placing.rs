//! A draw's triangles as the CPU needs them, and whether they are small enough to be found there.

use farlight_scenes::View;
use glam::{Mat4, Vec2, Vec3A};
use wgpu::{Face, FrontFace};

use super::fine_meshes::{self, Subject};
use super::sieve::{Sides, pixel_from_clip};
use crate::band::Band;
use crate::gpu::Area;
use crate::resident::flags;
use crate::techniques::raster::draws::{Draw, Draws};
use crate::techniques::raster::variant::Variant;
use crate::uniforms;

/// Smaller meshes are not worth a draw call for each instance.
pub const FEWEST_TRIANGLES: usize = 500;

pub fn place<'a>(
    view: &'a View,
    draws: &'a Draws,
    draw: &'a Draw,
    pixel_from_offset: Mat4,
) -> impl Iterator<Item = Subject<'a>> {
    let batch = draws.batch(draw);
    batch.instances.clone().zip(&batch.members).map(move |(slot, member)| {
        let instance = &view.model.instances[*member];
        let mut offset_from_local = instance.world_from_local;
        offset_from_local.translation -= Vec3A::from(view.eye.position);
        let pixel_from_local = pixel_from_offset * Mat4::from(offset_from_local);
        Subject { instance, slot, indices: indices(view, draws, draw), sides: sides(draw.variant), pixel_from_local }
    })
}

/// Of one instance.
pub fn triangles(view: &View, draws: &Draws, draw: &Draw) -> usize {
    indices(view, draws, draw).len() / 3
}

pub fn is_fine(view: &View, band: Band, draws: &Draws, draw: &Draw) -> bool {
    let (variant, triangles) = (draw.variant, triangles(view, draws, draw));
    let clip_from_offset = || uniforms::clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO);
    let has_small_triangles = |one: Subject<'_>| fine_meshes::is_fine(one.instance, &one.pixel_from_local, triangles);
    // A position and two normals must be all that its shading needs. A debug view's would lose digits on the way.
    triangles >= FEWEST_TRIANGLES
        && !view.request.shading.is_data()
        && sides(variant).is_solid
        && !variant.has_extras
        && variant.texture_slots == 0
        && variant.features & flags::HAS_ANISOTROPY == 0
        && draws.batch(draw).instances.end <= fine_meshes::MOST_INSTANCES
        && place(view, draws, draw, pixel_from_clip(band.size(), 0) * clip_from_offset()).all(has_small_triangles)
}

/// Multisampling shades a block of pixels for each triangle. With this many, drawing fine meshes four times is faster.
pub fn is_mostly_fine(view: &View, band: Band, draws: &Draws) -> bool {
    const PIXELS_A_TRIANGLE: u64 = 10;
    let reach = draws.reach().within(Area::of_size(band.size()));
    let fine = draws.list.iter().filter(|draw| is_fine(view, band, draws, draw));
    let count: usize = fine.map(|draw| triangles(view, draws, draw) * draws.batch(draw).members.len()).sum();
    count as u64 * PIXELS_A_TRIANGLE > reach.pixels()
}

fn indices<'a>(view: &'a View, draws: &Draws, draw: &Draw) -> &'a [u32] {
    let mesh = &view.model.instances[draws.batch(draw).members[0]].mesh;
    draw.level().map_or(&mesh.indices, |level| &mesh.levels()[level].indices)
}

pub fn sides(Variant { primitive, features, .. }: Variant) -> Sides {
    // The first of a blended mesh's two draws shows only its back faces.
    let is_counterclockwise = (primitive.front_face == FrontFace::Ccw) != (primitive.cull_mode == Some(Face::Front));
    Sides {
        front: if is_counterclockwise { -1.0 } else { 1.0 },
        shows_backs: primitive.cull_mode.is_none(),
        is_solid: features & (flags::IS_MASKED | flags::IS_BLENDED | flags::HAS_TRANSMISSION) == 0,
    }
}
