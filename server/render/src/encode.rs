//! Pixels to files.

use farlight_protocol::Format;
use farlight_protocol::stream::Counters;
use farlight_scenes::View;
use image::RgbaImage;

use crate::{RenderError, Result, film, jpeg, overlay};

/// RGBA, top row first: a byte a channel, or a 32-bit float for EXR.
#[derive(Clone, Debug)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub samples: u32,
    pub has_alpha: bool,
    pub pixels: Vec<u8>,
    pub counters: Counters,
    /// The view, if edges or a selection are still to be drawn. That is left to [`encode`], off the renderer's thread.
    pub(crate) overlay: Option<Box<View>>,
}

impl Picture {
    /// The finished picture of `view`, from pixels that were made elsewhere.
    pub fn of(view: &View, pixels: Vec<u8>) -> Self {
        let ([width, height], samples) = (view.request.size(), view.request.sample_count());
        let overlay = view.workpiece.is_some().then(|| Box::new(view.clone()));
        Self {
            width,
            height,
            samples,
            has_alpha: film::has_alpha(view),
            pixels,
            counters: Counters::default(),
            overlay,
        }
    }

    pub fn opaque(image: RgbaImage) -> Self {
        let (width, height) = image.dimensions();
        Self {
            width,
            height,
            samples: 1,
            has_alpha: false,
            pixels: image.into_raw(),
            counters: Counters::default(),
            overlay: None,
        }
    }

    /// With any edges and selection drawn in. None for linear light.
    pub fn into_image(mut self) -> Option<RgbaImage> {
        self.draw_overlay();
        RgbaImage::from_raw(self.width, self.height, self.pixels)
            .filter(|image| image.len() == 4 * image.pixels().len())
    }

    fn draw_overlay(&mut self) {
        if let Some(view) = self.overlay.take() {
            let size = [self.width, self.height];
            view.workpiece.iter().for_each(|workpiece| overlay::draw(&view, workpiece, size, &mut self.pixels));
        }
    }
}

/// `format` must be the one that the picture was rendered for, except that PNG and JPEG can stand in for each other.
pub fn encode(mut picture: Picture, format: Format, quality: u8) -> Result<Vec<u8>> {
    picture.draw_overlay();
    let picture = &picture;
    match format {
        Format::Png => png(picture).map_err(|error| error.to_string()),
        Format::Jpeg => jpeg::encode(&picture.pixels, picture.width as usize, quality),
        Format::Exr => exr(picture).map_err(|error| error.to_string()),
    }
    .map_err(RenderError::Encoding)
}

fn png(picture: &Picture) -> Result<Vec<u8>, png::EncodingError> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, picture.width, picture.height);
    encoder.set_color(if picture.has_alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    if picture.has_alpha {
        writer.write_image_data(&picture.pixels)?;
    } else {
        let opaque: Vec<[u8; 3]> =
            picture.pixels.as_chunks().0.iter().map(|[red, green, blue, _]| [*red, *green, *blue]).collect();
        writer.write_image_data(opaque.as_flattened())?;
    }
    writer.finish()?;
    Ok(file)
}

fn exr(picture: &Picture) -> exr::error::Result<Vec<u8>> {
    use exr::prelude::*;
    let (size, pixels) = ((picture.width as usize, picture.height as usize), picture.pixels.as_chunks::<16>().0);
    let channels = SpecificChannels::rgba(|at: Vec2<usize>| {
        <(f32, f32, f32, f32)>::from(bytemuck::cast::<_, [f32; 4]>(pixels[at.y() * size.0 + at.x()]))
    });
    // Scan lines in order are what every reader understands, and give the same bytes every time.
    let encoding =
        Encoding { compression: Compression::ZIP16, blocks: Blocks::ScanLines, line_order: LineOrder::Increasing };
    let mut file = std::io::Cursor::new(Vec::new());
    Image::from_encoded_channels(size, encoding, channels).write().to_buffered(&mut file)?;
    Ok(file.into_inner())
}
