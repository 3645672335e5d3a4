//! Key-frame animation, as the glTF specification defines it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::{NodePose, Pose, Setting, Subject};

#[derive(Clone, Debug)]
pub struct Animation {
    pub name: String,
    pub channels: Vec<Channel>,
}

/// How one property of one node changes. It has at least one key, and a whole number of values for each.
#[derive(Clone, Debug)]
pub struct Channel {
    /// For a material's setting, its number instead.
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    pub times: Arc<[f32]>,
    pub values: Arc<[f32]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    MorphWeights,
    Setting(Setting),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Interpolation {
    Step,
    Linear,
    /// Each key holds an in-tangent, a value and an out-tangent.
    CubicSpline,
}

/// Values, by the number of their node or material.
pub(super) type Settings = HashMap<usize, Vec<(Setting, Vec<f32>)>>;

/// Plays the animation that `pose` names. By default that is all of them, less those that move what an earlier one
/// moves: a file may hold one animation for each object, or several for one character.
pub(super) fn play(animations: &[Animation], pose: &Pose, nodes: &mut [NodePose]) -> Settings {
    let (mut moved, mut settings) = (HashSet::new(), Settings::new());
    for animation in animations.iter().filter(|_| !pose.is_rest) {
        let targets = animation.channels.iter().map(|channel| (channel.node, channel.property));
        let is_wanted = pose.animation.as_ref().is_none_or(|name| *name == animation.name);
        if !is_wanted || targets.clone().any(|target| moved.contains(&target)) {
            continue;
        }
        moved.extend(targets);
        let duration = animation.duration();
        let loops = duration > 0.0 && !(0.0..=duration).contains(&pose.time);
        let time = if loops { pose.time.rem_euclid(duration) } else { pose.time };
        for channel in &animation.channels {
            let (node, value) = (channel.node, channel.sample(time));
            match channel.property {
                Property::Translation => nodes[node].translation = Vec3::from_slice(&value),
                Property::Rotation => nodes[node].rotation = unit_quaternion(&value),
                Property::Scale => nodes[node].scale = Vec3::from_slice(&value),
                Property::MorphWeights => nodes[node].morph_weights = value,
                Property::Setting(setting) => settings.entry(node).or_default().push((setting, value)),
            }
        }
    }
    settings
}

impl Property {
    pub const OF_NODES: [Self; 4] = [Self::Translation, Self::Rotation, Self::Scale, Self::MorphWeights];

    /// As a glTF channel names it.
    pub fn path(self) -> &'static str {
        match self {
            Self::Translation => "translation",
            Self::Rotation => "rotation",
            Self::Scale => "scale",
            Self::MorphWeights => "weights",
            Self::Setting(_) => "pointer",
        }
    }

    pub fn subject(self) -> Subject {
        if let Self::Setting(setting) = self { setting.subject() } else { Subject::Node }
    }

    /// The numbers in one element of its accessor.
    pub fn width(self) -> usize {
        match self {
            Self::Translation | Self::Scale => 3,
            Self::Rotation => 4,
            Self::MorphWeights => 1,
            Self::Setting(setting) => setting.width(),
        }
    }
}

pub fn unit_quaternion(parts: &[f32]) -> Quat {
    Some(Quat::from_slice(parts).normalize()).filter(|rotation| rotation.is_finite()).unwrap_or_default()
}

impl Animation {
    pub fn duration(&self) -> f32 {
        self.channels.iter().filter_map(|channel| channel.times.last().copied()).fold(0.0, f32::max)
    }
}

impl Interpolation {
    pub fn values_in_key(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}

impl Channel {
    /// The numbers in one value.
    pub fn width(&self) -> usize {
        self.values.len() / self.times.len() / self.interpolation.values_in_key()
    }

    fn sample(&self, time: f32) -> Vec<f32> {
        let (parts, width) = (self.interpolation.values_in_key(), self.width());
        let part = |key: usize, part: usize| &self.values[(key * parts + part) * width..][..width];
        let value = |key: usize| part(key, parts / 2);

        let next = self.times.partition_point(|key| *key <= time);
        let previous = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return value(previous).to_vec();
        }
        let span = self.times[next] - self.times[previous];
        let t = (time - self.times[previous]) / span;
        let (from, to) = (value(previous), value(next));
        match (self.interpolation, self.property) {
            (Interpolation::CubicSpline, _) => {
                let (leaving, arriving) = (part(previous, 2), part(next, 0));
                let ease = t * t * (3.0 - 2.0 * t);
                let hermite = |i: usize| {
                    from[i]
                        + (to[i] - from[i]) * ease
                        + span * t * (1.0 - t) * (leaving[i] * (1.0 - t) - arriving[i] * t)
                };
                (0..width).map(hermite).collect()
            }
            (_, Property::Rotation) => unit_quaternion(from).slerp(unit_quaternion(to), t).to_array().to_vec(),
            _ => from.iter().zip(to).map(|(from, to)| from + (to - from) * t).collect(),
        }
    }
}
