//! Colours on any scale, for vertices, faces and textures at once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use super::not_finite::average_out;
use crate::model::polygons::{Element, Polygons};
use crate::{Material, Slot};

/// What is bare among coloured faces: the default material's grey, in sRGB.
pub const BARE: [f32; 4] = [0.854, 0.854, 0.854, 1.0];

/// The value that stands for full strength among these channels. Fractions can overshoot a little.
pub fn full_scale(channels: impl IntoIterator<Item = f32>) -> f32 {
    match channels.into_iter().filter(|channel| channel.is_finite()).fold(0.0, f32::max) {
        ..=2.0 => 1.0,
        ..=510.0 => 255.0,
        _ => 65535.0,
    }
}

/// Brings them all to the range from 0 to 1 by one factor, which is at least `least_scale`. Alpha has its own.
pub fn to_fractions(colors: &mut [[f32; 4]], least_scale: f32) {
    let full = full_scale(colors.iter().flat_map(|[red, green, blue, _]| [*red, *green, *blue])).max(least_scale);
    let opaque = full_scale(colors.iter().map(|[.., alpha]| *alpha));
    for color in colors {
        *color = std::array::from_fn(|at| (color[at] / if at < 3 { full } else { opaque }).clamp(0.0, 1.0));
    }
}

/// Leaves each position one colour, by adding copies of those that have several. If it does, it gives the original of
/// every position.
pub(super) fn settle(polygons: &mut Polygons, mut by_corner: Vec<[f32; 4]>, materials: &[Arc<Material>]) -> Vec<u32> {
    to_fractions(&mut polygons.colors, 1.0);
    to_fractions(&mut by_corner, 1.0);
    // A scan keeps the same colours in its vertices and its texture, and their product would be too dark.
    let is_textured = |element: &&Element| {
        element.style.material.is_some_and(|number| materials[number as usize].textures.contains_key(&Slot::BaseColor))
    };
    let textured = || polygons.elements.iter().filter(is_textured);
    if textured().count() == polygons.elements.len() {
        polygons.colors = Vec::new();
        return Vec::new();
    }
    if by_corner.is_empty() && !polygons.colors.is_empty() && textured().next().is_some() {
        by_corner.extend(polygons.corners.iter().map(|corner| polygons.colors[corner.position as usize]));
    }
    if by_corner.is_empty() {
        return Vec::new();
    }
    textured().for_each(|element| by_corner[element.span()].fill([1.0; 4]));
    split_positions(polygons, &by_corner)
}

/// The first colour to reach a position keeps its number, so editing finds the file's vertices again.
fn split_positions(Polygons { positions, colors, corners, .. }: &mut Polygons, by_corner: &[[f32; 4]]) -> Vec<u32> {
    let (mut originals, mut copies) = (Vec::from_iter(0..positions.len() as u32), FxHashMap::default());
    let mut taken = vec![None; positions.len()];
    for (corner, color) in corners.iter_mut().zip(by_corner) {
        let original = corner.position;
        if *taken[original as usize].get_or_insert(*color) != *color {
            corner.position = *copies.entry((original, color.map(f32::to_bits))).or_insert_with(|| {
                positions.push(positions[original as usize]);
                taken.push(Some(*color));
                originals.push(original);
                originals.len() as u32 - 1
            });
        }
    }
    *colors = taken.into_iter().map(|color| color.unwrap_or([1.0; 4])).collect();
    originals
}
