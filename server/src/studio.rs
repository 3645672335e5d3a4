//! From a request for a stored scene to a view that can be rendered. Routes, streams, jobs and the lab all go this way.

use std::sync::Arc;

use farlight_protocol::RenderRequest;
use farlight_scenes::{Scene, View};

use crate::accounts::Caller;
use crate::engine::Engine;
use crate::library::Library;
use crate::options::Limits;
use crate::problem::Result;

pub struct Studio {
    pub library: Arc<Library>,
    pub engine: Arc<Engine>,
    pub limits: Limits,
}

impl Studio {
    /// Fills in what the request leaves open. It blocks.
    pub fn resolve(&self, scene: &Scene, request: &RenderRequest) -> Result<View> {
        self.library.with_assets(|assets| self.engine.view(scene, request, assets))
    }

    /// A view that is ready for the engine. It blocks.
    pub fn prepare(&self, scene: &Scene, request: &RenderRequest, caller: &Caller) -> Result<View> {
        self.limits.check(request)?;
        caller.check_technique(request, &scene.document)?;
        self.resolve(scene, request).inspect(|view| self.engine.prepare(view))
    }
}
