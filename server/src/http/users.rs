//! `/users`.

use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use farlight_protocol::Message;
use farlight_protocol::text::excerpt;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::AppState;
use super::access::{Member, Teacher};
use super::body::Checked;
use super::formats::{CSV, TableFormat};
use super::links::{self, Base};
use super::openapi::File;
use super::upload::{Pairs, Received};
use crate::accounts::Caller;
use crate::accounts::enrolment::{self, Enrolled, Enrolment, ImportOptions};
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::spreadsheet;
use crate::store::{Role, TokenKind, User, word};

const MOST_ROSTER_BYTES: usize = 8 << 20;

#[derive(Deserialize, ToSchema)]
pub struct NewUser {
    #[schema(min_length = 1, max_length = 200)]
    name: String,
    #[schema(max_length = 254)]
    email: Option<String>,
    #[serde(default)]
    role: Role,
}

#[derive(Deserialize, ToSchema)]
pub struct UserChange {
    #[schema(min_length = 1, max_length = 200)]
    name: Option<String>,
    role: Option<Role>,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TableQuery {
    /// `json` by default.
    format: Option<TableFormat>,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RosterQuery {
    /// `json` by default.
    format: Option<TableFormat>,
    /// A CSV file's encoding, such as `GBK` or `windows-1251`. By default Unicode, or else a guess.
    #[schema(min_length = 1, max_length = 40)]
    encoding: Option<String>,
    /// Only reads the file, and makes no accounts.
    preview: Option<bool>,
}

impl Message for RosterQuery {}
impl Message for NewUser {}
impl Message for UserChange {}
impl Message for TableQuery {}

/// List users
#[utoipa::path(
    get, path = "/users", tag = "Accounts", params(TableQuery),
    responses((status = 200, description = "In the order in which they were added", content((Vec<User> = "application/json"), (String = "text/csv")))),
)]
pub async fn list_users(State(app): AppState, _: Teacher, Query(pairs): Query<Pairs>) -> Result<Response> {
    let (format, users) = (TableQuery::from_query(&pairs)?.format, app.blocking(|app| Ok(app.store.users()?)).await?);
    if format != Some(TableFormat::Csv) {
        return Ok(Json(users).into_response());
    }
    let rows = users.into_iter().map(|user| vec![user.name, user.email.unwrap_or_default(), word(user.role)]);
    let table = spreadsheet::write([["name", "email", "role"].map(String::from).to_vec()].into_iter().chain(rows));
    Ok((links::attachment("users", "csv", CSV), table).into_response())
}

/// Add a user
#[utoipa::path(post, path = "/users", tag = "Accounts", request_body = NewUser, responses((status = 201, description = "With their token", body = Enrolled)))]
pub async fn create_user(
    State(app): AppState,
    _: Teacher,
    Base(base): Base,
    Checked(new): Checked<NewUser>,
) -> Result<(StatusCode, Json<Enrolled>)> {
    let email = new.email.map(|email| email.trim().to_lowercase()).filter(|email| !email.is_empty());
    let (user, token) = app.blocking(move |app| enrolment::add(&app.store, &new.name, email, new.role)).await?;
    Ok((StatusCode::CREATED, Json(Enrolled::new(user, Some(token), &base))))
}

/// Import a roster
///
/// The body is an .xlsx, .xls or .ods file, or CSV as a spreadsheet saves it. Students who have an account already keep it,
/// and get no new link. If a preview has an `encoding`, check the names before importing.
#[utoipa::path(
    post, path = "/users/import", tag = "Accounts", params(RosterQuery),
    request_body(content((File = "text/csv"), (File = "application/octet-stream"))),
    responses((status = 200, description = "The students and their links", content((Enrolment = "application/json"), (String = "text/csv")))),
)]
pub async fn import_roster(
    State(app): AppState,
    Teacher(caller): Teacher,
    Base(base): Base,
    mut received: Received,
) -> Result<Response> {
    let RosterQuery { format, encoding, preview } = RosterQuery::from_query(&received.take_other_parameters())?;
    let (upload, is_preview) = (received.into_upload()?, preview.unwrap_or(false));
    let import = move |app: &App, _: &Caller| match upload.files.iter().collect::<Vec<_>>().as_slice() {
        [(_, file)] if file.len() > MOST_ROSTER_BYTES => Err(Problem::too_large("a roster may have at most 8 MiB")),
        [(_, file)] => enrolment::import(
            &app.store,
            file,
            ImportOptions { base: &base, encoding: encoding.as_deref(), is_preview },
        ),
        _ => Err(Problem::bad_request("send exactly one file")),
    };
    let enrolment = app.importing(&caller, import).await?;
    Ok(match format {
        Some(TableFormat::Csv) => (links::attachment("sign-in links", "csv", CSV), enrolment.csv).into_response(),
        _ => Json(enrolment).into_response(),
    })
}

