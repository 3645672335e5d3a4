//! What the rasteriser draws into, which depends on what is done with the result.

use std::sync::Arc;

use farlight_protocol::Format;
use farlight_scenes::View;
use glam::Vec4;
use wgpu::TextureFormat;

use super::draws::Draws;
use super::variant::Stage;
use crate::Result;
use crate::band::Band;
use crate::film::Developer;
use crate::gpu::{
    Area, Binding, Call, Canvas, Constants, Cost, Drawing, Gpu, Layout, Pass, Recipe, Shader, TEXEL, Target,
    TextureSpec, shader,
};

pub static RESOLVE: Shader = shader!("resolve": "common/math", "common/whole_target", "raster/resolve");
static LAYOUT: Layout = Layout { label: "resolve", bindings: &[Binding::Samples] };

pub struct Targets {
    /// In each pixel of `color` and `depth`. With more than one, the scene is drawn once and shaded once a pixel.
    pub samples: u32,
    pub format: TextureFormat,
    /// The result of drawing the scene once.
    pub drawn: Arc<Target>,
    /// That is the finished picture, tone-mapped and on its background.
    pub is_developed: bool,
    /// A mipmapped copy of the opaque meshes' picture, if there is glass.
    pub opaque_copy: Option<Arc<Target>>,
    pub constants: Constants,
    color: Arc<Target>,
    depth: Arc<Target>,
    clear: Vec4,
}

impl Targets {
    pub fn new(gpu: &Gpu, view: &View, band: Band, draws: &Draws, samples: u32) -> Result<Self> {
        let (request, developer) = (&view.request, Developer::new(view, band));
        let blends = draws.has(Stage::Glass) || draws.has(Stage::Blended) || request.ground.is_some();
        let is_developed = request.sample_count() == samples
            && !blends
            && !view.background().is_gradient()
            && !request.shading.is_data()
            && request.format != Format::Exr
            && (samples == 1 || !developer.has_straight_alpha);
        let (format, clear) = match is_developed {
            true => (TextureFormat::Rgba8Unorm, developer.shown_background()),
            // Half floats can be blended, and full ones keep a debug view's numbers exact.
            false if request.shading.is_data() => (TextureFormat::Rgba32Float, Vec4::ZERO),
            false => (TextureFormat::Rgba16Float, Vec4::ZERO),
        };
        let mut constants = vec![("IS_MULTISAMPLED", (samples > 1).into())];
        if is_developed {
            constants.extend([("IS_DEVELOPED", 1), ("TONE_MAPPING", developer.curve as i32)]);
        }
        let spec = TextureSpec::new(band.size(), format);
        let drawn = gpu.scratch_target(spec)?;
        Ok(Self {
            color: if samples == 1 { drawn.clone() } else { gpu.scratch_target(spec.multisampled(samples))? },
            depth: gpu.scratch_target(TextureSpec::new(band.size(), Recipe::DEPTH_FORMAT).multisampled(samples))?,
            opaque_copy: draws.has(Stage::Glass).then(|| gpu.scratch_target(spec.mipmapped())).transpose()?,
            samples,
            format,
            drawn,
            is_developed,
            constants,
            clear,
        })
    }

    /// For a multisampled picture that is developed: the pass that averages its samples. Outside `reach` there is
    /// only background. Other targets hold linear light, and are resolved by the hardware.
    pub fn resolve(&self, gpu: &Gpu, reach: Area) -> Option<Pass> {
        (self.samples > 1 && self.is_developed).then(|| {
            let canvas = Canvas {
                color: Some(self.drawn.view.clone()),
                clear: Some(self.clear),
                groups: vec![gpu.bind(&LAYOUT, &[&self.color.view])],
                ..Canvas::default()
            };
            let pipeline = gpu.pipeline(&Recipe::whole_target(&RESOLVE, "resolve", &[&LAYOUT], self.format));
            let call = Call { reach, ..Call::whole_target(pipeline, Cost::filtering(5.0 * TEXEL)) };
            Pass::Draw(Drawing::new(canvas, self.drawn.area(0), [call]))
        })
    }

    pub fn canvas(&self, starts_afresh: bool) -> Canvas {
        Canvas {
            color: Some(self.color.view.clone()),
            depth: Some(self.depth.view.clone()),
            resolved: (self.samples > 1 && !self.is_developed).then(|| self.drawn.view.clone()),
            clear: starts_afresh.then_some(self.clear),
            ..Canvas::default()
        }
    }
}
