//! Renders in this process, with no server and nothing stored.

use std::sync::Arc;

use anyhow::Result;
use farlight_protocol::{RenderRequest, UpAxis};
use farlight_scenes::{Files, Limits, Scene, UploadOptions, describe_upload};
use tokio::runtime::Runtime;

use super::Made;
use super::gather::Gathered;
use crate::accounts::Account;
use crate::commands::Failure;
use crate::engine::Engine;
use crate::options::EngineOptions;
use crate::scheduler::{Order, Progress, Urgency};

/// It is the user's own machine, so these only stop what could not work anyway.
const LIMITS: Limits = Limits { max_bytes: 8 << 30, max_triangles: 200_000_000, max_texture_bytes: 8 << 30 };
const MOST_SIDE: u32 = 8192;

pub struct Local {
    engine: Arc<Engine>,
    runtime: Runtime,
}

impl Local {
    pub fn new(options: &EngineOptions) -> Result<Self> {
        Ok(Self { runtime: Runtime::new()?, engine: Engine::start(options, 1)? })
    }

    pub fn render(
        &self,
        gathered: Gathered,
        request: &RenderRequest,
        up: Option<&str>,
        progress: Progress,
    ) -> Result<Made> {
        if request.size().iter().any(|side| *side > MOST_SIDE) {
            return Err(Failure::Refused(format!("`width` and `height` must be at most {MOST_SIDE}")).into());
        }
        let up = up.map(|axis| if axis == "z" { UpAxis::Z } else { UpAxis::Y });
        let (options, mut files) =
            (UploadOptions { main: super::main_file(&gathered), up, scene_index: None }, Files::default());
        gathered.into_iter().for_each(|(path, contents)| files.insert(&path, contents.into()));
        let (document, mut warnings) = describe_upload(&mut files, &options, &LIMITS).map_err(Failure::of)?;
        let scene = Scene::load(document, &files, &LIMITS).map_err(Failure::of)?;
        warnings.extend_from_slice(scene.warnings());
        let view = self.engine.view(&scene, request, &mut ()).map_err(Failure::of)?;
        self.engine.prepare(&view);
        let order = Order { progress: Some(progress), ..Order::new(view, Urgency::Normal) };
        let encoded = self.runtime.block_on(self.engine.picture(order, &Account::new(None))).map_err(Failure::of)?;
        Ok(Made { picture: encoded.bytes, warnings })
    }
}

impl Drop for Local {
    fn drop(&mut self) {
        self.engine.stop();
    }
}
