//! Batches of frames.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::{Invalid, Message, RenderRequest};

pub const MAX_FRAMES: usize = 10_000;

/// Many pictures of one scene. Give one of `frames`, `turntable`, `animation` and `sweep`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct JobRequest {
    /// The scene's id. Later changes to it, and its deletion, do not affect the job.
    pub scene: String,
    #[schema(min_length = 1, max_length = 200)]
    pub name: Option<String>,
    #[schema(min_items = 1, max_items = 10000)]
    pub frames: Option<Vec<RenderRequest>>,
    /// What all frames of a turntable, an animation or a sweep have in common.
    pub request: Option<RenderRequest>,
    pub turntable: Option<Turntable>,
    pub animation: Option<AnimationRange>,
    pub sweep: Option<Sweep>,
}

/// The camera circles its target.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Turntable {
    #[schema(minimum = 1, maximum = 10000)]
    pub frames: u32,
    /// The last frame stops one step short of this, so that a whole turn loops.
    #[schema(minimum = -3600, maximum = 3600)]
    pub degrees: f32,
}

/// `time` runs from `start` to just before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct AnimationRange {
    pub start: f32,
    /// By default the end of the scene's animation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<f32>,
    #[schema(minimum = 0.01, maximum = 1000)]
    pub fps: f32,
}

/// One field of the request takes each of several values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Sweep {
    /// With dots for nesting, such as `technique.shadows.map_size`.
    #[schema(min_length = 1, max_length = 200)]
    pub parameter: String,
    #[schema(min_items = 1, max_items = 1000)]
    pub values: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobState {
    Queued,
    Running,
    Done,
    Failed,
    Cancelled,
}

impl Default for Turntable {
    fn default() -> Self {
        Self { frames: 36, degrees: 360.0 }
    }
}

impl Default for AnimationRange {
    fn default() -> Self {
        Self { start: 0.0, end: None, fps: 24.0 }
    }
}

impl JobState {
    pub fn is_finished(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

impl Message for JobRequest {
    fn check(&self) -> Result<(), Invalid> {
        let kinds = [self.frames.is_some(), self.turntable.is_some(), self.animation.is_some(), self.sweep.is_some()];
        if kinds.into_iter().filter(|is_given| *is_given).count() != 1 {
            return Err(Invalid::new("frames", "give exactly one of `frames`, `turntable`, `animation` and `sweep`"));
        }
        if self.frames.is_some() && self.request.is_some() {
            return Err(Invalid::new("request", "each of `frames` is a whole request; put these fields into them"));
        }
        for (index, frame) in self.frames.iter().flatten().enumerate() {
            frame.check().map_err(|fault| fault.within(format!("frames[{index}]")))?;
        }
        self.request.iter().try_for_each(Message::check).map_err(|fault| fault.within("request"))
    }
}

impl Sweep {
    /// A value as a person would write it.
    pub fn label(value: &Value) -> String {
        value.as_str().map_or_else(|| value.to_string(), str::to_owned)
    }

    /// `base` with the parameter at each of the values. `resolved` is `base` as the scene completes it: a part of a
    /// technique, light or environment that `base` leaves to the scene is changed within the scene's own.
    pub fn requests(&self, base: &RenderRequest, resolved: &RenderRequest) -> Result<Vec<RenderRequest>, Invalid> {
        let mut completed = base.clone();
        match self.parameter.split_once('.') {
            Some((_, "type")) => {}
            Some(("technique", _)) => completed.technique.clone_from(&resolved.technique),
            // Resolved lights have been aimed, and the request's own must be aimed anew wherever they are moved.
            Some(("lights", _)) => completed.lights = base.lights.clone().or_else(|| resolved.lights.clone()),
            Some(("environment", _)) => completed.environment.clone_from(&resolved.environment),
            _ => {}
        }
        let whole = ("request".to_owned(), serde_json::json!(completed).to_string());
        let with = |(index, value)| {
            RenderRequest::from_query(&[whole.clone(), (self.parameter.clone(), Self::label(value))])
                .map_err(|fault| Invalid::new(format!("values[{index}]"), fault.to_string()))
        };
        self.values.iter().enumerate().map(with).collect()
    }
}
