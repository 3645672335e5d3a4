//! UDIM tiles: a picture for each unit square of UVs, numbered from 1001 in rows of ten. They are joined into one.

use std::sync::Arc;

use glam::{Affine2, UVec2, Vec2};
use image::imageops;

use super::decoding::{Content, LONGEST_SIDE_KEPT};
use crate::import::{Import, Result};
use crate::{Image, Pixels, Texture};

/// What stands for a tile's number in a name, in lower case.
const MARKS: [&str; 4] = ["<udim>", "%(udim)d", "<uvtile>", "_mapid_"];
const TILES_IN_ROW: u32 = 10;
const MOST_ROWS: u32 = 10;

impl Import<'_> {
    /// None if `reference` names no tiles, or the upload has none of them.
    pub(super) fn tiles(&mut self, reference: &str, from: &str, content: Content) -> Result<Option<Texture>> {
        let lowered = reference.to_ascii_lowercase();
        let Some((at, mark)) = MARKS.iter().find_map(|mark| Some((lowered.find(mark)?, *mark))) else {
            return Ok(None);
        };
        let mut tiles = Vec::new();
        for number in 0..TILES_IN_ROW * MOST_ROWS {
            let place = UVec2::new(number % TILES_IN_ROW, number / TILES_IN_ROW);
            let spelt = if mark == "<uvtile>" {
                format!("u{}_v{}", place.x + 1, place.y + 1)
            } else {
                (1001 + number).to_string()
            };
            let name = [&reference[..at], &spelt, &reference[at + mark.len()..]].concat();
            if self.files.find(&name, from).is_some() {
                tiles.extend(self.picture_file(&name, from, content)?.map(|image| (place, image)));
            }
        }
        let Some(grid) = tiles.iter().map(|(place, _)| place + 1).reduce(UVec2::max) else { return Ok(None) };
        let key = (format!("{from}/{reference}"), content);
        if !self.images_by_path.contains_key(&key) {
            let atlas = atlas(reference, tiles, grid);
            self.count_picture(&atlas)?;
            self.images_by_path.insert(key.clone(), Some(Arc::new(atlas)));
        }
        // V runs down a picture, and the rows of tiles run up from its last.
        let scale = grid.as_vec2().recip();
        let transform = Affine2::from_scale_angle_translation(scale, 0.0, Vec2::new(0.0, 1.0 - scale.y));
        Ok(self.images_by_path[&key].clone().map(|image| Texture { transform, ..image.into() }))
    }
}

fn atlas(name: &str, tiles: Vec<(UVec2, Arc<Image>)>, grid: UVec2) -> Image {
    let largest = tiles.iter().map(|(_, image)| UVec2::from(image.size)).fold(UVec2::ONE, UVec2::max);
    let side = largest.min(LONGEST_SIDE_KEPT / grid);
    let size = side * grid;
    Image::new(name, size.into(), move || {
        let mut atlas = Pixels::from_pixel(size.x, size.y, [128, 128, 128, 255].into());
        for (place, pixels) in tiles.iter().filter_map(|(place, image)| Some((place, image.pixels().ok()?))) {
            let corner = UVec2::new(place.x, grid.y - 1 - place.y) * side;
            let fitted = imageops::resize(pixels, side.x, side.y, imageops::Triangle);
            imageops::replace(&mut atlas, &fitted, corner.x.into(), corner.y.into());
        }
        Ok(atlas)
    })
}
