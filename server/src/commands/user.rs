use std::io::Write;

use anyhow::{Context, Result};

use super::{Failure, announce};
use crate::accounts::enrolment;
use crate::options::{UserAction, UserOptions};
use crate::store::{self, Role, Store, TokenKind, User, word};

pub fn user(UserOptions { action, data, public_url }: UserOptions) -> Result<()> {
    let folder = data.folder()?;
    if !matches!(action, UserAction::Add { .. } | UserAction::Import { .. }) {
        store::expect_data(&folder)?;
    }
    let open = if matches!(action, UserAction::List) { Store::open_to_read } else { Store::open_beside_server };
    let store = open(&folder).with_context(|| format!("cannot use the data in {}", folder.display()))?;
    match action {
        UserAction::Add { name, teacher } => {
            let name = enrolment::checked_name(&name).map_err(Failure::of)?;
            if store.users()?.iter().any(|user| user.name == name) {
                return Err(Failure::Refused(format!(
                    "`{name}` has an account already; `farlight user token` gives them a new token"
                ))
                .into());
            }
            let role = if teacher { Role::Teacher } else { Role::Student };
            hand_over(&enrolment::add(&store, &name, None, role).map_err(Failure::of)?.1)?;
        }
        UserAction::Import { roster } => {
            let base = public_url
                .ok_or_else(|| Failure::Usage("give --public-url, the address with which the links begin".into()))?;
            let file = std::fs::read(&roster).with_context(|| format!("cannot read {}", roster.display()))?;
            let enrolment = enrolment::import(&store, &file, &base).map_err(Failure::of)?;
            enrolment.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
            hand_over(enrolment.csv.trim_end())?;
        }
        UserAction::List => {
            store.users()?.iter().for_each(|user| announce(format!("{}\t{}\t{}", user.id, word(user.role), user.name)))
        }
        UserAction::Token { user } => hand_over(&store.add_token(&find(&store, &user)?.id, TokenKind::Personal)?)?,
        UserAction::Revoke { user } => store.revoke_tokens(&find(&store, &user)?.id)?,
    }
    Ok(())
}

/// Tokens are not stored, so this is the only copy.
fn hand_over(tokens: &str) -> Result<()> {
    writeln!(std::io::stdout(), "{tokens}")
        .context("the tokens could not be written; `farlight user token` makes new ones")
}

fn find(store: &Store, wanted: &str) -> Result<User> {
    let mut found: Vec<User> =
        store.users()?.into_iter().filter(|user| user.id == wanted || user.name == wanted).collect();
    let fault = if found.is_empty() { "nobody is" } else { "several users are" };
    let refusal =
        || Failure::Refused(format!("{fault} called `{wanted}`; give an id from `farlight user list`")).into();
    found.pop().filter(|_| found.is_empty()).ok_or_else(refusal)
}
