//! Reads a class list as spreadsheets save it.

mod cells;
mod encoding;
mod layout;
mod separated;
mod workbook;

use farlight_protocol::text;

pub use self::cells::tidy;
use self::cells::{Row, filled, is_email};
pub use self::encoding::RosterEncoding;
use self::layout::{Layout, key};
use crate::problem::{Problem, Result};

pub const LONGEST_NAME: usize = 200;

/// What spreadsheets and grade books put among the names.
const NOT_NAMES: &[&str] = &["total", "totals", "pointspossible", "итого", "всего"];

#[derive(Debug, PartialEq)]
pub struct Person {
    pub name: String,
    pub email: Option<String>,
}

pub struct Roster {
    pub people: Vec<Person>,
    /// Such as about the rows that were passed over.
    pub warnings: Vec<String>,
    pub encoding: Option<RosterEncoding>,
}

/// `encoding` is that of a CSV file, if the teacher has chosen one.
pub fn read(bytes: &[u8], encoding: Option<&str>) -> Result<Roster> {
    if workbook::is_workbook(bytes) {
        let (rows, warning) = workbook::rows(bytes)?;
        let (people, warnings) = people(&rows)?;
        return Ok(Roster { people, warnings: warning.into_iter().chain(warnings).collect(), encoding: None });
    }
    let encoding = RosterEncoding::of(bytes, encoding)?;
    let text = encoding
        .as_ref()
        .and_then(|encoding| text::decode_as(bytes, &encoding.name))
        .unwrap_or_else(|| text::decode(bytes));
    let (people, warnings) = people(&separated::rows(&text)?)?;
    Ok(Roster { people, warnings, encoding })
}

/// With warnings.
fn people(rows: &[Row]) -> Result<(Vec<Person>, Vec<String>)> {
    let layout = Layout::of(rows);
    let (above, listed) = rows.split_at(layout.start);
    let titles = above.iter().filter(|(_, cells)| Layout::under(cells).is_none());
    let mut warnings =
        Vec::from_iter(titles.map(|(line, cells)| {
            format!("line {line} was taken for a title: {}", text::excerpt(cells.join(" ").trim()))
        }));
    if !layout.has_headings && listed.iter().any(|(_, cells)| filled(cells) > 1) {
        warnings.push("no heading such as `Name` was found, so the columns were guessed; check the names".into());
    }
    let mut people = Vec::new();
    // A printed list repeats its headings on every page.
    for (line, cells) in listed.iter().filter(|(_, cells)| above.last().is_none_or(|(_, headings)| headings != cells)) {
        let parts = layout.name.iter().filter_map(|column| cells.get(*column)).filter(|part| !part.is_empty());
        let name = parts.cloned().collect::<Vec<_>>().join(" ");
        let is_name = name.contains(char::is_alphanumeric) && !NOT_NAMES.contains(&key(&name).as_str());
        let mut addresses =
            cells.iter().enumerate().filter(|(column, _)| layout.email.is_none_or(|own| own == *column));
        let email = addresses.find(|(_, cell)| is_email(cell)).map(|(_, email)| email.to_lowercase());
        match is_name.then_some(name).or_else(|| email.clone()) {
            Some(name) if name.chars().count() > LONGEST_NAME => {
                return Err(Problem::unprocessable(format!(
                    "line {line}: a name may have at most {LONGEST_NAME} characters; is a quotation mark not closed?"
                )));
            }
            Some(name) => {
                if name.contains(char::REPLACEMENT_CHARACTER) {
                    warnings.push(format!("line {line} has a damaged letter: {name}"));
                }
                people.push(Person { name, email })
            }
            None => warnings.push(format!("line {line} has no name and was passed over")),
        }
    }
    if people.is_empty() {
        return Err(Problem::unprocessable(
            "the roster has no names; give one student on each row, under a heading such as `Name`",
        ));
    }
    Ok((people, warnings))
}
