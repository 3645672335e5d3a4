//! An upload's files and parameters, from a raw or a multipart body.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{FromRequest, Multipart, Query, Request};
use axum::http::header;
use farlight_protocol::text::{self, excerpt};
use farlight_protocol::{Message, UpAxis, schema};
use farlight_scenes::{Files, UploadOptions};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::body;
use crate::app::App;
use crate::library::Upload;
use crate::problem::{Problem, Result};

const MAX_PARTS: usize = 10_000;

pub type Pairs = Vec<(String, String)>;

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UploadQuery {
    /// The name of a raw body's file. Without it the format is found from the content.
    #[schema(min_length = 1, max_length = 1000)]
    filename: Option<String>,
    /// The scene's name; by default its document's or its file's.
    #[schema(min_length = 1, max_length = 200)]
    name: Option<String>,
    /// The model to load, when the upload holds several.
    #[schema(max_length = 1000)]
    main: Option<String>,
    /// The axis that is up in the file.
    up: Option<UpAxis>,
    /// Which of a glTF file's scenes to show, counted from 0.
    scene_index: Option<u32>,
}

impl Message for UploadQuery {}

/// The body as it came. A multipart body's plain fields count as query parameters.
pub struct Received {
    raw: Option<bytes::Bytes>,
    files: Files,
    pub parameters: Pairs,
}

impl FromRequest<Arc<App>> for Received {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let bytes = body::read(
            app,
            &parts.headers,
            body,
            app.limits.max_upload_bytes,
            "compress the model, or raise --max-upload",
        )
        .await?;
        let Query(parameters) = Query::try_from_uri(&parts.uri).map_err(Problem::bad_request)?;
        let mut received = Self { raw: None, files: Files::default(), parameters };
        if parts
            .headers
            .get(header::CONTENT_TYPE)
            .is_some_and(|kind| kind.as_bytes().to_ascii_lowercase().starts_with(b"multipart/"))
        {
            received
                .read_parts(
                    Multipart::from_request(Request::from_parts(parts, Body::from(bytes)), app)
                        .await
                        .map_err(Problem::bad_request)?,
                )
                .await?;
        } else {
            received.raw = Some(bytes);
        }
        Ok(received)
    }
}

impl Received {
    async fn read_parts(&mut self, mut multipart: Multipart) -> Result<()> {
        let broken = |error: axum::extract::multipart::MultipartError| {
            Problem::bad_request(format!("the multipart body is damaged: {}", error.body_text()))
        };
        for _ in 0..=MAX_PARTS {
            let Some(part) = multipart.next_field().await.map_err(broken)? else { return Ok(()) };
            let (field, path) = (part.name().unwrap_or_default().to_owned(), part.file_name().map(str::to_owned));
            let contents = part.bytes().await.map_err(broken)?;
            match path.or_else(|| (field == "document").then(|| "scene.json".into())).filter(|_| field != "request") {
                Some(path) if self.files.contains(&path) => {
                    return Err(Problem::bad_request(format!(
                        "two files are called `{}`; give each its folder in its name",
                        excerpt(&path)
                    )));
                }
                Some(path) => self.files.insert(&path, contents),
                None => self.parameters.push((field, text::decode(&contents).into_owned())),
            }
        }
        Err(Problem::too_large(format!("an upload may have at most {MAX_PARTS} files")))
    }

    /// Takes out the parameters that are not the upload's own.
    pub fn take_other_parameters(&mut self) -> Pairs {
        let known = schema::of::<UploadQuery>();
        self.parameters.extract_if(.., |(name, _)| known["properties"].get(name.as_str()).is_none()).collect()
    }

    pub fn into_upload(self) -> Result<Upload> {
        let UploadQuery { filename, name, main, up, scene_index } = UploadQuery::from_query(&self.parameters)?;
        let mut files = self.files;
        // With several files there is no raw body for `filename` to name, so it can only mean the main one.
        let main = main.or(filename
            .clone()
            .filter(|filename| self.raw.is_none() && files.contains(filename) && !filename.ends_with(".zip")));
        if let Some(raw) = self.raw {
            files.insert(filename.as_deref().unwrap_or("Untitled"), raw);
        }
        Ok(Upload { files, name, options: UploadOptions { main, up, scene_index } })
    }
}
