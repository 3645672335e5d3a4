//! Reads a class list as spreadsheets save it.

use farlight_protocol::text;

use crate::problem::{Problem, Result};

const MOST_PEOPLE: usize = 5000;
pub const LONGEST_NAME: usize = 200;

/// Headings, in lower case and without spaces or punctuation.
#[rustfmt::skip]
const WHOLE_NAME: &[&str] = &[
    "fullname", "student", "students", "studentname", "displayname", "participant", "фио", "піб", "студент", "студенты",
    "ученик", "фиостудента", "фамилияимя", "фамилияиимя", "фамилияимяотчество", "имяфамилия", "имяифамилия", "полноеимя",
];
#[rustfmt::skip]
const NAME_PART: &[&str] = &[
    "name", "names", "firstname", "givenname", "forename", "middlename", "lastname", "familyname", "surname", "first", "last",
    "vorname", "nachname", "nom", "prénom", "nombre", "apellido", "apellidos", "nome", "cognome", "imię", "nazwisko",
    "имя", "фамилия", "отчество", "імя", "прізвище", "побатькові", "име", "презиме", "姓名", "氏名",
];
const EMAIL: &[&str] = &["email", "emailaddress", "mail", "почта", "элпочта", "электроннаяпочта"];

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
    let heading =
        rows.iter().take(20).enumerate().filter_map(|(index, (_, cells))| Some((index, name_columns(cells)?)));
    // A title may be a heading's word too, as in "Students", and then the real headings follow it.
    let (start, columns) = match heading.max_by_key(|(index, _)| (filled(&rows[*index].1), *index)) {
        Some((index, columns)) => (index + 1, columns),
        None => guess_layout(&rows),
    };
    let mut warnings =
        Vec::from_iter(rows[..start].iter().filter(|(_, cells)| name_columns(cells).is_none()).map(|(line, cells)| {
            format!("line {line} was taken for a title: {}", text::excerpt(cells.join(" ").trim()))
        }));
    let mut people = Vec::new();
    for (line, cells) in &rows[start..] {
        let parts = columns.iter().filter_map(|column| cells.get(*column)).filter(|part| !part.is_empty());
        let email = cells.iter().find(|cell| is_email(cell)).map(|email| email.to_lowercase());
        let name = Some(parts.cloned().collect::<Vec<_>>().join(" "))
            .filter(|name| !name.is_empty())
            .or_else(|| email.clone());
        match name {
            Some(name) if name.chars().count() > LONGEST_NAME => {
                return Err(Problem::unprocessable(format!(
                    "line {line}: a name may have at most {LONGEST_NAME} characters; is a quotation mark not closed?"
                )));
            }
            Some(name) => people.push(Person { name, email }),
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
    // One column of "Surname, Name" under a heading is not split at its commas.
    let is_one_column = rows.iter().take(3).any(|(_, cells)| cells.len() == 1 && name_columns(cells).is_some())
        && !rows.iter().any(|(_, cells)| {
            cells.iter().any(|cell| is_email(cell)) || (cells.len() > 1 && name_columns(cells).is_some())
        });
    Ok(if is_one_column && !text.contains([';', '\t']) { parse(b'\t') } else { rows })
}

/// If these are headings, the columns that together make a name.
fn name_columns(cells: &[String]) -> Option<Vec<usize>> {
    let keys = Vec::from_iter(
        cells.iter().map(|cell| cell.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), "")),
    );
    let among =
        |words: &[&str]| Vec::from_iter((0..keys.len()).filter(|column| words.contains(&keys[*column].as_str())));
    let (whole, parts) = (among(WHOLE_NAME), among(NAME_PART));
    // "Student" beside "Name" is the heading of a number.
    let columns = if parts.is_empty() { whole.into_iter().take(1).collect() } else { parts };
    let beside_email =
        || (0..cells.len()).find(|column| !among(EMAIL).contains(column) && keys[*column].chars().count() > 2);
    match columns.is_empty() {
        _ if cells.iter().any(|cell| is_email(cell)) => None,
        false => Some(columns),
        true if among(EMAIL).is_empty() => None,
        true => Some(beside_email().into_iter().collect()),
    }
}

/// Without headings: the first row of names, and the columns that hold only words.
fn guess_layout(rows: &[Row]) -> (usize, Vec<usize>) {
    let usual = rows.get(rows.len() / 2).map_or(0, |(_, cells)| filled(cells));
    let has_digit = |cell: &String| cell.contains(|letter: char| letter.is_ascii_digit());
    let rest_have_digits = rows.iter().skip(1).any(|(_, cells)| cells.iter().any(has_digit));
    let is_title = |(_, cells): &&Row| {
        filled(cells) == 1 && (usual > 1 || (rows.len() > 1 && !rest_have_digits && cells.iter().any(has_digit)))
    };
    let start = rows.iter().take_while(is_title).count();
    let column = |index: usize| {
        rows[start..].iter().filter_map(move |(_, cells)| cells.get(index)).filter(|cell| !cell.is_empty())
    };
    let is_wordy = |index: &usize| column(*index).any(|cell| cell.contains(char::is_alphabetic) && !is_email(cell));
    let wordy =
        Vec::from_iter((0..rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0).min(50)).filter(is_wordy));
    let plain = Vec::from_iter(wordy.iter().copied().filter(|index| !column(*index).all(has_digit)));
    let candidates = if plain.is_empty() { wordy } else { plain };
    // A column of whole names stands alone. Otherwise surname, name and patronymic follow each other.
    let is_whole = candidates
        .first()
        .is_some_and(|first| 2 * column(*first).filter(|cell| cell.contains(' ')).count() > column(*first).count());
    let varies =
        |index: &usize| column(*index).count() == 1 || column(*index).any(|cell| Some(cell) != column(*index).next());
    let further = candidates.iter().copied().skip(1).filter(|index| !is_whole && varies(index)).take(2);
    (start, candidates.first().copied().into_iter().chain(further).collect())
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
