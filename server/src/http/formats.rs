//! The forms in which tables can be asked for.

use serde::Deserialize;
use utoipa::ToSchema;

pub const CSV: &str = "text/csv; charset=utf-8";

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TableFormat {
    Json,
    Csv,
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum StudyFormat {
    Json,
    Csv,
    Svg,
}
