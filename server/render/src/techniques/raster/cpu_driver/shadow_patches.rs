//! Finds the part of a shadow map that an edit has changed. A software adapter takes longer over a whole map than
//! over a frame.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use farlight_scenes::{Bounds, Model};
use glam::{Mat4, Vec2, Vec3, Vec4Swizzles};

use crate::Result;
use crate::gpu::{Area, Gpu, Key};
use crate::resident::batches::{Batches, may_be_seen};
use crate::resident::bound_material::Shadow;

const TRIANGLES_IN_PIECE: usize = 256;

/// All that casts shadows in one state of a model.
pub type Casters = Arc<[Piece]>;

/// A run of one instance's triangles.
pub struct Piece {
    pub batch: usize,
    pub slot: u32,
    pub triangles: Range<u32>,
    bounds: Bounds,
    /// Of its corners and place. None if a texture cuts holes in it, which may have changed too.
    hash: Option<u64>,
}

/// What has to be drawn again.
pub struct Patch<'a> {
    pub area: Area,
    pub pieces: Vec<&'a Piece>,
}

pub fn casters(gpu: &Gpu, model: &Model, batches: &Batches) -> Result<Casters> {
    let find = || {
        let (mut pieces, mut corners) = (Vec::new(), Vec::<Vec3>::new());
        for (number, batch) in batches.all.iter().enumerate() {
            let members = batch.members.iter().filter(|_| !matches!(batch.material.shadow, Shadow::None));
            for (slot, instance) in batch.instances.clone().zip(members.map(|member| &model.instances[*member])) {
                let (mesh, place) = (&instance.mesh, instance.world_from_local);
                for (start, indices) in
                    (0..).step_by(TRIANGLES_IN_PIECE).zip(mesh.indices.chunks(3 * TRIANGLES_IN_PIECE))
                {
                    corners.clear();
                    corners.extend(indices.iter().map(|vertex| mesh.positions[*vertex as usize]));
                    let contents = (bytemuck::cast_slice::<_, u32>(&corners), place.to_cols_array().map(f32::to_bits));
                    pieces.push(Piece {
                        batch: number,
                        slot,
                        triangles: start..start + indices.len() as u32 / 3,
                        bounds: corners.iter().copied().collect::<Bounds>().transformed(place),
                        hash: (!matches!(batch.material.shadow, Shadow::Cutout(_)))
                            .then(|| rustc_hash::FxBuildHasher.hash_one(contents)),
                    });
                }
            }
        }
        Ok(Casters::from(pieces))
    };
    gpu.memory.shared(&Key::of("the scene", &model.identity, "casters"), 0, find).map(|casters| (*casters).clone())
}

/// For a map of `size` texels a side that holds `before`. None if it is better drawn whole.
pub fn patch<'a>(before: &[Piece], now: &'a [Piece], clip_from_world: Mat4, size: u32) -> Option<Patch<'a>> {
    if before.len() != now.len() {
        return None;
    }
    let changed = before.iter().zip(now).filter(|(old, new)| old.hash.is_none() || old.hash != new.hash);
    let boxes =
        changed.flat_map(|(old, new)| [old.bounds, new.bounds]).filter(|own| may_be_seen(*own, clip_from_world));
    let (mut low, mut high, side) = (Vec2::MAX, Vec2::MIN, size as f32);
    for corner in boxes.flat_map(|bounds| bounds.corners()).map(|corner| clip_from_world * corner.extend(1.0)) {
        let texel = (corner.w > 0.0).then(|| (corner.xy() / corner.w * Vec2::new(0.5, -0.5) + 0.5) * side)?;
        (low, high) = (low.min(texel), high.max(texel));
    }
    // The margins cover rounding.
    let [low, high] = [low.floor() - 2.0, high.ceil() + 2.0].map(|texel| texel.clamp(Vec2::ZERO, Vec2::splat(side)));
    let extent = (high - low).max(Vec2::ZERO);
    let center = ((low + high) / side - 1.0) * Vec2::new(1.0, -1.0);
    let cropped = Mat4::from_scale((side / (extent + 4.0)).extend(1.0)) * Mat4::from_translation(-center.extend(0.0));
    let pieces = Vec::from_iter(now.iter().filter(|piece| may_be_seen(piece.bounds, cropped * clip_from_world)));
    let area = Area { first: low.as_ivec2(), end: high.as_ivec2() };
    (pieces.len() <= now.len() / 2).then_some(Patch { area, pieces })
}
