//! Signing in, and each user's account.

mod account;
mod caller;
pub mod enrolment;
mod roster;
mod throttle;

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex};

use tokio::sync::watch;

pub use self::account::{Account, JOBS_AT_ONCE};
pub use self::caller::{Caller, Identity};
use self::throttle::Throttle;
use crate::lock;
use crate::options::Quotas;
use crate::problem::{Problem, Result};
use crate::store::{Role, Store, TokenKind, User};

/// The start of the cookie's name. A cookie of just this name is accepted too.
pub const COOKIE: &str = "farlight_session";

pub struct Accounts {
    pub are_required: bool,
    /// Browsers send a host's cookies to all its ports, so each server there needs a name of its own for it.
    pub cookie_name: String,
    /// Signals that somebody may have lost access, so that open streams check theirs.
    pub changed: watch::Sender<()>,
    /// For the server's own work, and for everybody while nobody signs in.
    pub local: Arc<Account>,
    store: Arc<Store>,
    pub quotas: Quotas,
    guests: Arc<Account>,
    users: Mutex<HashMap<String, Arc<Account>>>,
    throttle: Throttle,
}

impl Accounts {
    pub fn new(store: Arc<Store>, are_required: bool, quotas: Quotas) -> Self {
        let (local, guests) = (Account::new(None), Account::new(Some(quotas)));
        Self {
            are_required,
            cookie_name: format!("{COOKIE}_{}", store.tag()),
            changed: watch::Sender::default(),
            local,
            store,
            quotas,
            guests,
            users: Mutex::default(),
            throttle: Throttle::default(),
        }
    }

    pub fn of(&self, user: &User) -> Arc<Account> {
        let (mut users, quotas) = (lock(&self.users), (user.role == Role::Student).then_some(self.quotas));
        let account = users.entry(user.id.clone()).or_insert_with(|| Account::new(quotas));
        if account.quotas.is_some() != quotas.is_some() {
            *account = Account::new(quotas);
        }
        account.clone()
    }

    /// The account that work for this owner is charged to. It blocks.
    pub fn of_owner(&self, owner: Option<&str>) -> Result<Arc<Account>> {
        let user = self.store.users()?.into_iter().find(|user| self.are_required && Some(user.id.as_str()) == owner);
        Ok(user.map_or_else(|| self.local.clone(), |user| self.of(&user)))
    }

    pub fn anonymous(&self) -> Caller {
        match self.are_required {
            true => Caller { identity: Identity::Guest, account: self.guests.clone() },
            false => Caller { identity: Identity::Local, account: self.local.clone() },
        }
    }

    /// None if the token is not in force. It blocks.
    pub fn caller_with(&self, token: &str) -> Result<Option<Caller>> {
        let found = self.store.user_with_token(token)?.filter(|(_, kind)| *kind != TokenKind::Invitation);
        Ok(found.map(|(user, _)| Caller { account: self.of(&user), identity: Identity::User(user, token.into()) }))
    }

    /// The caller as they stand now, or an error if they have been revoked. It blocks.
    pub fn confirm(&self, caller: &Caller) -> Result<Caller> {
        let Identity::User(_, token) = &caller.identity else { return Ok(caller.clone()) };
        self.caller_with(token)?
            .ok_or_else(|| Problem::unauthorized("you have been signed out; sign in again with your link"))
    }

    /// Gives a token for a cookie. It blocks.
    pub fn sign_in(&self, token: &str, from: IpAddr) -> Result<String> {
        match self.store.user_with_token(token)? {
            Some((user, TokenKind::Personal)) => Ok(self.store.add_token(&user.id, TokenKind::Session)?),
            Some((user, TokenKind::Invitation)) if self.store.revoke_token(token)? => {
                Ok(self.store.add_token(&user.id, TokenKind::Session)?)
            }
            _ => Err(self.refuse(from)),
        }
    }

    /// A good token always gets in, so that one student cannot lock out a class behind the same address.
    pub fn refuse(&self, from: IpAddr) -> Problem {
        match self.throttle.is_exceeded_by_failure(from) {
            true => Problem::too_many(
                "too many sign-ins have failed from your address; wait a minute, and check the link or token",
            ),
            false => {
                Problem::unauthorized("this link or token is unknown, used up or revoked; ask a teacher for a new one")
            }
        }
    }

    /// Gives a one-time token for the first teacher, unless some teacher can sign in already.
    pub fn invite_teacher(&self) -> anyhow::Result<Option<String>> {
        let (users, able) = (self.store.users()?, self.store.users_with_tokens()?);
        let mut teachers = users.iter().filter(|user| user.role == Role::Teacher);
        self.store.adopt_orphans()?;
        if teachers.clone().any(|teacher| able.contains(&teacher.id)) {
            return Ok(None);
        }
        Ok(match teachers.next() {
            Some(teacher) => Some(self.store.add_token(&teacher.id, TokenKind::Invitation)?),
            None => self
                .store
                .add_users(&[("Teacher".into(), None, Role::Teacher)], TokenKind::Invitation)?
                .pop()
                .map(|(_, token)| token),
        })
    }
}

/// The token comes after `#`, which browsers never send, so that no proxy can log it.
pub fn sign_in_link(base: &str, token: &str) -> String {
    format!("{base}/#sign-in={token}")
}
