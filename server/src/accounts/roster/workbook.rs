//! The rows of a spreadsheet's own file: .xlsx, .xls or .ods.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetVisible, Sheets};

use super::cells::{Row, check_length, filled, tidy};
use super::layout::Layout;
use crate::problem::{Problem, Result};

const MOST_UNPACKED_BYTES: u64 = 64 << 20;
/// Names and addresses come before a grade book's marks.
const MOST_COLUMNS: u32 = 100;
const MOST_SHEETS: usize = 20;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0])
}

/// Those of the first sheet with a heading for names, or else of the first that is not empty. With several sheets a
/// warning says which was read.
pub fn rows(bytes: &[u8]) -> Result<(Vec<Row>, Option<String>)> {
    check_unpacked_size(bytes)?;
    // A reader's panic on a damaged file is that file's fault, not the server's.
    let mut sheets = std::panic::catch_unwind(|| sheets(bytes)).unwrap_or_else(|_| Err(unreadable("it is damaged")))?;
    sheets.retain(|(_, rows)| !rows.is_empty());
    let count = sheets.len();
    let chosen = sheets.iter().position(|(_, rows)| Layout::of(rows).has_headings).unwrap_or(0);
    let (name, rows) = sheets.into_iter().nth(chosen).unwrap_or_default();
    check_length(rows.len())?;
    Ok((rows, (count > 1).then(|| format!("the file has {count} sheets, and only `{}` was read", tidy(&name)))))
}

/// The visible ones, with their names.
fn sheets(bytes: &[u8]) -> Result<Vec<(String, Vec<Row>)>> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|_| unreadable("it is damaged, protected by a password, or no spreadsheet"))?;
    let visible = workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names = Vec::from_iter(visible.take(MOST_SHEETS).map(|sheet| sheet.name.clone()));
    let sheet = |name: String| {
        let mut rows = BTreeMap::<u32, Vec<String>>::new();
        for_each_cell(&mut workbook, &name, |(row, column), cell| {
            if column < MOST_COLUMNS && check_length(rows.len()).is_ok() && cell != Data::Empty {
                let cells = rows.entry(row).or_default();
                cells.resize(cells.len().max(column as usize + 1), String::new());
                cells[column as usize] = tidy(&cell.to_string());
            }
        })
        .map_err(unreadable)?;
        let numbered = rows.into_iter().map(|(row, cells)| (u64::from(row) + 1, cells));
        Ok((name, numbered.filter(|(_, cells)| filled(cells) > 0).collect()))
    };
    names.into_iter().map(sheet).collect()
}

fn for_each_cell(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    mut take: impl FnMut((u32, u32), Data),
) -> Result<(), calamine::Error> {
    // A range has room for every cell up to the farthest, which in an .xlsx file may be the seventeen billionth.
    if let Sheets::Xlsx(workbook) = workbook {
        let Ok(mut cells) = workbook.worksheet_cells_reader(sheet) else { return Ok(()) };
        while let Some(cell) = cells.next_cell()? {
            take(cell.get_position(), cell.get_value().clone().into());
        }
        return Ok(());
    }
    let range = workbook.worksheet_range(sheet)?;
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().for_each(|(row, column, cell)| take((top + row as u32, left + column as u32), cell.clone()));
    Ok(())
}

fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    let mut room = MOST_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(unreadable)?.take(room + 1);
        let unpacked = std::io::copy(&mut member, &mut std::io::sink()).map_err(unreadable)?;
        room = room.checked_sub(unpacked).ok_or_else(|| {
            Problem::too_large(format!(
                "the spreadsheet unpacks to more than {} MiB; save the list as CSV",
                MOST_UNPACKED_BYTES >> 20
            ))
        })?;
    }
    Ok(())
}

fn unreadable(reason: impl std::fmt::Display) -> Problem {
    Problem::unprocessable(format!("the file cannot be read: {reason}. Save the roster as .xlsx, .ods or CSV"))
}
