//! Which code page a roster is in. A few names give little to go on, so the teacher is shown the choices.

use farlight_protocol::{Invalid, text};
use serde::Serialize;
use utoipa::ToSchema;

use super::layout::Layout;
use super::separated;

/// What spreadsheets save CSV in where they do not use UTF-8, with what each is for.
const CODE_PAGES: [(&str, &str); 16] = [
    ("GBK", "Simplified Chinese"),
    ("Big5", "Traditional Chinese"),
    ("Shift_JIS", "Japanese"),
    ("EUC-KR", "Korean"),
    ("windows-1252", "Western European"),
    ("windows-1250", "Central European"),
    ("windows-1251", "Cyrillic"),
    ("IBM866", "Cyrillic, DOS"),
    ("KOI8-U", "Cyrillic, Unix"),
    ("windows-1253", "Greek"),
    ("windows-1254", "Turkish"),
    ("windows-1255", "Hebrew"),
    ("windows-1256", "Arabic"),
    ("windows-1257", "Baltic"),
    ("windows-874", "Thai"),
    ("macintosh", "Western European, Mac"),
];
/// Enough of a file to judge it by.
const SAMPLE_BYTES: usize = 4096;

/// How a roster that is not in Unicode was read.
#[derive(Serialize, ToSchema)]
pub struct RosterEncoding {
    pub name: String,
    /// Otherwise the request named it.
    pub is_guess: bool,
    /// The encodings in which the file can be read.
    pub choices: Vec<EncodingChoice>,
}

#[derive(Serialize, ToSchema)]
pub struct EncodingChoice {
    pub name: String,
    /// What it is used for, such as `Cyrillic`.
    pub script: String,
    /// The start of the first lines that are not plain ASCII, as read in it.
    pub sample: String,
}

impl RosterEncoding {
    /// None for Unicode, unless another encoding is `chosen`.
    pub fn of(bytes: &[u8], chosen: Option<&str>) -> Result<Option<Self>, Invalid> {
        let unknown = |label| {
            Invalid::new(
                "encoding",
                format!("there is no encoding `{}`; try one such as GBK or windows-1251", text::excerpt(label)),
            )
        };
        let chosen = chosen.map(|label| text::encoding_named(label).ok_or_else(|| unknown(label))).transpose()?;
        let start = whole_lines(bytes);
        let Some(name) = chosen.or_else(|| {
            text::guessed_code_page(bytes).map(|guess| likeliest(start, guess)).or_else(|| utf8_or_gbk(bytes))
        }) else {
            return Ok(None);
        };
        let unlisted = CODE_PAGES
            .iter()
            .all(|(listed, _)| *listed != name)
            .then_some((name, if name.starts_with("UTF") { "Unicode" } else { "Other" }));
        let choices = CODE_PAGES
            .into_iter()
            .chain(unlisted)
            .filter(|(choice, _)| *choice == name || read(start, choice).is_some());
        let choice = |(name, script): (&str, &str)| EncodingChoice {
            name: name.into(),
            script: script.into(),
            sample: sample(bytes, name),
        };
        Ok(Some(Self { name: name.into(), is_guess: chosen.is_none(), choices: choices.map(choice).collect() }))
    }
}

/// The detector goes by the frequency of letters. A heading that makes sense outweighs that, and so do names that make none.
fn likeliest(bytes: &[u8], guess: &'static str) -> &'static str {
    let readings = || {
        [guess].into_iter().chain(CODE_PAGES.map(|(name, _)| name)).filter_map(|name| Some((name, read(bytes, name)?)))
    };
    let has_headings = |text: &str| separated::rows(text).is_ok_and(|rows| Layout::of(&rows).has_headings);
    let best = readings().enumerate().min_by_key(|(order, (_, text))| (!has_headings(text), is_garbled(text), *order));
    best.map_or(guess, |(_, (name, _))| name)
}

/// A few Chinese names in GBK can happen to be UTF-8 too: whole words of two-byte letters. None if it cannot be so.
fn utf8_or_gbk(bytes: &[u8]) -> Option<&'static str> {
    let words = Vec::from_iter(
        str::from_utf8(bytes).ok()?.split(|letter: char| letter.is_ascii() && !letter.is_ascii_alphabetic()),
    );
    let foreign = || words.iter().filter(|word| !word.is_ascii());
    let could_be_chinese = |letter: char| letter.len_utf8() == 2 && letter.to_string().bytes().all(|byte| byte > 0xa0);
    if foreign().next().is_none() || !foreign().all(|word| word.chars().all(could_be_chinese)) {
        return None;
    }
    // Unicode gives each alphabet about one block of 128.
    let block = |letter: char| u32::from(letter) / 128;
    let is_one_alphabet = |word: &&str| {
        word.chars().all(|letter| letter.is_alphabetic() && Some(block(letter)) == word.chars().next().map(block))
    };
    Some(if foreign().all(is_one_alphabet) { "UTF-8" } else { "GBK" })
}

/// Two bytes of one letter, read as two letters, give symbols and capitals in the middle of words.
fn is_garbled(text: &str) -> bool {
    let is_symbol = |letter: char| {
        !letter.is_ascii()
            && !letter.is_alphabetic()
            && !letter.is_whitespace()
            && !"№’–—«»“”·，、（）".contains(letter)
    };
    let foreign = Vec::from_iter(text.chars().map(|letter| Some(letter).filter(|letter| !letter.is_ascii())));
    let odd_capitals =
        foreign.windows(2).filter(|pair| matches!(pair, [Some(a), Some(b)] if a.is_lowercase() && b.is_uppercase()));
    let oddities = text.chars().filter(|letter| is_symbol(*letter)).count() + odd_capitals.count();
    20 * oddities > foreign.iter().flatten().count()
}

/// None if some bytes mean nothing in this encoding.
fn read(bytes: &[u8], encoding: &str) -> Option<String> {
    let is_void = |letter: char| letter == char::REPLACEMENT_CHARACTER || (letter.is_control() && !letter.is_ascii());
    Some(text::decode_as(bytes, encoding)?.into_owned()).filter(|text| !text.contains(is_void))
}

/// The first few, so that no letter is cut in half.
fn whole_lines(bytes: &[u8]) -> &[u8] {
    let end = bytes.iter().skip(SAMPLE_BYTES).position(|byte| b"\r\n".contains(byte));
    &bytes[..end.map_or(bytes.len(), |end| SAMPLE_BYTES + end)]
}

fn sample(bytes: &[u8], encoding: &str) -> String {
    let lines = Vec::from_iter(bytes.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii()).take(3));
    text::excerpt(&super::cells::tidy(&text::decode_as(&lines.join(&b", "[..]), encoding).unwrap_or_default()))
}
