//! Comparing techniques.

use axum::Json;
use axum::extract::{Query, State};
use axum::response::{IntoResponse, Response};
use farlight_protocol::{Comparison, Message, Study};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::access::Readable;
use super::body::Checked;
use super::formats::{CSV, StudyFormat};
use super::upload::Pairs;
use super::{AppState, links};
use crate::lab::{self, Compared, Studied};
use crate::problem::Result;

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct StudyQuery {
    /// `json` by default, which holds the other two as well.
    format: Option<StudyFormat>,
}

impl Message for StudyQuery {}

/// Compare techniques
///
/// Renders one view with each, times it, and measures it against a reference.
#[utoipa::path(
    post, path = "/scenes/{id}/compare", tag = "Lab", request_body = Comparison,
    responses((status = 200, description = "The figures and pictures", body = Compared)),
)]
pub async fn compare(
    State(app): AppState,
    scene: Readable,
    Checked(comparison): Checked<Comparison>,
) -> Result<Json<Compared>> {
    lab::compare(app.lab.clone(), scene.id, comparison, scene.caller).await.map(Json)
}

/// Study a parameter
///
/// Gives the render time and the error at each of its values.
#[utoipa::path(
    post, path = "/scenes/{id}/study", tag = "Lab", params(StudyQuery), request_body = Study,
    responses((status = 200, description = "The figures", content((Studied = "application/json"), (String = "text/csv"), (String = "image/svg+xml")))),
)]
pub async fn study(
    State(app): AppState,
    scene: Readable,
    Query(pairs): Query<Pairs>,
    Checked(study): Checked<Study>,
) -> Result<Response> {
    let format = StudyQuery::from_query(&pairs)?.format;
    let studied = lab::study(app.lab.clone(), scene.id, study, scene.caller).await?;
    Ok(match format {
        Some(StudyFormat::Csv) => (links::attachment("study", "csv", CSV), studied.csv).into_response(),
        Some(StudyFormat::Svg) => (links::attachment("study", "svg", "image/svg+xml"), studied.svg).into_response(),
        _ => Json(studied).into_response(),
    })
}
