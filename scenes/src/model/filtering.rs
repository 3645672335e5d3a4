//! Reads textures on the CPU as a GPU does: trilinear, from mipmaps averaged in linear light.

use std::sync::LazyLock;

use glam::{UVec2, Vec2, Vec4};

use super::{Pixels, Texture, Wrap, linear_from_srgb, srgb_from_linear};

impl Texture {
    /// `steps` are the changes in `uv` to the next sample across and down. None if the picture could not be decoded.
    pub fn sample(&self, uv: Vec2, steps: [Vec2; 2], is_srgb: bool) -> Option<Vec4> {
        let (full, uv) = (self.image.pixels().ok()?, self.transform.transform_point2(uv));
        let [across, down] = steps.map(|step| (self.transform.transform_vector2(step) * extent(full)).length());
        let level = across.max(down).log2().max(0.0);
        if level == 0.0 {
            return Some(filter(full, uv, self.sampling.wrap, self.sampling.nearest, is_srgb));
        }
        let smaller = self.image.mipmaps[usize::from(is_srgb)]
            .get_or_init(|| std::iter::successors(halve(full, is_srgb), |larger| halve(larger, is_srgb)).collect());
        let level = level.min(smaller.len() as f32);
        let [fine, coarse] = [level.floor(), level.ceil()].map(|level| {
            let pixels = (level as usize).checked_sub(1).map_or(full, |index| &smaller[index]);
            filter(pixels, uv, self.sampling.wrap, false, is_srgb)
        });
        Some(fine.lerp(coarse, level.fract()))
    }
}

fn extent(pixels: &Pixels) -> Vec2 {
    UVec2::from(pixels.dimensions()).as_vec2()
}

/// None for a single pixel.
fn halve(pixels: &Pixels, is_srgb: bool) -> Option<Pixels> {
    let half = (extent(pixels) / 2.0).floor().max(Vec2::ONE);
    let mean = |x: u32, y: u32| {
        let mean = filter(pixels, (UVec2::new(x, y).as_vec2() + 0.5) / half, [Wrap::Clamp; 2], false, is_srgb);
        let encoded = if is_srgb { mean.truncate().map(srgb_from_linear).extend(mean.w) } else { mean };
        encoded.to_array().map(|channel| (channel * 255.0 + 0.5) as u8).into()
    };
    (half != extent(pixels)).then(|| Pixels::from_fn(half.x as u32, half.y as u32, mean))
}

fn filter(pixels: &Pixels, uv: Vec2, wrap: [Wrap; 2], is_nearest: bool, is_srgb: bool) -> Vec4 {
    static LINEAR: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)));
    let (size, position) = ([pixels.width(), pixels.height()].map(i64::from), uv * extent(pixels) - 0.5);
    let texel =
        |step: [i64; 2]| {
            let [x, y] = [0, 1]
                .map(|axis| wrap[axis].apply((position[axis].floor() as i64).saturating_add(step[axis]), size[axis]));
            let bytes = pixels[(x, y)].0;
            Vec4::from([0, 1, 2, 3].map(|at| {
                if is_srgb && at < 3 { LINEAR[usize::from(bytes[at])] } else { f32::from(bytes[at]) / 255.0 }
            }))
        };
    let blend = if is_nearest { position.fract_gl().round() } else { position.fract_gl() };
    texel([0, 0]).lerp(texel([1, 0]), blend.x).lerp(texel([0, 1]).lerp(texel([1, 1]), blend.x), blend.y)
}

impl Wrap {
    fn apply(self, texel: i64, size: i64) -> u32 {
        (match self {
            Self::Repeat => texel.rem_euclid(size),
            Self::Mirror => texel.rem_euclid(2 * size).min(2 * size - 1 - texel.rem_euclid(2 * size)),
            Self::Clamp => texel.clamp(0, size - 1),
        }) as u32
    }
}
