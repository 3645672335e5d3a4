//! Renders on one card, the way that a server does.

use std::sync::Arc;

use anyhow::Result;
use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_render::{Card, Picture};
use farlight_scenes::{Files, Limits, Scene, View, builtin};
use serde_json::Value;
use tokio::runtime::Runtime;

use crate::accounts::Account;
use crate::engine::Engine;
use crate::options::{EngineOptions, RayQueries};
use crate::problem::Problem;
use crate::scheduler::{Order, Urgency};

const MOST_QUEUED: u32 = 64;

pub struct Exam {
    pub engine: Arc<Engine>,
    pub runtime: Runtime,
    options: EngineOptions,
}

impl Exam {
    pub fn new(options: &EngineOptions) -> Result<Self> {
        Ok(Self { runtime: Runtime::new()?, engine: Engine::start(options, MOST_QUEUED)?, options: options.clone() })
    }

    /// The same card, opened once more.
    pub fn with_ray_queries(&self, choice: RayQueries) -> Result<Self> {
        let mut options = self.options.clone();
        options.gpu.ray_queries = choice;
        Self::new(&options)
    }

    pub fn card(&self) -> Result<&Card> {
        Ok(self.engine.cards.first()?)
    }

    pub fn render(&self, scene: &Scene, request: &Value) -> Result<Picture> {
        self.render_view(view(scene, request)?)
    }

    pub fn render_view(&self, view: View) -> Result<Picture> {
        self.engine.prepare(&view);
        let (order, account) = (Order::new(view, Urgency::Normal), Account::new(None));
        Ok(self.runtime.block_on(self.engine.render(order, &account)).map_err(plain)?.picture)
    }
}

impl Drop for Exam {
    fn drop(&mut self) {
        self.engine.stop();
    }
}

pub fn plain(problem: Problem) -> anyhow::Error {
    anyhow::Error::msg(problem.detail)
}

pub fn view(scene: &Scene, request: &Value) -> Result<View> {
    Ok(View::new(scene, &RenderRequest::from_value(request.clone())?, &mut ())?)
}

pub fn scene(objects: Value) -> Result<Scene> {
    let document = SceneDocument::from_value(serde_json::json!({"objects": objects}))?;
    Ok(Scene::load(document, &Files::default(), &Limits::default())?)
}

pub fn built_in(name: &str) -> Result<Scene> {
    let found = builtin::scenes().into_iter().find(|(id, _)| *id == name);
    let (_, document) = found.ok_or_else(|| anyhow::anyhow!("there is no scene `{name}`"))?;
    Ok(Scene::load(document, &Files::default(), &Limits::default())?)
}

/// `base` with the fields of `changes` put in.
pub fn with(base: &Value, changes: Value) -> Value {
    let fields = [base.clone(), changes].into_iter().filter_map(|value| value.as_object().cloned());
    Value::Object(fields.flatten().collect())
}
