//! Pearson's chi-square test of each of the shaders' samplers against the density that is claimed for it.

use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_scenes::{Files, Limits, Scene, View};

use wgpu::BufferUsages;

use super::stage::{Options, Stage, TRACE, Transport};
use super::sums::{Extent, Sums};
use crate::band::Band;
use crate::gpu::{ComputeRecipe, Gpu, Pace, Shader, USUAL_STEP, shader};
use crate::resident::flags;

static SHADER: Shader = shader!("samplers" after TRACE: "tests/samplers");

const BINS: usize = 16;
const SIDE: usize = BINS * 24;
const SAMPLERS: [&str; 10] = [
    "cosine",
    "cone",
    "disc",
    "triangle",
    "environment",
    "emitters",
    "plastic",
    "rough metal",
    "brushed metal",
    "clearcoat",
];

fn view() -> View {
    // Emitters of different size and brightness, neither of which hides the other from the origin.
    let document = r#"{"objects": [
        {"type": "plane", "size": [4, 3], "transform": {"translation": [0.3, 1, 0]}, "material": {"emissive": [1, 1, 1]}},
        {"type": "plane", "size": [2, 5], "transform": {"translation": [0, -0.9, 0.5]}, "material": {"emissive": [3, 0, 5]}}
    ]}"#;
    let request =
        format!(r#"{{"width": {SIDE}, "height": {SIDE}, "environment": {{"type": "studio", "rotation": 40}}}}"#);
    let scene =
        Scene::load(SceneDocument::from_json(document.as_bytes()).unwrap(), &Files::default(), &Limits::default())
            .unwrap();
    View::new(&scene, &RenderRequest::from_json(request.as_bytes()).unwrap(), &mut ()).unwrap()
}

/// How many standard deviations the statistic lies above its mean. `results` are as `samplers.wgsl` writes them.
fn excess(results: &[[f32; 4]]) -> f64 {
    let mut bins = [(0.0, 0.0); BINS * BINS];
    for (index, [x, y, density, _]) in results.iter().enumerate() {
        let bin_of = |share: f32| ((share * BINS as f32) as usize).min(BINS - 1);
        bins[bin_of(*y) * BINS + bin_of(*x)].0 += 1.0;
        bins[index / SIDE * BINS / SIDE * BINS + index % SIDE * BINS / SIDE].1 += f64::from(*density);
    }
    // Thin bins, and all that the density does not cover, make one more.
    let mut cells: Vec<(f64, f64)> = bins.into_iter().filter(|(_, expected)| *expected >= 10.0).collect();
    let rest = cells
        .iter()
        .fold((results.len() as f64, results.len() as f64), |rest, cell| (rest.0 - cell.0, rest.1 - cell.1));
    assert!(rest.1 > -0.005 * results.len() as f64 && cells.len() > 30, "the density integrates to more than 1");
    if rest.0 > 0.002 * results.len() as f64 {
        cells.push((rest.0, rest.1.max(1.0)));
    }
    let statistic: f64 = cells.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).sum();
    (statistic - cells.len() as f64) / (2.0 * cells.len() as f64).sqrt()
}

#[test]
fn every_sampler_follows_its_density() {
    let (gpu, view) = (Gpu::open(&Default::default()).unwrap(), view());
    let band = Band::whole([SIDE as u32; 2]);
    let sums = Sums::new(&gpu, band, Extent::Light).unwrap();
    let stage =
        Stage::new(&gpu, &view, band, Options { transport: Transport::Paths, ..Options::default() }, &sums).unwrap();
    let (written, bytes) = (sums.per_pixel()[0], (16 * SIDE * SIDE) as u64);
    let read_back = gpu.scratch_buffer(BufferUsages::MAP_READ, bytes).unwrap();
    for (number, name) in (0..).zip(SAMPLERS) {
        let features = (flags::HAS_CLEARCOAT | flags::HAS_ANISOTROPY) as i32;
        let constants = vec![("SAMPLER", number), ("FEATURES", features), ("HAS_PANORAMA", 1)];
        let mut recipe = ComputeRecipe { entry: "test_sampler", constants, ..stage.recipe.clone() };
        recipe.shaders[0] = &SHADER;
        let pipeline = gpu.compute_pipeline(&recipe);
        let mut step = gpu.step(&Pace::new(1.0), USUAL_STEP);
        stage.set_up(&mut step);
        stage.dispatch(&mut step, &pipeline, stage.tracing, [(SIDE * SIDE / 64) as u32, 1]);
        step.encoder.copy_buffer_to_buffer(written, 0, &read_back, 0, bytes);
        step.submit(Some(&read_back)).wait(&gpu).unwrap();
        let mut results: Vec<[f32; 4]> = bytemuck::pod_collect_to_vec(&read_back.get_mapped_range(..).unwrap());
        read_back.unmap();
        assert!(excess(&results) < 4.0, "{name}: {}", excess(&results));

        // The test must be able to fail: a sampler that is off by a fiftieth of the square does.
        results.iter_mut().for_each(|[_, y, ..]| *y = (*y - 0.02).max(0.0));
        assert!(excess(&results) > 10.0, "{name}, shifted: {}", excess(&results));
    }
}
