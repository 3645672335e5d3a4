//! Finding objects, faces, edges and vertices: in a picture, or in a list.

use std::ops::RangeInclusive;

use axum::Json;
use axum::extract::{Path, Query, State};
use farlight_protocol::text::excerpt;
use farlight_protocol::{
    Element, ElementKind, Invalid, MeasureRequest, Measured, Message, ObjectSummary, PickRequest, Picked, RenderRequest,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::AppState;
use super::access::Readable;
use super::body::Checked;
use super::upload::Pairs;
use crate::problem::{Problem, Result};

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    /// How many matches to skip.
    offset: Option<u32>,
    /// The most to give; 100 by default.
    #[schema(minimum = 1, maximum = 1000)]
    limit: Option<u32>,
    /// Ids and ranges, such as `3, 10-20`. For objects, part of a name will do too.
    #[schema(max_length = 2000)]
    search: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct ObjectPage {
    /// Of all matches.
    total: u32,
    items: Vec<ObjectSummary>,
}

#[derive(Serialize, ToSchema)]
pub struct ElementPage {
    /// Of all matches.
    total: u32,
    items: Vec<Element>,
}

impl Message for PageQuery {}

impl PageQuery {
    fn search(&self) -> &str {
        self.search.as_deref().unwrap_or_default().trim()
    }

    /// None if the search is not a list of ids. An empty one matches everything.
    fn ranges(&self) -> Option<Vec<RangeInclusive<u32>>> {
        let range = |part: &str| {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
        };
        if self.search().is_empty() {
            Some(vec![0..=u32::MAX])
        } else {
            self.search().split([',', ';']).filter(|part| !part.trim().is_empty()).map(range).collect()
        }
    }

    /// The number of matches, and those on this page.
    fn page<T>(&self, matches: impl Iterator<Item = T>) -> (u32, Vec<T>) {
        let (first, most) = (self.offset.unwrap_or(0), self.limit.unwrap_or(100) as usize);
        matches.fold((0, Vec::new()), |(total, mut items), item| {
            items.extend((total >= first && items.len() < most).then_some(item));
            (total + 1, items)
        })
    }
}

/// Pick by a click or a box
///
/// A click casts the ray of one pixel. Vertices and edges are found within 12 pixels of it.
#[utoipa::path(
    post, path = "/scenes/{id}/pick", tag = "Editing", request_body = PickRequest,
    responses((status = 200, description = "What is there", body = Picked)),
)]
pub async fn pick(
    State(app): AppState,
    Readable { id, .. }: Readable,
    Checked(pick): Checked<PickRequest>,
) -> Result<Json<Picked>> {
    let work = move |app: &crate::app::App| {
        let scene = app.library.scene(&id)?;
        // Elements are those of the scene at rest, though the camera may circle with time.
        let eye = app.library.view(&scene, &pick.request)?.eye;
        let view = app.library.view(
            &scene,
            &RenderRequest { time: 0.0, animation: None, technique: Some(Default::default()), ..pick.request.clone() },
        )?;
        Ok(scene.workpiece().pick(&farlight_scenes::View { eye, ..view }, &pick))
    };
    app.blocking(work).await.map(Json)
}

/// Measure a selection
#[utoipa::path(
    post, path = "/scenes/{id}/measure", tag = "Editing", request_body = MeasureRequest,
    responses((status = 200, description = "What is left of it, and where", body = Measured)),
)]
pub async fn measure(
    State(app): AppState,
    Readable { id, .. }: Readable,
    Checked(request): Checked<MeasureRequest>,
) -> Result<Json<Measured>> {
    app.blocking(move |app| Ok(app.library.scene(&id)?.workpiece().measure(&request.selection))).await.map(Json)
}

/// List a scene's objects
#[utoipa::path(
    get, path = "/scenes/{id}/objects", tag = "Editing", params(PageQuery),
    responses((status = 200, description = "One page of them", body = ObjectPage)),
)]
pub async fn list_objects(
    State(app): AppState,
    Readable { id, .. }: Readable,
    Query(pairs): Query<Pairs>,
) -> Result<Json<ObjectPage>> {
    let query = PageQuery::from_query(&pairs)?;
    let work = move |app: &crate::app::App| {
        let (scene, ranges, wanted) =
            (app.library.scene(&id)?, query.ranges().unwrap_or_default(), query.search().to_lowercase());
        let matches = scene.workpiece().objects().filter(|(id, object)| {
            ranges.iter().any(|range| range.contains(id)) || object.name.to_lowercase().contains(&wanted)
        });
        let (total, objects) = query.page(matches);
        Ok(ObjectPage { total, items: objects.into_iter().map(|(id, object)| object.summary(id)).collect() })
    };
    app.blocking(work).await.map(Json)
}

/// List an object's vertices, edges or faces
#[utoipa::path(
    get, path = "/scenes/{id}/objects/{object}/{kind}", tag = "Editing",
    params(("object" = u32, Path), ("kind" = String, Path, description = "`vertices`, `edges` or `faces`"), PageQuery),
    responses((status = 200, description = "One page of them, by id", body = ElementPage)),
)]
pub async fn list_elements(
    State(app): AppState,
    Readable { id, .. }: Readable,
    Path((_, object, kind)): Path<(String, u32, String)>,
    Query(pairs): Query<Pairs>,
) -> Result<Json<ElementPage>> {
    let kind = match kind.as_str() {
        "vertices" => ElementKind::Vertex,
        "edges" => ElementKind::Edge,
        "faces" => ElementKind::Face,
        other => {
            return Err(Problem::not_found(format!(
                "an object has `vertices`, `edges` and `faces`, not `{}`",
                excerpt(other)
            )));
        }
    };
    let query = PageQuery::from_query(&pairs)?;
    let ranges = query.ranges().ok_or_else(|| Invalid::new("search", "must be ids and ranges, such as `3, 10-20`"))?;
    let work = move |app: &crate::app::App| {
        let scene = app.library.scene(&id)?;
        let object = scene.workpiece().object(object).map_err(|fault| Problem::not_found(fault.reason))?;
        let (total, ids) = query.page(object.ids(kind).filter(|id| ranges.iter().any(|range| range.contains(id))));
        Ok(ElementPage { total, items: ids.into_iter().map(|id| object.element(kind, id)).collect() })
    };
    app.blocking(work).await.map(Json)
}
