//! One parameter swept, with the time and the error at each value.

use std::sync::Arc;

use farlight_protocol::{
    Backdrop, Background, Camera, Display, Invalid, Raycast, RenderRequest, Shading, Study, Sweep, Technique,
};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use super::bench::{Bench, Lab, Measurement};
use super::chart::{self, Series};
use crate::accounts::Caller;
use crate::problem::Result;
use crate::spreadsheet;

const COVERAGE: &str = "coverage";
/// Of the small pictures in which coverage is counted.
const PROBE_WIDTH: u32 = 160;

#[derive(Serialize, ToSchema)]
pub struct Studied {
    parameter: String,
    /// In the order of `values`.
    rows: Vec<StudyRow>,
    /// The rows, for a spreadsheet.
    pub csv: String,
    /// A chart of time and error.
    pub svg: String,
}

#[derive(Serialize, ToSchema)]
struct StudyRow {
    /// For `coverage`, the share that was reached.
    value: Value,
    #[serde(flatten)]
    measurement: Measurement,
}

pub async fn study(lab: Arc<Lab>, id: String, study: Study, caller: Caller) -> Result<Studied> {
    let Study { request, parameter, values, reference, repeats } = study;
    let bench = Bench::new(lab, id, caller, reference, repeats).await?;
    let (base, mut views, mut rows) = (bench.sized(request)?, Vec::new(), Vec::new());
    if parameter == COVERAGE {
        for (index, value) in values.iter().enumerate() {
            let share = value.as_f64().filter(|share| *share > 0.0 && *share <= 1.0);
            let share =
                share.ok_or_else(|| Invalid::new(format!("values[{index}]"), "must be a share above 0 and up to 1"))?;
            let (camera, reached) = zoom(&bench, &base, share).await?;
            views.push((
                ((reached * 1e3).round() / 1e3).into(),
                bench.view(RenderRequest { camera: Some(camera), ..base.clone() }).await?,
            ));
        }
    } else {
        let sweep = Sweep { parameter: parameter.clone(), values };
        let resolved = bench.resolve(&base).await?;
        for (request, value) in sweep.requests(&base, &resolved)?.into_iter().zip(sweep.values) {
            views.push((value, bench.view(bench.sized(request)?).await?));
        }
    }
    for (index, (value, view)) in views.into_iter().enumerate() {
        let truth = bench.reference(&view).await?;
        let (measurement, _) =
            bench.measure(view, &truth).await.map_err(|problem| problem.within(format!("`values[{index}]`")))?;
        rows.push(StudyRow { value, measurement });
    }
    let series = |title, read: fn(&Measurement) -> f64| Series {
        title,
        values: rows.iter().map(|row| read(&row.measurement)).collect(),
    };
    let panels = [
        series("Render time (ms)", |found| found.render_ms.into()),
        series("Error (RMSE, 8-bit levels)", |found| found.errors.rmse),
    ];
    let svg = chart::draw(&parameter, &Vec::from_iter(rows.iter().map(|row| &row.value)), &panels);
    Ok(Studied { csv: table(&parameter, &rows), svg, parameter, rows })
}

/// The camera with which the scene covers most nearly `share` of the picture, and the share that it does cover.
async fn zoom(bench: &Bench, base: &RenderRequest, share: f64) -> Result<(Camera, f64)> {
    let ([width, height], camera) = (base.size(), bench.view(base.clone()).await?.request.camera.unwrap_or_default());
    let probe = RenderRequest {
        width: Some(PROBE_WIDTH),
        height: Some((PROBE_WIDTH * height / width).clamp(1, 4 * PROBE_WIDTH)),
        technique: Some(Technique::Raycast(Raycast::default())),
        shading: Shading::ObjectId,
        background: Some(Background::Named(Backdrop::Transparent)),
        display: Display::Solid,
        selection: Vec::new(),
        ..base.clone()
    };
    // Bisection on the logarithm of the view's height.
    let (mut range, mut best) = (-6f32..6f32, (camera.clone(), f64::INFINITY));
    for _ in 0..12 {
        let middle = range.start.midpoint(range.end);
        let fov_y = camera.fov_y.map(|angle| {
            (2.0 * ((angle.to_radians() / 2.0).tan() * middle.exp2()).atan()).to_degrees().clamp(0.01, 179.0)
        });
        let trial =
            Camera { fov_y, view_height: camera.view_height.map(|height| height * middle.exp2()), ..camera.clone() };
        let pixels = bench
            .render(bench.view(RenderRequest { camera: Some(trial.clone()), ..probe.clone() }).await?)
            .await?
            .picture
            .pixels;
        let covered = pixels.chunks(4).filter(|pixel| pixel[3] > 0).count() as f64 / (pixels.len() / 4) as f64;
        range = if covered >= share { middle..range.end } else { range.start..middle };
        if (covered - share).abs() <= (best.1 - share).abs() {
            best = (trial, covered);
        }
    }
    Ok(best)
}

fn table(parameter: &str, rows: &[StudyRow]) -> String {
    let headings = [parameter, "render_ms", "rmse", "psnr", "ssim", "samples", "pixels_visited", "triangles_tested"];
    let cells = |StudyRow { value, measurement: Measurement { errors, render_ms, samples, counters } }: &StudyRow| {
        let [visited, tested] = [counters.pixels_visited, counters.triangles_tested]
            .map(|count| count.map(|count| count.to_string()).unwrap_or_default());
        let [rmse, psnr, ssim] = [errors.rmse, errors.psnr, errors.ssim].map(|figure| format!("{figure:.4}"));
        vec![Sweep::label(value), render_ms.to_string(), rmse, psnr, ssim, samples.to_string(), visited, tested]
    };
    spreadsheet::write([headings.map(String::from).to_vec()].into_iter().chain(rows.iter().map(cells)))
}
