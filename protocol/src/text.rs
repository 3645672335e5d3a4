//! Turns users' bytes into text, whatever saved them. Every reader of text goes through here.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else the likeliest legacy code page.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    trimmed(unicode(bytes).unwrap_or_else(|| guess_code_page(bytes).decode_without_bom_handling(bytes).0))
}

/// The name of the code page that [`decode`] would guess. None if the bytes are Unicode.
pub fn guessed_code_page(bytes: &[u8]) -> Option<&'static str> {
    unicode(bytes).is_none().then(|| guess_code_page(bytes).name())
}

/// The usual name of the encoding that has this name or alias in browsers.
pub fn encoding_named(label: &str) -> Option<&'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::name)
}

/// A byte-order mark overrules `encoding`. None if there is no such encoding.
pub fn decode_as<'a>(bytes: &'a [u8], encoding: &str) -> Option<Cow<'a, str>> {
    Some(trimmed(Encoding::for_label_no_replacement(encoding.as_bytes())?.decode(bytes).0))
}

fn unicode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    Some(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE.decode_without_bom_handling(bytes).0,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE.decode_without_bom_handling(bytes).0,
        [0xef, 0xbb, 0xbf, ..] => String::from_utf8_lossy(bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) if is_damaged_utf8(bytes) => String::from_utf8_lossy(bytes),
            Err(_) => return None,
        },
    })
}

fn trimmed(text: Cow<'_, str>) -> Cow<'_, str> {
    // DOS editors end a file with Ctrl-Z, and some exporters pad with zeros.
    fn trim(text: &str) -> &str {
        text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}'])
    }
    match text {
        Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
        Cow::Owned(text) if trim(&text).len() == text.len() => Cow::Owned(text),
        Cow::Owned(text) => Cow::Owned(trim(&text).to_owned()),
    }
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    let units = bytes.as_chunks().0.iter();
    units.map(|unit| char::from_u32(read(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Text in a code page seldom forms letters of UTF-8 by chance, and never mostly.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (letters, faults) = bytes.utf8_chunks().fold((0, 0), |(letters, faults), chunk| {
        (letters + chunk.valid().bytes().filter(|byte| *byte >= 0xc0).count(), faults + chunk.invalid().len())
    });
    letters >= 2 * faults
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // Only names and comments say anything about the code page, and a large mesh is nearly all numbers.
    for line in bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii()).take(200) {
        detector.feed(&line[..line.len().min(4096)], false);
    }
    detector.feed(&[], true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    if guess == WINDOWS_1252 && looks_cyrillic(bytes) { WINDOWS_1251 } else { guess }
}

/// Western is the guess when there is little to go on, but its words are never made of accented letters alone.
fn looks_cyrillic(bytes: &[u8]) -> bool {
    let words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).filter(|word| !word.is_ascii());
    words.take(200).all(|word| word.iter().all(|byte| *byte >= 0xa0))
        && bytes.windows(3).any(|letters| letters.iter().all(|byte| *byte >= 0xc0))
}

/// What `name` may have been, if its code page was guessed wrongly: a short name gives a detector little to go on.
pub fn misreadings(name: &str) -> impl Iterator<Item = String> {
    use encoding_rs::*;
    const COMMON: [&Encoding; 12] = [
        UTF_8,
        WINDOWS_1252,
        WINDOWS_1251,
        WINDOWS_1250,
        WINDOWS_1253,
        WINDOWS_1254,
        IBM866,
        KOI8_U,
        SHIFT_JIS,
        GBK,
        BIG5,
        EUC_KR,
    ];
    let guesses = if name.is_ascii() || name.len() > 1024 { &[] } else { COMMON.as_slice() };
    let encoded = guesses.iter().map(|guess| guess.encode(name)).filter(|(_, _, is_lossy)| !is_lossy);
    encoded.flat_map(|(bytes, ..)| COMMON.map(|other| other.decode_without_bom_handling(&bytes).0.into_owned()))
}

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "usemtl красный кирпич\n";

    #[test]
    fn unicode_forms_decode_alike_with_and_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let forms: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
                text.chars().flat_map(|letter| u32::from(letter).to_be_bytes()).collect(),
            ];
            for bytes in forms {
                assert_eq!(decode(&bytes), TEXT);
            }
        }
    }

    #[test]
    fn a_stray_byte_spoils_only_itself() {
        assert_eq!(decode(&[TEXT.as_bytes(), b"\xff"].concat()), format!("{TEXT}\u{fffd}"));
    }

    #[test]
    fn a_legacy_code_page_is_recognised() {
        for text in [TEXT, "ФИО\nКим Ян\nЛи Анна\n"] {
            assert_eq!(decode(&encoding_rs::WINDOWS_1251.encode(text).0), text);
        }
        assert_eq!(decode(b"Name\nJos\xe9 M\xfcller"), "Name\nJosé Müller");
    }
}
