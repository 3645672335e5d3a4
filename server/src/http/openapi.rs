//! The API description: generated from the routes, and completed with what they all have in common.

use std::sync::Arc;

use axum::http::header;
use axum::{Extension, response::IntoResponse};
use farlight_protocol::stream::{ClientMessage, FrameHeader, ServerMessage};
use farlight_protocol::{ExportFormat, RenderRequest, UpAxis, schema};
use serde_json::{Value, json};
use utoipa::openapi::{Content, Ref, RefOr, ResponseBuilder, ResponsesBuilder};
use utoipa::{IntoResponses, OpenApi, ToSchema};

use super::formats::{StudyFormat, TableFormat};
use crate::jobs::results::ResultFormat;
use crate::problem::{self, Problem};

/// Routes whose query holds a render request.
const QUERIED: [&str; 2] = ["render_upload", "render_scene_by_query"];

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Farlight",
        description = "Keeps 3D scenes on the GPU and sends pictures of them. Y is up, angles are degrees, and colours are linear RGB."
    ),
    components(schemas(
        Problem,
        File,
        UpAxis,
        ExportFormat,
        ResultFormat,
        TableFormat,
        StudyFormat,
        ClientMessage,
        ServerMessage,
        FrameHeader
    ))
)]
struct Base;

/// A file's bytes.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
pub struct File(#[expect(dead_code, reason = "only its schema is used")] Vec<u8>);

/// The answer of every route that renders.
pub struct Picture;

#[derive(Clone)]
pub struct Description(Arc<str>);

impl IntoResponses for Picture {
    fn responses() -> std::collections::BTreeMap<String, RefOr<utoipa::openapi::Response>> {
        let response = ResponseBuilder::new().description("The picture, with a `Server-Timing` header");
        let with =
            |response: ResponseBuilder, kind| response.content(kind, Content::new(Some(Ref::from_schema_name("File"))));
        ResponsesBuilder::new()
            .response("200", ["image/png", "image/jpeg", "image/x-exr"].into_iter().fold(response, with))
            .build()
            .into()
    }
}

/// Get this description
#[utoipa::path(get, path = "/openapi.json", tag = "Service", responses((status = 200, description = "OpenAPI 3.1", body = Object)))]
pub async fn get_openapi(Extension(description): Extension<Description>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/json")], description.0.to_string())
}

/// `prefix` is the path under which a proxy offers the server.
pub fn complete(routes: utoipa::openapi::OpenApi, prefix: &str) -> Description {
    let mut document = json!(Base::openapi().merge_from(routes));
    if let Some(schemas) = document["components"]["schemas"].as_object_mut() {
        schema::normalize(schemas);
    }
    document["components"]["securitySchemes"] = json!({ "token": { "type": "http", "scheme": "bearer" } });
    // None is needed on a server without accounts.
    document["security"] = json!([{ "token": [] }, {}]);
    if !prefix.is_empty() {
        document["servers"] = json!([{ "url": prefix }]);
    }
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        for operation in item.as_object_mut().into_iter().flat_map(|item| item.values_mut()) {
            let content = json!({ problem::MEDIA_TYPE: { "schema": { "$ref": "#/components/schemas/Problem" } } });
            operation["responses"]["default"] = json!({ "description": "Why the request failed", "content": content });
            let mut parameters = operation["parameters"].as_array().cloned().unwrap_or_default();
            if path.contains("{id}") {
                parameters
                    .insert(0, json!({ "name": "id", "in": "path", "required": true, "schema": { "type": "string" } }));
            }
            for kind in parameters.iter_mut().filter(|parameter| parameter["name"] == "kind") {
                kind["schema"]["enum"] = json!(["vertices", "edges", "faces"]);
            }
            if QUERIED.iter().any(|name| operation["operationId"] == *name) {
                parameters.extend(request_parameters());
            }
            operation["parameters"] = parameters.into();
        }
    }
    Description(document.to_string().into())
}

/// The render request's plain fields, and `request` for all the rest.
fn request_parameters() -> Vec<Value> {
    let request = schema::of::<RenderRequest>();
    let fields = request["properties"].as_object().into_iter().flatten();
    let plain =
        fields.filter(|(_, field)| field["type"].as_str().is_some_and(|kind| kind != "object" && kind != "array"));
    let parameter = |(name, field): (&String, &Value)| {
        let mut field = field.clone();
        let description =
            field.as_object_mut().and_then(|field| field.shift_remove("description")).unwrap_or(json!(""));
        json!({ "name": name, "in": "query", "description": description, "schema": field })
    };
    let whole = json!({ "name": "request", "in": "query", "description": "A whole render request as JSON.", "schema": { "type": "string" } });
    plain.map(parameter).chain([whole]).collect()
}
