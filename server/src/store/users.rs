//! Users and their tokens. Only a token's hash is kept; being long and random, it needs no salt.

use std::collections::HashSet;

use anyhow::Result;
use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Store, from_word, hash_of, new_id, random_hex, word};

/// The earliest teacher other than `?1`.
pub(super) const HEIR: &str = "(SELECT id FROM users WHERE role = 'teacher' AND id IS NOT ?1 ORDER BY rowid LIMIT 1)";
/// Of each kind, for one user. The oldest make room.
const MOST_TOKENS: u32 = 50;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct User {
    pub id: String,
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    #[default]
    Student,
    Teacher,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TokenKind {
    /// For scripts, and in a sign-in link.
    Personal,
    /// Good for signing in once.
    Invitation,
    /// In a browser's cookie.
    Session,
}

impl TokenKind {
    pub const SESSION_DAYS: i64 = 30;
}

impl Store {
    /// Adds all or none, and gives each one's token. Whatever has no owner goes to the first teacher.
    pub fn add_users(&self, people: &[(String, Option<String>, Role)], kind: TokenKind) -> Result<Vec<(User, String)>> {
        let added = self.writing(None, &[], |transaction, _| {
            let add = |(name, email, role): &(String, Option<String>, Role)| {
                let user = User { id: new_id()?, name: name.clone(), email: email.clone(), role: *role };
                transaction.execute(
                    "INSERT INTO users (id, name, email, role) VALUES (?1, ?2, ?3, ?4)",
                    params![user.id, name, email, word(role)],
                )?;
                let token = add_token(transaction, &user.id, kind)?;
                Ok((user, token))
            };
            people.iter().map(add).collect()
        });
        added.and_then(|added| self.adopt_orphans().and(Ok(added)))
    }

    /// In the order in which they were added.
    pub fn users(&self) -> Result<Vec<User>> {
        self.select("SELECT id, name, email, role FROM users ORDER BY rowid", [], |(id, name, email, role)| {
            Ok(User { id, name, email, role: from_word(role)? })
        })
    }

    pub fn user_with_token(&self, token: &str) -> Result<Option<(User, TokenKind)>> {
        let query = "SELECT id, name, email, role, kind FROM tokens JOIN users ON id = user_id
            WHERE hash = ?1 AND (kind != 'session' OR tokens.created_at > unixepoch() - ?2 * 86400)";
        let found = self.select(
            query,
            params![hash_of(token.as_bytes()), TokenKind::SESSION_DAYS],
            |(id, name, email, role, kind)| Ok((User { id, name, email, role: from_word(role)? }, from_word(kind)?)),
        );
        Ok(found?.pop())
    }

    /// The ids of the users who have a way to sign in, an unused invitation aside.
    pub fn users_with_tokens(&self) -> Result<HashSet<String>> {
        let query = "SELECT DISTINCT user_id FROM tokens WHERE kind = 'personal' OR (kind = 'session' AND created_at > unixepoch() - ?1 * 86400)";
        self.select(query, [TokenKind::SESSION_DAYS], |(id,)| Ok(id)).map(HashSet::from_iter)
    }

    pub fn add_token(&self, user: &str, kind: TokenKind) -> Result<String> {
        add_token(&self.database(), user, kind)
    }

    /// Says whether there was one.
    pub fn revoke_token(&self, token: &str) -> Result<bool> {
        Ok(self.database().execute("DELETE FROM tokens WHERE hash = ?1", [hash_of(token.as_bytes())])? > 0)
    }

    pub fn revoke_tokens(&self, user: &str) -> Result<()> {
        Ok(self.database().execute("DELETE FROM tokens WHERE user_id = ?1", [user]).map(drop)?)
    }

    /// There is one at most, and it belongs to no user.
    pub fn new_metrics_token(&self) -> Result<String> {
        let token = new_token()?;
        let query = "INSERT OR REPLACE INTO metrics_token (rowid, hash) VALUES (1, ?1)";
        self.database().execute(query, [hash_of(token.as_bytes())])?;
        Ok(token)
    }

    pub fn revoke_metrics_token(&self) -> Result<()> {
        Ok(self.database().execute("DELETE FROM metrics_token", []).map(drop)?)
    }

    pub fn is_metrics_token(&self, token: &str) -> Result<bool> {
        Ok(self
            .database()
            .prepare_cached("SELECT 1 FROM metrics_token WHERE hash = ?1")?
            .exists([hash_of(token.as_bytes())])?)
    }

    pub fn update_user(&self, user: &User) -> Result<()> {
        let values = params![user.id, user.name, word(user.role)];
        Ok(self.database().execute("UPDATE users SET name = ?2, role = ?3 WHERE id = ?1", values).map(drop)?)
    }

    /// Their scenes and pictures go to the first teacher, and their jobs are deleted.
    pub fn delete_user(&self, user: &str) -> Result<()> {
        let mut database = self.database();
        let transaction = database.transaction()?;
        hand_over(&transaction, Some(user), &["scenes", "assets"])?;
        transaction.execute("DELETE FROM users WHERE id = ?1", [user])?;
        Ok(transaction.commit()?)
    }

    /// Gives the first teacher what was made while nobody had to sign in.
    pub fn adopt_orphans(&self) -> Result<()> {
        hand_over(&self.database(), None, &["scenes", "assets", "jobs"])
    }
}

fn hand_over(database: &Connection, from: Option<&str>, tables: &[&str]) -> Result<()> {
    for table in tables {
        database.execute(&format!("UPDATE {table} SET owner = {HEIR} WHERE owner IS ?1"), [from])?;
    }
    Ok(())
}

fn new_token() -> Result<String> {
    Ok(format!("fl_{}", random_hex::<24>()?))
}

fn add_token(database: &Connection, user: &str, kind: TokenKind) -> Result<String> {
    let (token, most) = (new_token()?, if kind == TokenKind::Invitation { 1 } else { MOST_TOKENS });
    database.execute(
        "INSERT INTO tokens (hash, user_id, kind) VALUES (?1, ?2, ?3)",
        params![hash_of(token.as_bytes()), user, word(kind)],
    )?;
    database.execute(
        "DELETE FROM tokens WHERE rowid IN (SELECT rowid FROM tokens WHERE user_id = ?1 AND kind = ?2 ORDER BY rowid DESC LIMIT -1 OFFSET ?3)",
        params![user, word(kind), most],
    )?;
    Ok(token)
}
