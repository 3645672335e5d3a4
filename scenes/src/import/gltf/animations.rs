//! Animations' channels and samplers.

use std::collections::{HashMap, HashSet};

use farlight_protocol::text::excerpt;
use gltf::json::animation as typed;
use gltf::json::validation::Checked::Valid;

use super::json::Json;
use super::{Reader, item};
use crate::Fault;
use crate::graph::{Animation, Channel, Graph, Interpolation, Property, Setting, Subject};
use crate::import::{ImportError, Result};

/// The nodes that hold each light and each camera.
type Holders = HashMap<(Subject, usize), Vec<usize>>;

/// KHR_animation_pointer's, cut around its number: `/materials`, 2 and `/emissiveFactor`.
fn pointer_of<'a>(channel: &Json<'a>) -> Option<(&'a str, usize, &'a str)> {
    let pointer = channel.get("target").extension("KHR_animation_pointer").get("pointer").text()?;
    let (list, rest) = pointer.split_at(pointer.find(|letter: char| letter.is_ascii_digit())?);
    let (number, rest) = rest.split_at(rest.find('/')?);
    Some((list.strip_suffix('/')?, number.parse().ok()?, rest))
}

pub(super) fn animated_materials(document: &Json<'_>) -> HashSet<usize> {
    let channels = document.get("animations").items().flat_map(|animation| animation.get("channels").items());
    let pointers = channels.filter_map(|channel| pointer_of(&channel));
    pointers.filter(|(list, ..)| *list == Subject::Material.list()).map(|(_, number, _)| number).collect()
}

impl Reader<'_, '_> {
    /// An animation without a name of its own is called by its number.
    pub(super) fn animations(&mut self, graph: &Graph) -> Result<Vec<Animation>> {
        let (mut animations, mut names) = (Vec::new(), HashSet::new());
        let holders = self.holders(graph)?;
        for (index, animation) in self.root.animations.iter().enumerate() {
            let mut channels = Vec::new();
            for at in 0..animation.channels.len() {
                let located = |error: ImportError| error.at(format!("animations[{index}].channels[{at}]"));
                let target = self.json.get("animations").at(index).get("channels").at(at).get("target");
                let pointer = target.extension("KHR_animation_pointer").get("pointer").text().unwrap_or_default();
                match self.channels([index, at], graph, &holders).map_err(located) {
                    Ok(found) => channels.extend(found),
                    // The model is whole without it.
                    Err(error) if target.get("path").text() == Some("pointer") && error.fault != Fault::TooLarge => {
                        let (path, pointer) = (self.path, excerpt(pointer));
                        self.import.warn(format!("{path}: `{pointer}` cannot be animated: {}", error.message));
                    }
                    Err(error) => return Err(error),
                }
            }
            let name = animation.name.clone().filter(|name| !name.is_empty() && names.insert(name.clone()));
            animations.push(Animation { name: name.unwrap_or_else(|| index.to_string()), channels });
        }
        Ok(animations)
    }

    fn holders(&self, graph: &Graph) -> Result<Holders> {
        let mut holders = Holders::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            let light =
                |_| self.json.get("nodes").at(index).extension("KHR_lights_punctual").get("light").required_index();
            let light = node.light.as_ref().map(light).transpose()?.map(|number| (Subject::Light, number));
            let camera = node.camera.as_ref().map(|(number, _)| (Subject::Camera, *number));
            light.into_iter().chain(camera).for_each(|held| holders.entry(held).or_default().push(index));
        }
        Ok(holders)
    }

    /// The property that a channel changes, and of which nodes or material.
    fn targets(&self, channel: &Json<'_>, graph: &Graph, holders: &Holders) -> Result<Option<(Property, Vec<usize>)>> {
        let target = channel.get("target");
        let (list, number, rest) = match target.get("path").text() {
            Some("pointer") if self.import.files.are_read_as_version_1() => return Ok(None),
            Some("pointer") => pointer_of(channel).unwrap_or_default(),
            path => ("/nodes", target.get("node").required_index()?, path.unwrap_or_default()),
        };
        let property = match list {
            "/nodes" => Property::OF_NODES.into_iter().find(|own| own.path() == rest.trim_start_matches('/')),
            _ => {
                Setting::all().find(|own| own.subject().list() == list && own.pointer() == rest).map(Property::Setting)
            }
        };
        let Some(property) = property else {
            return if list == "/nodes" && !rest.starts_with('/') {
                Ok(None)
            } else {
                Err(ImportError::broken("it is not supported"))
            };
        };
        let subjects = match property.subject() {
            Subject::Node => item(&graph.nodes, "nodes", number).map(|_| vec![number])?,
            Subject::Material => item(&self.root.materials, "materials", number).map(|_| vec![number])?,
            held => holders.get(&(held, number)).cloned().unwrap_or_default(),
        };
        Ok(Some((property, subjects)))
    }

    /// One for each node that holds the light or camera, if it changes one.
    fn channels(&mut self, [index, at]: [usize; 2], graph: &Graph, holders: &Holders) -> Result<Vec<Channel>> {
        let json = self.json.get("animations").at(index).get("channels").at(at);
        let Some((property, subjects)) = self.targets(&json, graph, holders)? else { return Ok(Vec::new()) };
        self.import.reserve_geometry((subjects.len() * size_of::<Channel>()) as u64)?;
        let (animation, width) = (&self.root.animations[index], property.width());
        let channel = &animation.channels[at];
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
        let channel = |node| Channel { node, property, interpolation, times: times.clone(), values: values.clone() };
        Ok(subjects.into_iter().map(channel).collect())
    }
}
