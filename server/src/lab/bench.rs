//! Renders and times views of one scene, and measures them against a reference.

use std::sync::Arc;

use farlight_protocol::stream::Counters;
use farlight_protocol::text::excerpt;
use farlight_protocol::{Errors, Format, Invalid, Raytrace, Reference, RenderRequest, Technique};
use farlight_render::{Picture, difference};
use farlight_scenes::{Scene, View};
use image::RgbImage;
use serde::Serialize;
use utoipa::ToSchema;

use crate::accounts::Caller;
use crate::blocking::{blocking, blocking_with};
use crate::engine::milliseconds;
use crate::library::Recent;
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Rendered, Urgency};
use crate::store::hash_of;
use crate::studio::Studio;

/// Every picture is held in memory several times over, and sent as text.
const MOST_PIXELS: u32 = 2048 * 2048;

pub struct Lab {
    studio: Arc<Studio>,
    /// Converged pictures take far longer than all the rest, and the same one is often wanted again.
    references: Recent<RgbImage>,
}

pub struct Bench {
    lab: Arc<Lab>,
    caller: Caller,
    scene: Arc<Scene>,
    /// Tells the scene at this revision from all others.
    version: String,
    reference: Reference,
    uploaded: Option<Arc<RgbImage>>,
    repeats: u32,
}

#[derive(Serialize, ToSchema)]
pub struct Measurement {
    #[serde(flatten)]
    pub errors: Errors,
    /// The median over the repeats, without waiting and encoding. A first render, which may compile shaders and draw
    /// shadow maps, is left out.
    pub render_ms: f32,
    pub samples: u32,
    #[serde(skip_serializing_if = "Counters::is_empty")]
    pub counters: Counters,
}

impl Lab {
    pub fn new(studio: Arc<Studio>) -> Self {
        Self { studio, references: Recent::new(128 << 20) }
    }
}

impl Bench {
    pub async fn new(lab: Arc<Lab>, id: String, caller: Caller, reference: Reference, repeats: u32) -> Result<Self> {
        let (wanted, image) = (id.clone(), reference.image.clone());
        let load = move |studio: &Studio| {
            let uploaded = image.map(|id| {
                studio.library.with_assets(|assets| {
                    let missing = || {
                        Invalid::new(
                            "reference.image",
                            format!("there is no image `{}`; upload it with POST /images", excerpt(&id)),
                        )
                    };
                    Ok(Arc::new(difference::opaque(
                        assets.image(&id).ok_or_else(missing)?.pixels().map_err(Problem::internal)?,
                    )))
                })
            });
            Ok((studio.library.scene_and_revision(&wanted)?, uploaded.transpose()?))
        };
        let ((scene, revision), uploaded) = blocking_with(&lab.studio, load).await?;
        Ok(Self { lab, caller, scene, version: format!("{id} {revision}"), reference, uploaded, repeats })
    }

    /// The request as an 8-bit picture of the reference's size.
    pub fn sized(&self, mut request: RenderRequest) -> Result<RenderRequest, Invalid> {
        let given = self.uploaded.as_ref().map(|image| [image.width(), image.height()]);
        if let Some([width, height]) = given {
            (request.width, request.height) = (request.width.or(Some(width)), request.height.or(Some(height)));
        }
        let [width, height] = request.size();
        match given.filter(|given| *given != [width, height]) {
            Some([across, down]) => Err(Invalid::new(
                "reference.image",
                format!("has {across}×{down} pixels, and the request {width}×{height}"),
            )),
            None if u64::from(width) * u64::from(height) > MOST_PIXELS.into() => Err(Invalid::new(
                if given.is_some() { "reference.image" } else { "request.width" },
                format!("a compared picture may have at most {MOST_PIXELS} pixels, such as 2048×2048"),
            )),
            None => Ok(RenderRequest { format: Format::Png, ..request }),
        }
    }

    /// The request as the scene completes it.
    pub async fn resolve(&self, request: &RenderRequest) -> Result<RenderRequest> {
        let (scene, request) = (self.scene.clone(), request.clone());
        blocking_with(&self.lab.studio, move |studio| Ok(studio.resolve(&scene, &request)?.request)).await
    }

    pub async fn view(&self, request: RenderRequest) -> Result<View> {
        let (scene, caller) = (self.scene.clone(), self.caller.clone());
        blocking_with(&self.lab.studio, move |studio| studio.prepare(&scene, &request, &caller)).await
    }

    /// The true picture for `view`, with its camera, lights and surroundings.
    pub async fn reference(&self, view: &View) -> Result<Arc<RgbImage>> {
        if let Some(uploaded) = &self.uploaded {
            return Ok(uploaded.clone());
        }
        let technique = self
            .reference
            .technique
            .clone()
            .unwrap_or(Technique::Raytrace(Raytrace { denoise: false, ..Raytrace::default() }));
        let converged = if matches!(technique, Technique::Pathtrace(_)) { 512 } else { 128 };
        let samples = self.reference.samples.or(Some(converged.min(self.lab.studio.limits.max_samples)));
        // Another seed, or a contender's noise would be the reference's own and seem less than it is.
        let request = RenderRequest {
            technique: Some(technique),
            samples,
            multisample: None,
            seed: view.request.seed.wrapping_add(1),
            ..view.request.clone()
        };
        let (key, known) = (hash_of(format!("{} {request:?}", self.version).as_bytes()), &self.lab.references);
        if let Some(picture) = known.get(&key) {
            return Ok(picture);
        }
        let rendered = async { self.render(self.view(request).await?).await };
        let picture = rendered.await.map_err(|problem| problem.within("`reference`"))?.picture;
        let picture = blocking(|| to_image(picture)).await?;
        Ok(known.insert(&key, picture.len() as u64, picture))
    }

    pub async fn measure(&self, view: View, reference: &Arc<RgbImage>) -> Result<(Measurement, RgbImage)> {
        let (picture, mut times, reference) = (self.render(view.clone()).await?.picture, Vec::new(), reference.clone());
        for _ in 0..self.repeats {
            times.push(self.render(view.clone()).await?.worked);
        }
        times.sort();
        let render_ms = milliseconds((times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2);
        let finish = move || {
            let (samples, counters, picture) = (picture.samples, picture.counters, to_image(picture)?);
            Ok((
                Measurement { errors: difference::measure(&picture, &reference), render_ms, samples, counters },
                picture,
            ))
        };
        blocking(finish).await
    }

    pub async fn render(&self, view: View) -> Result<Rendered> {
        self.lab.studio.engine.render(Order::new(view, Urgency::Normal), &self.caller.account).await
    }
}

fn to_image(picture: Picture) -> Result<RgbImage> {
    picture
        .into_image()
        .map(|image| difference::opaque(&image))
        .ok_or_else(|| Problem::internal("a compared picture is not 8-bit"))
}
