//! Adding users, one by one or from a roster.

use farlight_protocol::Invalid;
use serde::Serialize;
use utoipa::ToSchema;

use super::roster::{self, Roster, RosterEncoding};
use super::sign_in_link;
use crate::problem::Result;
use crate::spreadsheet;
use crate::store::{Role, Store, TokenKind, User, word};

/// A user with a new way to sign in. Only its hash is kept, so it cannot be shown again.
#[derive(Serialize, ToSchema)]
pub struct Enrolled {
    #[serde(flatten)]
    pub user: User,
    /// For `Authorization: Bearer`. Absent for someone on a roster who had an account already.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token: Option<String>,
    /// The same token as a link for a browser.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Enrolment {
    /// In the roster's order. A preview has none.
    pub users: Vec<Enrolled>,
    /// Everybody on the roster, as they were read.
    pub people: Vec<Listed>,
    /// Absent for Unicode, and for a spreadsheet's own file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<RosterEncoding>,
    /// The rows that were passed over, and what was guessed.
    pub warnings: Vec<String>,
    /// The users and their links, for a spreadsheet or a mail merge.
    pub csv: String,
}

#[derive(Serialize, ToSchema)]
pub struct Listed {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    /// They had no account before.
    pub is_new: bool,
}

#[derive(Clone, Copy)]
pub struct ImportOptions<'a> {
    /// The server's address.
    pub base: &'a str,
    pub encoding: Option<&'a str>,
    /// Makes no accounts.
    pub is_preview: bool,
}

impl Enrolled {
    /// `base` is the server's address.
    pub fn new(user: User, token: Option<String>, base: &str) -> Self {
        Self { user, link: token.as_ref().map(|token| sign_in_link(base, token)), token }
    }
}

pub fn checked_name(name: &str) -> Result<String, Invalid> {
    let name = roster::tidy(name);
    match name.chars().count() {
        1..=roster::LONGEST_NAME => Ok(name),
        _ => Err(Invalid::new("name", format!("must have 1 to {} characters", roster::LONGEST_NAME))),
    }
}

pub fn add(store: &Store, name: &str, email: Option<String>, role: Role) -> Result<(User, String)> {
    Ok(store.add_users(&[(checked_name(name)?, email, role)], TokenKind::Personal)?.remove(0))
}

/// Those who have an account keep it, so a roster can be imported again when someone joins the class.
pub fn import(
    store: &Store,
    file: &[u8],
    ImportOptions { base, encoding, is_preview }: ImportOptions<'_>,
) -> Result<Enrolment> {
    let (Roster { people, mut warnings, encoding }, mut known) = (roster::read(file, encoding)?, store.users()?);
    if let Some(RosterEncoding { name, .. }) = encoding.as_ref().filter(|encoding| encoding.is_guess && !is_preview) {
        warnings
            .push(format!("the file is not in Unicode, and its encoding was guessed to be {name}; check the names"));
    }
    let (mut rows, mut listed) = (Vec::<Option<User>>::new(), Vec::new());
    for (index, roster::Person { name, email }) in people.iter().enumerate() {
        if email.is_some() && people[..index].iter().any(|earlier| earlier.email == *email && earlier.name == *name) {
            warnings.push(format!("{name} is listed twice, and was added once"));
            continue;
        }
        // Namesakes are told apart by their addresses, or else by their order.
        let is_shared = people.iter().any(|other| other.email == *email && other.name != *name);
        let same_address = |user: &User| email.is_some() && user.email == *email && (!is_shared || user.name == *name);
        let same_name = |user: &User| user.name == *name && (email.is_none() || user.email.is_none());
        let found = known.iter().position(same_address).or_else(|| known.iter().position(same_name));
        listed.push(Listed { name: name.clone(), email: email.clone(), is_new: found.is_none() });
        rows.push(found.map(|index| known.remove(index)));
    }
    let users = if is_preview { Vec::new() } else { enrol(store, &listed, rows, base)? };
    let row = |Enrolled { user, link, .. }: &Enrolled| {
        vec![
            user.name.clone(),
            user.email.clone().unwrap_or_default(),
            word(user.role),
            link.clone().unwrap_or_default(),
        ]
    };
    let csv = spreadsheet::write(
        [["name", "email", "role", "link"].map(String::from).to_vec()].into_iter().chain(users.iter().map(row)),
    );
    Ok(Enrolment { users, people: listed, encoding, warnings, csv })
}

/// `accounts` has, for each of `listed`, the one that they had before.
fn enrol(store: &Store, listed: &[Listed], accounts: Vec<Option<User>>, base: &str) -> Result<Vec<Enrolled>> {
    let newcomers = listed.iter().filter(|person| person.is_new);
    let newcomers = Vec::from_iter(newcomers.map(|person| (person.name.clone(), person.email.clone(), Role::Student)));
    let mut added =
        store.add_users(&newcomers, TokenKind::Personal)?.into_iter().map(|(user, token)| (user, Some(token)));
    let all = accounts.into_iter().filter_map(|known| known.map(|user| (user, None)).or_else(|| added.next()));
    Ok(all.map(|(user, token)| Enrolled::new(user, token, base)).collect())
}
