//! Reads a class list as spreadsheets save it.

mod layout;

use farlight_protocol::text;

use self::layout::{Layout, key};
use crate::problem::{Problem, Result};

const MOST_PEOPLE: usize = 5000;
pub const LONGEST_NAME: usize = 200;

/// What spreadsheets and grade books put among the names.
const NOT_NAMES: &[&str] = &["total", "totals", "pointspossible", "итого", "всего"];

#[derive(Debug, PartialEq)]
pub struct Person {
    pub name: String,
    pub email: Option<String>,
}

/// With its line in the file.
type Row = (u64, Vec<String>);

/// Gives warnings too, about the rows that were passed over.
pub fn read(bytes: &[u8]) -> Result<(Vec<Person>, Vec<String>)> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        return Err(Problem::unprocessable("this is a spreadsheet's own file; save it as CSV and send that"));
    }
    let text = text::decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
    if text.contains('\0') {
        return Err(Problem::unprocessable("this is not a text file; save the roster as CSV"));
    }
    let rows = rows(&text)?;
    let layout = Layout::of(&rows);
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

/// Single spaces, and nothing unprintable.
pub fn tidy(name: &str) -> String {
    let words =
        name.split(|letter: char| letter.is_whitespace() || letter.is_control() || "\u{200b}\u{feff}".contains(letter));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Those that are not empty.
fn rows(text: &str) -> Result<Vec<Row>> {
    // Excel reads and writes a first line that names the separator.
    let declared = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next());
    let parse = |separator: u8| -> Vec<Row> {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let line = |record: &csv::StringRecord| {
            // A record's position is that of any empty lines before it.
            record.position().map_or(0, |at| {
                at.line() + text.bytes().skip(at.byte() as usize).take_while(|byte| *byte == b'\n').count() as u64
            })
        };
        let records = reader.records().flatten().skip(declared.iter().count());
        let rows = records.map(|record| {
            (line(&record), record.iter().map(|cell| tidy(crate::spreadsheet::unguarded(cell))).collect::<Vec<_>>())
        });
        rows.filter(|(_, cells)| filled(cells) > 0).take(MOST_PEOPLE + 21).collect()
    };
    // Names may hold commas, so a comma is the separator only if nothing else splits as many rows.
    let candidates = declared.map_or_else(|| vec![b',', b'|', b';', b'\t'], |separator| vec![separator]);
    let split_rows = |rows: &Vec<Row>| rows.iter().filter(|(_, cells)| cells.len() > 1).count();
    let rows = candidates.into_iter().map(parse).max_by_key(split_rows).unwrap_or_default();
    if rows.len() > MOST_PEOPLE + 20 {
        return Err(Problem::too_large(format!("a roster may have at most {MOST_PEOPLE} students")));
    }
    // An open quotation mark takes all the rest of the file into its cell.
    let last_line = rows.last().map_or(1, |(line, _)| *line);
    let rest =
        Vec::from_iter(text.lines().skip(last_line as usize - 1).filter(|line| line.contains(char::is_alphabetic)));
    if rest.len() > 1 && rest.concat().matches('"').count() % 2 == 1 {
        return Err(Problem::unprocessable(format!("line {last_line}: a quotation mark is not closed")));
    }
    // One column of "Surname, Name" under a heading is not split at its commas.
    let is_one_column = rows.iter().take(3).any(|(_, cells)| cells.len() == 1 && Layout::under(cells).is_some())
        && !rows.iter().any(|(_, cells)| {
            cells.iter().any(|cell| is_email(cell)) || (cells.len() > 1 && Layout::under(cells).is_some())
        });
    Ok(if is_one_column && !text.contains([';', '\t']) { parse(b'\t') } else { rows })
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

fn is_email(cell: &str) -> bool {
    cell.len() <= 254
        && cell
            .split_once('@')
            .is_some_and(|(user, host)| !user.is_empty() && host.contains('.') && !cell.contains([' ', ',', ';']))
}
