//! Writes CSV that spreadsheets open as it was meant.

/// A cell that begins so would be run as a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// The byte-order mark is what makes Excel read it as UTF-8.
pub fn write(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    // Where semicolons separate columns, an unquoted one would begin a new cell, and that could be a formula.
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.into_iter().map(guarded)).expect("the rows are equally long");
    }
    format!("\u{feff}{}", String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail")))
}

fn guarded(cell: String) -> String {
    let is_number = cell.parse::<f64>().is_ok_and(f64::is_finite) && !cell.starts_with('+');
    if cell.starts_with(FORMULA_STARTS) && !is_number { format!("'{cell}") } else { cell }
}

/// The text of a cell that [`write`] may have made.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell)
}
