//! Reads MTL libraries into their statements, leaving their meaning to [`super::material`].

use std::collections::HashMap;

use farlight_protocol::text;
use glam::{Affine2, Vec2, Vec3};

use super::for_each_statement;
use crate::import::numbers::{first_word, float, words};
use crate::import::{Import, Result};

/// One `newmtl` block.
pub struct Definition {
    pub name: String,
    /// The library's path, which texture names are relative to.
    pub library: String,
    /// Blender maps roughness to `Ns` in a way of its own.
    pub is_from_blender: bool,
    numbers: HashMap<String, Vec3>,
    maps: HashMap<String, Map>,
}

#[derive(Clone)]
pub struct Map {
    pub file: String,
    /// Its V runs up the picture.
    pub transform: Affine2,
    pub is_clamped: bool,
    pub bump_scale: f32,
}

impl Definition {
    fn set(&mut self, keyword: &str, value: Vec3) {
        self.numbers.insert(keyword.to_owned(), value);
    }

    pub fn color(&self, keyword: &str) -> Option<Vec3> {
        self.numbers.get(keyword).copied()
    }

    pub fn number(&self, keyword: &str) -> Option<f32> {
        self.color(keyword).map(|color| color.x)
    }

    /// The first of these maps that is given.
    pub fn map(&self, keywords: &[&str]) -> Option<&Map> {
        keywords.iter().find_map(|keyword| self.maps.get(*keyword))
    }
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Vec<Definition>> {
    let text = text::decode(bytes);
    let is_from_blender = text.trim_start().starts_with("# Blender");
    let mut definitions: Vec<Definition> = Vec::new();
    for_each_statement(&text, |line, keyword, rest| {
        match (keyword, definitions.last_mut()) {
            ("newmtl", _) => {
                import.check_room(0, definitions.len() as u64)?;
                let (numbers, maps) = Default::default();
                definitions.push(Definition {
                    name: rest.to_owned(),
                    library: path.to_owned(),
                    is_from_blender,
                    numbers,
                    maps,
                });
            }
            (_, Some(current)) if keyword.starts_with("map_") || matches!(keyword, "bump" | "norm" | "refl") => {
                current.maps.extend(map(rest).map(|map| (keyword.to_owned(), map)));
            }
            (
                "kd" | "ks" | "ke" | "tf" | "ns" | "ni" | "d" | "tr" | "illum" | "pr" | "pm" | "pc" | "pcr",
                Some(current),
            ) => {
                let numbers: Option<Vec<f32>> =
                    words(rest).map(|word| float(word).filter(|number| number.is_finite())).collect();
                match numbers.as_deref() {
                    Some([red, green, blue, ..]) => current.set(keyword, Vec3::new(*red, *green, *blue)),
                    Some([all]) => current.set(keyword, Vec3::splat(*all)),
                    _ => import.warn(format!(
                        "{path}: line {line}: `{keyword} {}` needs one number or three, and is ignored",
                        text::excerpt(rest)
                    )),
                }
            }
            _ => {}
        }
        Ok(())
    })
    .map_err(|error| error.at(path))?;
    Ok(definitions)
}

/// Options come first; all that follows them is the file's name, spaces included.
fn map(mut rest: &str) -> Option<Map> {
    let (mut scale, mut offset, mut is_clamped, mut bump_scale) = (Vec2::ONE, Vec2::ZERO, false, 1.0);
    loop {
        let (option, mut after) = first_word(rest);
        let mut numbers = |most: usize| -> Vec<f32> {
            let next = || {
                let (word, following) = first_word(after);
                let number = float(word).filter(|number| number.is_finite() && !following.is_empty())?;
                after = following;
                Some(number)
            };
            std::iter::from_fn(next).take(most).collect()
        };
        let pair =
            |numbers: Vec<f32>, default: f32| Vec2::from([0, 1].map(|at| numbers.get(at).copied().unwrap_or(default)));
        match option.to_ascii_lowercase().as_str() {
            "-s" => scale = pair(numbers(3), 1.0),
            "-o" => offset = pair(numbers(3), 0.0),
            "-bm" => bump_scale = pair(numbers(1), 1.0).x,
            "-t" | "-mm" | "-boost" | "-texres" => drop(numbers(3)),
            "-clamp" | "-blendu" | "-blendv" | "-cc" | "-imfchan" | "-type" | "-colorspace" => {
                let value;
                (value, after) = first_word(after);
                is_clamped |= option.eq_ignore_ascii_case("-clamp") && value.eq_ignore_ascii_case("on");
            }
            _ => break,
        }
        rest = after;
    }
    let transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
    (!rest.is_empty()).then(|| Map { file: rest.to_owned(), transform, is_clamped, bump_scale })
}
