//! A contact sheet: small copies of a job's frames in a grid, each over its label.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoTextStyle, iso_8859_1::FONT_8X13};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Alignment, Text};
use image::{Rgba, RgbaImage, imageops};

const PAPER: Rgba<u8> = Rgba([24, 26, 31, 255]);
const INK: Rgba<u8> = Rgba([232, 234, 238, 255]);
const GAP: u32 = 8;
const LABEL_HEIGHT: u32 = 20;
/// Pictures shrink so that a sheet is about this wide at most, but not below the second figure.
const WIDTHS: (u32, u32) = (2400, 96);

pub struct Sheet {
    pub picture: RgbaImage,
    cell: [u32; 2],
    columns: u32,
}

impl Sheet {
    pub fn new(count: u32, [width, height]: [u32; 2]) -> Self {
        let columns = if count <= 4 { count } else { f64::from(count).sqrt().ceil() as u32 };
        let shrink = (((WIDTHS.0 / columns).clamp(WIDTHS.1, 640)) as f32 / width.max(height) as f32).min(1.0);
        let cell = [((width as f32 * shrink) as u32).max(WIDTHS.1), ((height as f32 * shrink) as u32).max(1)];
        let size = [columns * (cell[0] + GAP), count.div_ceil(columns) * (cell[1] + LABEL_HEIGHT + GAP)];
        Self { picture: RgbaImage::from_pixel(size[0] + GAP, size[1] + GAP, PAPER), cell, columns }
    }

    pub fn place(&mut self, index: u32, frame: &RgbaImage, label: &str) {
        let [width, height] = self.cell;
        let (left, top) =
            (GAP + index % self.columns * (width + GAP), GAP + index / self.columns * (height + LABEL_HEIGHT + GAP));
        let shrink = (width as f32 / frame.width() as f32).min(height as f32 / frame.height() as f32).min(1.0);
        let [across, down] = [frame.width(), frame.height()].map(|side| ((side as f32 * shrink).round() as u32).max(1));
        let small = imageops::thumbnail(frame, across, down);
        imageops::overlay(
            &mut self.picture,
            &small,
            (left + (width - across) / 2).into(),
            (top + (height - down) / 2).into(),
        );
        // A label's end holds the value, so it is the start that is cut.
        let surplus = label.chars().count().saturating_sub((width / FONT_8X13.character_size.width) as usize);
        let label: String =
            label.chars().skip(surplus).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        let anchor = Point::new((left + width / 2) as i32, (top + height + 15) as i32);
        let Ok(_) =
            Text::with_alignment(&label, anchor, MonoTextStyle::new(&FONT_8X13, BinaryColor::On), Alignment::Center)
                .draw(self);
    }
}

impl OriginDimensions for Sheet {
    fn size(&self) -> Size {
        self.picture.dimensions().into()
    }
}

impl DrawTarget for Sheet {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<Pixels: IntoIterator<Item = Pixel<BinaryColor>>>(&mut self, pixels: Pixels) -> Result<(), Infallible> {
        for Pixel(at, _) in pixels {
            self.picture.get_pixel_mut_checked(at.x as u32, at.y as u32).into_iter().for_each(|pixel| *pixel = INK);
        }
        Ok(())
    }
}
