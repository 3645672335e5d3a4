use glam::{Vec3, Vec4};

/// Linear values from EXR; 0 to 255 from PNG and JPEG.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Vec4>,
}

impl Picture {
    pub fn decode(file: &[u8]) -> Self {
        if file.starts_with(b"v/1") {
            return Self::decode_exr(file);
        }
        let image = image::load_from_memory(file).unwrap().into_rgba8();
        let pixels = image.pixels().map(|pixel| Vec4::from(pixel.0.map(f32::from))).collect();
        Self { width: image.width() as usize, height: image.height() as usize, pixels }
    }

    fn decode_exr(file: &[u8]) -> Self {
        use exr::prelude::*;
        let blank =
            |size: Vec2<usize>, _: &_| Self { width: size.0, height: size.1, pixels: vec![Vec4::ZERO; size.area()] };
        let set = |picture: &mut Self, at: Vec2<usize>, rgba: (f32, f32, f32, f32)| {
            picture.pixels[at.1 * picture.width + at.0] = rgba.into()
        };
        let reader = read()
            .no_deep_data()
            .largest_resolution_level()
            .rgba_channels(blank, set)
            .first_valid_layer()
            .all_attributes();
        reader.from_buffered(std::io::Cursor::new(file)).unwrap().layer_data.channel_data.pixels
    }

    pub fn at(&self, x: usize, y: usize) -> Vec4 {
        self.pixels[y * self.width + x]
    }

    pub fn middle(&self) -> Vec4 {
        self.at(self.width / 2, self.height / 2)
    }

    pub fn reds(&self) -> impl Iterator<Item = f32> {
        self.pixels.iter().map(|pixel| pixel.x)
    }

    pub fn least(&self) -> f32 {
        self.reds().fold(f32::MAX, f32::min)
    }

    pub fn most(&self) -> f32 {
        self.reds().fold(f32::MIN, f32::max)
    }

    pub fn mean(&self) -> Vec3 {
        (self.pixels.iter().map(|pixel| pixel.truncate().as_dvec3()).sum::<glam::DVec3>() / self.pixels.len() as f64)
            .as_vec3()
    }

    /// The mean red of each column.
    pub fn profile(&self) -> Vec<f32> {
        (0..self.width).map(|x| (0..self.height).map(|y| self.at(x, y).x).sum::<f32>() / self.height as f32).collect()
    }

    /// The share of pixels that differ from the top left one.
    pub fn coverage(&self) -> f32 {
        self.pixels.iter().filter(|pixel| **pixel != self.pixels[0]).count() as f32 / self.pixels.len() as f32
    }

    /// Over red, green and blue.
    pub fn rmse(&self, other: &Self) -> f32 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let squares =
            self.pixels.iter().zip(&other.pixels).map(|(a, b)| f64::from((a - b).truncate().length_squared()));
        (squares.sum::<f64>() / (3 * self.pixels.len()) as f64).sqrt() as f32
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}×{} with mean {}", self.width, self.height, self.mean())
    }
}
