//! Colours on any scale, for vertices, faces and textures at once.

use std::sync::Arc;

use glam::Vec4;
use rustc_hash::FxHashMap;

pub use super::not_finite::average_out;
use crate::model::polygons::{Element, Polygons};
use crate::{Material, Slot, linear_from_srgb};

/// What is bare among coloured faces: the default material's grey, in sRGB.
pub const BARE: [f32; 4] = [0.854, 0.854, 0.854, 1.0];

/// The value that stands for full strength among these channels. Fractions may overshoot, and a few may be wild.
pub fn full_scale(channels: impl IntoIterator<Item = f32>) -> f32 {
    let (mut largest, mut fractions, mut greater) = (0f32, 0u64, 0u64);
    for channel in channels.into_iter().filter(|channel| channel.is_finite() && *channel > 0.0) {
        largest = largest.max(channel);
        fractions += u64::from(channel < 1.0);
        greater += u64::from(channel > 1.0);
    }
    match largest {
        _ if fractions > greater => 1.0,
        ..=16.0 => 1.0,
        ..=510.0 => 255.0,
        _ => 65535.0,
    }
}

/// For formats whose colours are linear. Whoever writes them as bytes has read them off a screen, which is sRGB.
pub fn to_linear_fractions(colors: &mut [[f32; 4]]) {
    if to_fractions(colors, 1.0) > 1.0 {
        colors.iter_mut().flat_map(|color| &mut color[..3]).for_each(|channel| *channel = linear_from_srgb(*channel));
    }
}

/// The same for a material's one colour.
pub fn as_linear_fractions(color: Vec4) -> Vec4 {
    let mut colors = [color.into()];
    to_linear_fractions(&mut colors);
    colors[0].into()
}

/// Programs write colours for both vertices and faces, and leave those that are not shown all white, grey or black.
pub fn are_unpainted(colors: &[[f32; 4]]) -> bool {
    colors.iter().all(|[red, green, blue, _]| [*red, *green, *blue] == [colors[0][0]; 3])
}

/// Brings them all to the range from 0 to 1 by one factor, which is at least `least_scale`, and gives that. Alpha has its own.
pub fn to_fractions(colors: &mut [[f32; 4]], least_scale: f32) -> f32 {
    let full = full_scale(colors.iter().flat_map(|[red, green, blue, _]| [*red, *green, *blue])).max(least_scale);
    let opaque = full_scale(colors.iter().map(|[.., alpha]| *alpha));
    for color in colors {
        *color = std::array::from_fn(|at| (color[at] / if at < 3 { full } else { opaque }).clamp(0.0, 1.0));
    }
    full
}

/// Leaves each position one colour, by adding copies of those that have several.
pub(super) fn settle(polygons: &mut Polygons, mut by_corner: Vec<[f32; 4]>, materials: &[Arc<Material>]) {
    to_fractions(&mut polygons.colors, 1.0);
    to_fractions(&mut by_corner, 1.0);
    // A scan keeps the same colours in its vertices and its texture, and their product would be too dark.
    let is_textured = |element: &&Element| {
        element.style.material.is_some_and(|number| materials[number as usize].textures.contains_key(&Slot::BaseColor))
    };
    let textured = || polygons.elements.iter().filter(is_textured);
    if textured().count() == polygons.elements.len() {
        polygons.colors = Vec::new();
        return;
    }
    if by_corner.is_empty() && !polygons.colors.is_empty() && textured().next().is_some() {
        by_corner.extend(polygons.corners.iter().map(|corner| polygons.colors[corner.position as usize]));
    }
    if by_corner.is_empty() {
        return;
    }
    textured().for_each(|element| by_corner[element.span()].fill([1.0; 4]));
    split_positions(polygons, &by_corner);
}

fn split_positions(Polygons { positions, originals, colors, corners, .. }: &mut Polygons, by_corner: &[[f32; 4]]) {
    let mut copies = FxHashMap::default();
    let mut taken = vec![None; positions.len()];
    for (corner, color) in corners.iter_mut().zip(by_corner) {
        let original = corner.position;
        if *taken[original as usize].get_or_insert(*color) != *color {
            corner.position = *copies.entry((original, color.map(f32::to_bits))).or_insert_with(|| {
                positions.push(positions[original as usize]);
                taken.push(Some(*color));
                originals.push(original);
                positions.len() as u32 - 1
            });
        }
    }
    *colors = taken.into_iter().map(|color| color.unwrap_or([1.0; 4])).collect();
}
