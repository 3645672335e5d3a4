//! Lines, words and numbers as text formats really have them.

use farlight_protocol::text::excerpt;

use super::{ImportError, Result};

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
pub fn float(word: &str) -> Option<f32> {
    word.parse().ok().or_else(|| {
        let plain = word.trim_end_matches([',', ';', 'f']).to_lowercase();
        if plain.contains("nan") || plain.contains(".#") {
            return Some(f32::NAN);
        }
        plain.replace(',', ".").replace('d', "e").replace(['\u{2212}', '\u{2013}'], "-").parse().ok()
    })
}

pub fn any_float(word: &str) -> Result<f32> {
    float(word).ok_or_else(|| ImportError::broken(format!("`{}` is not a number", excerpt(word))))
}

pub fn finite(word: &str) -> Result<f32> {
    let number = any_float(word)?;
    if number.is_finite() {
        Ok(number)
    } else {
        Err(ImportError::broken(format!("`{}` is not a finite number", excerpt(word))))
    }
}
