//! What a technique costs, and how wrong it is.

mod bench;
mod chart;
mod study;

use std::sync::Arc;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use farlight_protocol::{Comparison, Format, RenderRequest, Technique};
use farlight_render::{Picture, difference};
use image::RgbImage;
use image::buffer::ConvertBuffer;
use serde::Serialize;
use utoipa::ToSchema;

pub use self::bench::Lab;
use self::bench::{Bench, Measurement};
pub use self::study::{Studied, study};
use crate::accounts::Caller;
use crate::blocking::blocking;
use crate::problem::Result;

#[derive(Serialize, ToSchema)]
pub struct Compared {
    /// In the order of `techniques`.
    results: Vec<Contender>,
    reference: ReferencePicture,
}

#[derive(Serialize, ToSchema)]
struct Contender {
    technique: Technique,
    #[serde(flatten)]
    measurement: Measurement,
    /// A PNG as a `data:` URL.
    picture: String,
    /// The same, of each pixel's error: black at 0, through purple at 4, red at 16 and orange at 36, to pale yellow from 64.
    heat_map: String,
}

#[derive(Serialize, ToSchema)]
struct ReferencePicture {
    width: u32,
    height: u32,
    /// A PNG as a `data:` URL.
    picture: String,
}

pub async fn compare(lab: Arc<Lab>, id: String, comparison: Comparison, caller: Caller) -> Result<Compared> {
    let Comparison { request, techniques, reference, repeats } = comparison;
    let bench = Bench::new(lab, id, caller, reference, repeats).await?;
    let (mut request, mut views, mut results) = (bench.sized(request)?, Vec::new(), Vec::new());
    // Techniques differ in the surroundings that they would choose.
    RenderRequest { environment: request.environment, background: request.background, .. } =
        bench.resolve(&request).await?;
    let blame = |index: usize| move |problem: crate::problem::Problem| problem.within(format!("`techniques[{index}]`"));
    for technique in &techniques {
        views.push(bench.view(RenderRequest { technique: Some(technique.clone()), ..request.clone() }).await?);
    }
    let truth = bench.reference(&views[0]).await?;
    for (index, (technique, view)) in techniques.into_iter().zip(views).enumerate() {
        let ((measurement, picture), truth) = (bench.measure(view, &truth).await.map_err(blame(index))?, truth.clone());
        let describe = move || {
            let heat_map = data_url(&difference::heat_map(&picture, &truth))?;
            Ok(Contender { technique, measurement, picture: data_url(&picture)?, heat_map })
        };
        results.push(blocking(describe).await?);
    }
    let reference = blocking(move || {
        Ok(ReferencePicture { width: truth.width(), height: truth.height(), picture: data_url(&truth)? })
    });
    Ok(Compared { results, reference: reference.await? })
}

fn data_url(picture: &RgbImage) -> Result<String> {
    let png = farlight_render::encode(Picture::opaque(picture.convert()), Format::Png, 100)?;
    Ok(format!("data:image/png;base64,{}", STANDARD.encode(png)))
}
