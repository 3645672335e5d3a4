//! The rows of a CSV file, whatever separates its cells.

use super::cells::{MOST_ROWS, Row, check_length, filled, is_email, tidy};
use super::layout::Layout;
use crate::problem::{Problem, Result};

/// Those that are not empty.
pub fn rows(text: &str) -> Result<Vec<Row>> {
    if text.contains('\0') {
        return Err(Problem::unprocessable("this is not a text file; save the roster as CSV, .xlsx or .ods"));
    }
    let text = &text.replace("\r\n", "\n").replace('\r', "\n");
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
        rows.filter(|(_, cells)| filled(cells) > 0).take(MOST_ROWS + 1).collect()
    };
    // Names may hold commas, so a comma is the separator only if nothing else splits as many rows.
    let candidates = declared.map_or_else(|| vec![b',', b'|', b';', b'\t'], |separator| vec![separator]);
    let split_rows = |rows: &Vec<Row>| rows.iter().filter(|(_, cells)| cells.len() > 1).count();
    let rows = candidates.into_iter().map(parse).max_by_key(split_rows).unwrap_or_default();
    check_length(rows.len())?;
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
