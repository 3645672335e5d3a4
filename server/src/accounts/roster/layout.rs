//! Finds where in a roster the names are.

use std::cmp::Reverse;

use super::cells::{Row, filled, is_email};

/// Headings, in lower case and without spaces or punctuation.
#[rustfmt::skip]
const WHOLE_NAME: &[&str] = &[
    "fullname", "student", "students", "studentname", "displayname", "participant", "фио", "піб", "студент", "студенты",
    "ученик", "фамилияимя", "фамилияиимя", "фамилияимяотчество", "имяфамилия", "имяифамилия", "полноеимя",
];
/// These may be a whole name, or a surname.
const ANY_NAME: &[&str] = &["name", "names", "姓名", "名字", "学生姓名", "學生姓名", "氏名", "名前", "이름", "성명"];
#[rustfmt::skip]
const GIVEN_NAME: &[&str] = &[
    "firstname", "firstnames", "givenname", "givennames", "forename", "forenames", "middlename", "middlenames", "first",
    "vorname", "prénom", "nombre", "nome", "imię", "имя", "отчество", "імя", "побатькові", "име", "презиме",
];
#[rustfmt::skip]
const SURNAME: &[&str] = &[
    "lastname", "familyname", "surname", "last", "nachname", "nom", "apellido", "apellidos", "cognome", "nazwisko",
    "фамилия", "прізвище",
];
const EMAIL: &[&str] = &["email", "emailaddress", "mail", "почта", "элпочта", "электроннаяпочта"];
const MOST_ROWS_ABOVE_HEADINGS: usize = 20;

pub struct Layout {
    /// The first row of people.
    pub start: usize,
    /// The columns that together make a name.
    pub name: Vec<usize>,
    pub email: Option<usize>,
    pub has_headings: bool,
}

pub fn key(cell: &str) -> String {
    cell.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), "")
}

impl Layout {
    pub fn of(rows: &[Row]) -> Self {
        // "Student" may be a role too, and then other rows have it in the same place.
        let is_repeated = |own: &[String], column: usize| {
            rows.iter().any(|(_, other)| other != own && other.len() > 1 && other.get(column) == own.get(column))
        };
        let candidates = rows.iter().take(MOST_ROWS_ABOVE_HEADINGS).enumerate().filter_map(|(index, (_, cells))| {
            let found = Self { start: index + 1, ..Self::under(cells)? };
            let is_role = found.name.iter().any(|column| is_repeated(cells, *column));
            // A title may be a heading's word, as in "Students", and then the real headings follow it.
            let order = if filled(cells) > 1 { Ok(Reverse(index)) } else { Err(index) };
            (!is_role).then(|| ((found.name.len() + found.email.iter().count(), order.is_ok(), order), found))
        });
        candidates.max_by_key(|(rank, _)| *rank).map(|(_, found)| found).unwrap_or_else(|| {
            let (start, name) = guess(rows);
            Self { start, name, email: None, has_headings: false }
        })
    }

    /// None unless these are headings.
    pub fn under(cells: &[String]) -> Option<Self> {
        let keys = Vec::from_iter(cells.iter().map(|cell| key(cell)));
        let among =
            |words: &[&str]| Vec::from_iter((0..keys.len()).filter(|column| words.contains(&keys[*column].as_str())));
        let (any, given, surnames, emails) = (among(ANY_NAME), among(GIVEN_NAME), among(SURNAME), among(EMAIL));
        let whole = cells.iter().position(|cell| names_whole(cell)).or(among(WHOLE_NAME).first().copied());
        let mut name = match whole {
            _ if !given.is_empty() && !surnames.is_empty() => [given, surnames].concat(),
            // "Student" beside "Name" is the heading of a number.
            Some(whole) if any.is_empty() && surnames.is_empty() => vec![whole],
            _ => [any, given, surnames].concat(),
        };
        if cells.iter().any(|cell| is_email(cell)) || (name.is_empty() && emails.is_empty()) {
            return None;
        }
        if name.is_empty() {
            name.extend((0..cells.len()).find(|column| !emails.contains(column) && keys[*column].chars().count() > 2));
        }
        name.sort();
        Some(Self { start: 0, name, email: emails.first().copied(), has_headings: true })
    }
}

/// Such as "Name of student" or "Ф.И.О. обучающегося".
fn names_whole(cell: &str) -> bool {
    let words = Vec::from_iter(cell.split([' ', '_', '\'', '’']).map(key));
    let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
    let is_about_another =
        has(&["first", "given", "last", "family", "user", "преподавателя", "руководителя", "куратора"]);
    !is_about_another && (has(&["фио", "піб"]) || (has(&["name"]) && has(&["student", "participant", "pupil", "full"])))
}

/// Without headings: the first row of names, and the columns that hold only words.
fn guess(rows: &[Row]) -> (usize, Vec<usize>) {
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
