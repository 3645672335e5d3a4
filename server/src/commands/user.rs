use std::io::{IsTerminal, Write};

use anyhow::{Context, Result};

use super::{Failure, announce};
use crate::accounts::enrolment::{self, ImportOptions};
use crate::options::{UserAction, UserOptions};
use crate::store::{self, Role, Store, TokenKind, User, word};

pub fn user(UserOptions { action, data, public_url }: UserOptions) -> Result<()> {
    let folder = data.folder()?;
    if !matches!(
        action,
        UserAction::Add { .. } | UserAction::Import { .. } | UserAction::MetricsToken { revoke: false }
    ) {
        store::expect_data(&folder)?;
    }
    let only_reads = matches!(action, UserAction::List | UserAction::Import { preview: true, .. });
    // A preview may also come before there is any data.
    let open =
        if only_reads && store::expect_data(&folder).is_ok() { Store::open_to_read } else { Store::open_beside_server };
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
        UserAction::Import { roster, encoding, preview } => {
            let no_base = || Failure::Usage("give --public-url, the address with which the links begin".into());
            let base = &public_url.or(preview.then(String::new)).ok_or_else(no_base)?;
            let file = std::fs::read(&roster).with_context(|| format!("cannot read {}", roster.display()))?;
            import(&store, &file, ImportOptions { base, encoding: encoding.as_deref(), is_preview: preview })?;
        }
        UserAction::MetricsToken { revoke: false } => hand_over(&store.new_metrics_token()?)?,
        UserAction::MetricsToken { revoke: true } => store.revoke_metrics_token()?,
        UserAction::List => {
            store.users()?.iter().for_each(|user| announce(format!("{}\t{}\t{}", user.id, word(user.role), user.name)))
        }
        UserAction::Token { user } => hand_over(&store.add_token(&find(&store, &user)?.id, TokenKind::Personal)?)?,
        UserAction::Revoke { user } => store.revoke_tokens(&find(&store, &user)?.id)?,
    }
    Ok(())
}

/// Names in a guessed encoding are shown first. At a terminal the teacher is asked; a script goes on.
fn import(store: &Store, file: &[u8], options: ImportOptions<'_>) -> Result<()> {
    let preview = enrolment::import(store, file, ImportOptions { is_preview: true, ..options }).map_err(Failure::of)?;
    let guess = preview.encoding.filter(|encoding| encoding.is_guess);
    if let Some(guess) = &guess {
        eprintln!("The file is not in Unicode, and was read as {}. --encoding chooses another:", guess.name);
        guess.choices.iter().for_each(|choice| eprintln!("  {:14}{:24}{}", choice.name, choice.script, choice.sample));
    }
    if options.is_preview {
        preview.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        preview.people.iter().for_each(|person| announce(&person.name));
        return Ok(());
    }
    if guess.is_some() {
        eprintln!("The names read as:");
        preview.people.iter().for_each(|person| eprintln!("  {}", person.name));
        if std::io::stdin().is_terminal() && std::io::stderr().is_terminal() && !confirm("Make these accounts?")? {
            return Err(Failure::Refused("no accounts were made".into()).into());
        }
    }
    let enrolment = enrolment::import(store, file, options).map_err(Failure::of)?;
    enrolment.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    hand_over(enrolment.csv.trim_end())
}

fn confirm(question: &str) -> Result<bool> {
    eprint!("{question} [y/N] ");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    Ok(answer.trim_start().starts_with(['y', 'Y']))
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