/// Rename a user, or change their role
#[utoipa::path(patch, path = "/users/{id}", tag = "Accounts", request_body = UserChange, responses((status = 200, description = "As changed", body = User)))]
pub async fn change_user(
    State(app): AppState,
    Teacher(caller): Teacher,
    Path(id): Path<String>,
    Checked(change): Checked<UserChange>,
) -> Result<Json<User>> {
    let work = move |app: &App| {
        let user = find(app, &id, &caller)?;
        if change.role == Some(Role::Student) {
            refuse_own(&user, &caller)?;
        }
        let name = enrolment::checked_name(change.name.as_ref().unwrap_or(&user.name))?;
        let user = User { name, role: change.role.unwrap_or(user.role), ..user };
        app.store.update_user(&user)?;
        app.accounts.changed.send_replace(());
        Ok(user)
    };
    app.blocking(work).await.map(Json)
}

/// Remove a user
///
/// Their scenes and pictures go to the first teacher, and their jobs are deleted.
#[utoipa::path(delete, path = "/users/{id}", tag = "Accounts", responses((status = 204, description = "They are gone")))]
pub async fn delete_user(State(app): AppState, Teacher(caller): Teacher, Path(id): Path<String>) -> Result<StatusCode> {
    let work = move |app: &App| {
        let user = find(app, &id, &caller)?;
        refuse_own(&user, &caller)?;
        cancel_all(app, &user)?;
        app.store.delete_user(&id)?;
        app.accounts.changed.send_replace(());
        Ok(StatusCode::NO_CONTENT)
    };
    app.blocking(work).await
}

/// Make a further token and link
///
/// For yourself, or as a teacher for anybody. Earlier ones keep working.
#[utoipa::path(post, path = "/users/{id}/tokens", tag = "Accounts", responses((status = 201, description = "With the token", body = Enrolled)))]
pub async fn create_token(
    State(app): AppState,
    Member(caller): Member,
    Base(base): Base,
    Path(id): Path<String>,
) -> Result<(StatusCode, Json<Enrolled>)> {
    let work = move |app: &App| {
        Ok(Enrolled::new(find(app, &id, &caller)?, Some(app.store.add_token(&id, TokenKind::Personal)?), &base))
    };
    Ok((StatusCode::CREATED, Json(app.blocking(work).await?)))
}

/// Revoke all of a user's tokens, links and sign-ins
///
/// Their open streams are closed, and their scenes stay.
#[utoipa::path(delete, path = "/users/{id}/tokens", tag = "Accounts", responses((status = 204, description = "None works any more")))]
pub async fn revoke_tokens(State(app): AppState, Member(caller): Member, Path(id): Path<String>) -> Result<StatusCode> {
    app.blocking(move |app| Ok(app.store.revoke_tokens(&find(app, &id, &caller)?.id)?)).await?;
    app.accounts.changed.send_replace(());
    Ok(StatusCode::NO_CONTENT)
}

/// The caller, or for a teacher anybody.
pub fn find(app: &App, id: &str, caller: &Caller) -> Result<User> {
    if caller.id() != Some(id) {
        caller.require_teacher()?;
    }
    let found = app.store.users()?.into_iter().find(|user| user.id == id);
    found.ok_or_else(|| Problem::not_found(format!("there is no user `{}`; GET /api/v1/users lists them", excerpt(id))))
}

/// This is what keeps a class from being left without a teacher.
fn refuse_own(user: &User, caller: &Caller) -> Result<()> {
    match caller.id() == Some(&user.id) {
        true => {
            Err(Problem::conflict("you cannot remove yourself or give up being a teacher; another teacher can do that"))
        }
        false => Ok(()),
    }
}

pub fn cancel_all(app: &App, user: &User) -> Result<()> {
    app.jobs.unfinished_of(Some(&user.id)).iter().try_for_each(|job| app.jobs.cancel(job))?;
    app.accounts.of(user).cancel_frames();
    Ok(())
}
