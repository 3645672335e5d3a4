//! Animation stacks. `ufbx` bakes their layers, curves and pivots into keys for each node's transform.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::meshes::blend_channels;
use super::{Reader, allocator, fault, finite_or, quaternion, vector};
use crate::graph::{Animation, Channel, Interpolation, Property};
use crate::import::{Limits, Result};

pub(super) fn bake(scene: &ufbx::Scene, stack: &ufbx::AnimStack, limits: &Limits) -> Result<ufbx::BakedAnimRoot> {
    let options = ufbx::BakeOpts {
        temp_allocator: allocator(limits),
        result_allocator: allocator(limits),
        trim_start_time: true,
        key_reduction_enabled: true,
        key_reduction_rotation: true,
        ..ufbx::BakeOpts::default()
    };
    ufbx::bake_anim(scene, &stack.anim, options).map_err(fault)
}

/// None unless it has keys, and all are finite.
fn channel<Value: IntoIterator<Item = f64>>(
    node: usize,
    property: Property,
    keys: impl Iterator<Item = (f64, Value)>,
) -> Option<Channel> {
    let (mut times, mut values) = (Vec::new(), Vec::new());
    for (time, value) in keys {
        times.push(time as f32);
        values.extend(value.into_iter().map(|number| number as f32));
    }
    let is_sound = !times.is_empty() && times.iter().chain(&values).all(|number| number.is_finite());
    is_sound.then(|| Channel {
        node,
        property,
        interpolation: Interpolation::Linear,
        times: times.into(),
        values: values.into(),
    })
}

impl Reader<'_, '_> {
    /// An animation without a name of its own is called by its number.
    pub(super) fn animations(&mut self) -> Result<Vec<Animation>> {
        let (mut animations, mut names) = (Vec::new(), HashSet::new());
        for stack in &self.scene.anim_stacks {
            let baked = bake(self.scene, stack, self.import.limits)?;
            let mut channels = self.morphs(stack, &baked)?;
            for own in &baked.nodes {
                let count = own.translation_keys.len() + own.rotation_keys.len() + own.scale_keys.len();
                self.import.reserve_geometry(count as u64 * 20)?;
                let node = own.typed_id as usize;
                let vectors = |property, keys: &[ufbx::BakedVec3]| {
                    channel(node, property, keys.iter().map(|key| (key.time, vector(key.value).to_array())))
                };
                let turns = own.rotation_keys.iter().map(|key| (key.time, quaternion(key.value).to_array()));
                channels.extend(vectors(Property::Translation, &own.translation_keys));
                channels.extend(channel(node, Property::Rotation, turns));
                channels.extend(vectors(Property::Scale, &own.scale_keys));
            }
            let name =
                Some(stack.element.name.to_string()).filter(|name| !name.is_empty() && names.insert(name.clone()));
            // Most programs write a stack even for a scene that stands still.
            if !channels.is_empty() {
                animations.push(Animation { name: name.unwrap_or_else(|| animations.len().to_string()), channels });
            }
        }
        Ok(animations)
    }

    /// A node's weights are one value, so each is sampled at the keys of all.
    fn morphs(&mut self, stack: &ufbx::AnimStack, baked: &ufbx::BakedAnim) -> Result<Vec<Channel>> {
        let by_element: HashMap<u32, _> = baked.elements.iter().map(|own| (own.element_id, own)).collect();
        let mut channels = Vec::new();
        for (node, mesh) in &self.morphing {
            let animated = blend_channels(mesh).filter_map(|own| by_element.get(&own.element.element_id));
            let keys = animated.flat_map(|own| &own.props).flat_map(|own| &own.keys);
            // The bits of floats from 0 upwards are in the order of their values.
            let times = BTreeSet::from_iter(keys.map(|key| finite_or(key.time, 0.0).max(0.0).abs().to_bits()));
            self.import.reserve_geometry((times.len() * blend_channels(mesh).count()) as u64 * 4)?;
            let weights = |time: f64| {
                let weight = move |own| ufbx::evaluate_blend_weight(&stack.anim, own, stack.anim.time_begin + time);
                (time, blend_channels(mesh).map(weight))
            };
            let keys = times.into_iter().map(|bits| f32::from_bits(bits).into()).map(weights);
            channels.extend(channel(*node, Property::MorphWeights, keys));
        }
        Ok(channels)
    }
}
