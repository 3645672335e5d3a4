//! Finds a panorama's small, strong sources of light, so that they can cast shadows as lamps do.

use std::f32::consts::{PI, SQRT_2};

use glam::{DVec3, Vec3};

use super::{Panorama, direction_of};
use crate::LUMINANCE;

pub const MOST_SUNS: usize = 2;
/// In multiples of the mean luminance: how much of each pixel stays with the sky, and how bright a sun's disc must be.
const SKY_LEVEL: f32 = 2.0;
const SUN_LEVEL: f32 = 12.0;
/// Of all the panorama's light.
const LEAST_SHARE: f32 = 0.08;
/// Degrees around a sun's middle from which its light is taken.
const REACH: f32 = 30.0;

/// The sun itself, or a studio's lamp.
#[derive(Debug)]
pub struct Sun {
    /// Towards it.
    pub direction: Vec3,
    /// On a surface that faces it.
    pub irradiance: Vec3,
    /// In radians, of an even disc like it.
    pub radius: f32,
    glows: Vec<Glow>,
}

/// What one pixel has beyond the sky's level.
#[derive(Clone, Copy, Debug)]
struct Glow {
    pixel: u32,
    direction: Vec3,
    radiance: Vec3,
    solid_angle: f32,
}

#[derive(Debug)]
pub(super) struct Survey {
    mean_luminance: f32,
    suns: Vec<Sun>,
}

impl Panorama {
    pub fn mean_luminance(&self) -> f32 {
        self.survey().mean_luminance
    }

    pub fn suns(&self) -> &[Sun] {
        &self.survey().suns
    }

    /// The sky that is left without some of its own suns.
    pub fn without<'a>(&self, suns: impl IntoIterator<Item = &'a Sun>) -> Self {
        let mut pixels = self.pixels.clone();
        for glow in suns.into_iter().flat_map(|sun| &sun.glows) {
            pixels[glow.pixel as usize] = (pixels[glow.pixel as usize] - glow.radiance).max(Vec3::ZERO);
        }
        Self::from_pixels(self.width, pixels)
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| {
            let rows = (0..).zip(self.pixels.chunks(self.width as usize));
            let power: f32 = rows.map(|(y, row)| row.iter().sum::<Vec3>().dot(LUMINANCE) * self.solid_angle(y)).sum();
            let mean_luminance = power / (4.0 * PI);
            let mut glows = self.glows_above(SKY_LEVEL * mean_luminance);
            // The strongest may be too wide, like a window, and yet a sun shine elsewhere.
            let candidates = std::iter::from_fn(|| Sun::take_strongest(&mut glows)).take(2 * MOST_SUNS);
            let is_sun = |sun: &Sun| {
                let light = sun.irradiance.dot(LUMINANCE);
                light > LEAST_SHARE * power && light > SUN_LEVEL * mean_luminance * PI * sun.radius.powi(2)
            };
            Survey { mean_luminance, suns: candidates.filter(is_sun).take(MOST_SUNS).collect() }
        })
    }

    fn glows_above(&self, level: f32) -> Vec<Glow> {
        let glow = |(pixel, radiance): (u32, &Vec3)| {
            let luminance = radiance.dot(LUMINANCE);
            (luminance > level).then(|| Glow {
                pixel,
                direction: direction_of(pixel, self.width),
                radiance: radiance * (1.0 - level / luminance),
                solid_angle: self.solid_angle(pixel / self.width),
            })
        };
        (0..).zip(&self.pixels).filter_map(glow).collect()
    }
}

impl Glow {
    fn power(&self) -> f32 {
        self.radiance.dot(LUMINANCE) * self.solid_angle
    }
}

impl Sun {
    fn take_strongest(glows: &mut Vec<Glow>) -> Option<Self> {
        let is_near = |glow: &Glow, middle: Vec3| glow.direction.dot(middle) > REACH.to_radians().cos();
        let middle_near = |guess: Vec3| {
            let near = glows.iter().filter(|glow| is_near(glow, guess));
            near.map(|glow| (glow.direction * glow.power()).as_dvec3()).sum::<DVec3>().as_vec3().normalize_or(guess)
        };
        let middle = middle_near(middle_near(strongest_direction(glows)?));
        let (mut own, others): (Vec<Glow>, Vec<Glow>) = glows.iter().partition(|glow| is_near(glow, middle));
        *glows = others;

        // Half of a disc's light lies within 1 / √2 of its radius. Unlike a mean, that is not widened by a faint halo.
        own.sort_by(|a, b| a.direction.distance_squared(middle).total_cmp(&b.direction.distance_squared(middle)));
        let mut to_half = 0.5 * own.iter().map(Glow::power).sum::<f32>();
        let halfway = own.iter().find(|glow| {
            to_half -= glow.power();
            to_half <= 0.0
        })?;
        let radius = (SQRT_2 * halfway.direction.distance(middle)).max((halfway.solid_angle / PI).sqrt());
        let facing = |glow: &Glow| (glow.radiance * glow.solid_angle * glow.direction.dot(middle)).as_dvec3();
        Some(Self {
            direction: middle,
            irradiance: own.iter().map(facing).sum::<DVec3>().as_vec3(),
            radius,
            glows: own,
        })
    }
}

/// By the light in each cell of a coarse grid, since the brightest pixel may be a mere glint.
fn strongest_direction(glows: &[Glow]) -> Option<Vec3> {
    const CELLS: usize = 8;
    let mut sums = [Vec3::ZERO; CELLS.pow(3)];
    for glow in glows {
        let cell = ((glow.direction + 1.0) * (0.499 * CELLS as f32)).as_usizevec3();
        sums[(cell.x * CELLS + cell.y) * CELLS + cell.z] += glow.direction * glow.power();
    }
    sums.into_iter().max_by(|a, b| a.length().total_cmp(&b.length()))?.try_normalize()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::builtin;

    #[test]
    fn a_disc_is_found_with_its_light_and_size_and_leaves_the_sky() {
        let (towards, radius) = (Vec3::new(0.3, 0.8, -0.5).normalize(), 5f32.to_radians());
        let sky = Panorama::from_fn(1024, |seen| Vec3::splat(if seen.dot(towards) > radius.cos() { 1e5 } else { 1.0 }));
        let [sun] = sky.suns() else { panic!("{} suns", sky.suns().len()) };
        assert!(sun.direction.dot(towards) > 0.99999 && (sun.radius / radius - 1.0).abs() < 0.03, "{}", sun.radius);
        let rest = sky.without([sun]);
        let whole = sun.irradiance.y + rest.radiance(towards).y * PI * radius.sin().powi(2);
        assert!((whole / (1e5 * PI * radius.sin().powi(2)) - 1.0).abs() < 0.01, "{whole}");
    }

    #[test]
    fn soft_skies_and_darkness_have_none() {
        let half = Panorama::from_fn(64, |seen| Vec3::splat(f32::from(seen.y > 0.5)));
        for sky in [&*builtin::studio(), &builtin::sky(), &half, &Panorama::from_fn(64, |_| Vec3::ZERO)] {
            assert!(sky.suns().is_empty());
        }
    }
}
