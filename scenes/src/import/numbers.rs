//! Lines, words and numbers as text formats really have them.

use std::str::FromStr;

use farlight_protocol::text::excerpt;

use super::{Import, ImportError, Result};

/// Lines with their numbers from 1, whether they end as on Unix, Windows or the classic Mac OS.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(all)
}

/// The first word and the rest, both trimmed. Files joined end to end have byte-order marks in the middle.
pub fn first_word(line: &str) -> (&str, &str) {
    let line = line.trim().trim_start_matches('\u{feff}');
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim_start()))
}

/// The words before any comment.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split('#').next().unwrap_or_default().split_whitespace()
}

/// Reads a number that may have a decimal comma, Fortran's `D`, C's `f`, or a typographic minus.
/// Not-a-number and infinity come through, in the spellings of C libraries.
fn number<T: FromStr + From<f32>>(word: &str) -> Option<T> {
    word.parse().ok().or_else(|| {
        let plain = word.trim_end_matches([',', ';', 'f']).to_lowercase();
        if plain.contains("nan") || plain.contains(".#") {
            return Some(f32::NAN.into());
        }
        plain.replace(',', ".").replace('d', "e").replace(['\u{2212}', '\u{2013}'], "-").parse().ok()
    })
}

pub fn float(word: &str) -> Option<f32> {
    number(word)
}

pub fn any_float(word: &str) -> Result<f32> {
    number(word).ok_or_else(|| not_a_number(word))
}

pub fn double(word: &str) -> Result<f64> {
    number(word).ok_or_else(|| not_a_number(word))
}

/// Format version 1 read a vertex straight into floats, which rounds a few numbers otherwise.
pub fn coordinate(word: &str, import: &Import<'_>) -> Result<f64> {
    if import.mends() { double(word) } else { any_float(word).map(f64::from) }
}

fn not_a_number(word: &str) -> ImportError {
    ImportError::broken(format!("`{}` is not a number", excerpt(word)))
}
