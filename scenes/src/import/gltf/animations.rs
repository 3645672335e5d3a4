//! Animations' channels and samplers.

use gltf::json::animation as typed;
use gltf::json::validation::Checked::Valid;

use super::{Reader, item};
use crate::graph::{Animation, Channel, Graph, Interpolation, Property};
use crate::import::{ImportError, Result};

impl Reader<'_, '_> {
    /// An animation without a name of its own is called by its number.
    pub(super) fn animations(&mut self, graph: &Graph) -> Result<Vec<Animation>> {
        let (mut animations, mut names) = (Vec::new(), std::collections::HashSet::new());
        for (index, animation) in self.root.animations.iter().enumerate() {
            let mut channels = Vec::new();
            for (at, channel) in animation.channels.iter().enumerate() {
                let located = |error: ImportError| error.at(format!("animations[{index}].channels[{at}]"));
                channels.extend(self.channel(animation, channel, graph).map_err(located)?);
            }
            let name = animation.name.clone().filter(|name| !name.is_empty() && names.insert(name.clone()));
            animations.push(Animation { name: name.unwrap_or_else(|| index.to_string()), channels });
        }
        Ok(animations)
    }

    fn channel(
        &mut self,
        animation: &typed::Animation,
        channel: &typed::Channel,
        graph: &Graph,
    ) -> Result<Option<Channel>> {
        let (property, width) = match channel.target.path {
            Valid(typed::Property::Translation) => (Property::Translation, 3),
            Valid(typed::Property::Rotation) => (Property::Rotation, 4),
            Valid(typed::Property::Scale) => (Property::Scale, 3),
            Valid(typed::Property::MorphTargetWeights) => (Property::MorphWeights, 1),
            _ => return Ok(None),
        };
        let node = channel.target.node.value();
        item(&graph.nodes, "nodes", node)?;
        let sampler = item(&animation.samplers, "samplers", channel.sampler.value())?;
        let interpolation = match sampler.interpolation {
            Valid(typed::Interpolation::Step) => Interpolation::Step,
            Valid(typed::Interpolation::CubicSpline) => Interpolation::CubicSpline,
            _ => Interpolation::Linear,
        };
        let (times, values) =
            (self.finite_floats(sampler.input.value(), 1)?, self.finite_floats(sampler.output.value(), width)?);
        let one_each = times.len() * interpolation.values_in_key() * width;
        let fits = if property == Property::MorphWeights {
            values.len().is_multiple_of(one_each)
        } else {
            values.len() == one_each
        };
        if times.is_empty() || !fits {
            return Err(ImportError::broken(format!(
                "its sampler has {} values, which do not fit its {} times",
                values.len() / width,
                times.len()
            )));
        }
        Ok(Some(Channel { node, property, interpolation, times, values }))
    }
}
