//! What rosters of every format come to: rows of tidy cells.

use crate::problem::{Problem, Result};

const MOST_PEOPLE: usize = 5000;
/// With titles and headings.
pub const MOST_ROWS: usize = MOST_PEOPLE + 20;

/// With its line in the file.
pub type Row = (u64, Vec<String>);

pub fn check_length(rows: usize) -> Result<()> {
    match rows > MOST_ROWS {
        true => Err(Problem::too_large(format!("a roster may have at most {MOST_PEOPLE} students"))),
        false => Ok(()),
    }
}

/// Single spaces, and nothing unprintable.
pub fn tidy(name: &str) -> String {
    let words =
        name.split(|letter: char| letter.is_whitespace() || letter.is_control() || "\u{200b}\u{feff}".contains(letter));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

pub fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

pub fn is_email(cell: &str) -> bool {
    cell.len() <= 254
        && cell
            .split_once('@')
            .is_some_and(|(user, host)| !user.is_empty() && host.contains('.') && !cell.contains([' ', ',', ';']))
}
