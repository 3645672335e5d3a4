//! Moves the frames of a tree of nodes to where its content is, so that 32-bit floats are fine enough for all of it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{Affine3A, DAffine3, DVec3, Mat4};

use crate::graph::{Graph, Interpolation, Node, Primitive, Property, Skin};
use crate::{Bounds, LocalOrigin};

/// What a file says of a node, in doubles.
#[derive(Clone, Copy)]
pub struct Precise {
    pub parent_from_node: DAffine3,
    /// Where in the node's frame its meshes have their zero.
    pub mesh_offset: DVec3,
}

/// The graph's nodes are placed as `precise` says, but rounded, and without the meshes' offsets.
pub fn bring_near(graph: &mut Graph, precise: &[Precise]) {
    let mut file_from_node = vec![DAffine3::IDENTITY; precise.len()];
    for &index in &graph.order {
        let file_from_parent = graph.nodes[index].parent.map_or(DAffine3::IDENTITY, |parent| file_from_node[parent]);
        file_from_node[index] = file_from_parent * precise[index].parent_from_node;
    }
    let corners = || {
        let placed = graph.nodes.iter().zip(&file_from_node).zip(precise);
        placed.flat_map(|((node, place), own)| corners_of(node, own.mesh_offset).map(|at| place.transform_point3(at)))
    };
    let (origin, (_, reach)) = (LocalOrigin::amid(corners()).0, LocalOrigin::center_and_reach(corners()));

    // Each frame that lies far from the content is shifted to it, unless it is a light's, a camera's or a pivot.
    let channels = graph.animations.iter().flat_map(|animation| &animation.channels);
    let turning = channels.filter(|channel| matches!(channel.property, Property::Rotation | Property::Scale));
    let pivots: HashSet<usize> = turning.map(|channel| channel.node).collect();
    let shift = |(index, (node, place)): (usize, (&Node, &DAffine3))| {
        let is_bound = node.light.is_some() || node.camera.is_some() || pivots.contains(&index);
        let is_free = !is_bound && place.translation.distance(origin) > reach;
        is_free.then(|| place.inverse().transform_point3(origin)).filter(|shift| shift.is_finite()).unwrap_or_default()
    };
    let shifts = Vec::from_iter(graph.nodes.iter().zip(&file_from_node).enumerate().map(shift));
    let (mut moves, mut recentred) = (vec![DVec3::ZERO; precise.len()], HashMap::new());
    for (index, node) in graph.nodes.iter_mut().enumerate() {
        let Precise { parent_from_node, mut mesh_offset } = precise[index];
        let (shift, parents_shift) = (shifts[index], node.parent.map_or(origin, |parent| shifts[parent]));
        if shift != DVec3::ZERO || parents_shift != DVec3::ZERO {
            let translation = parent_from_node.transform_point3(shift) - parents_shift;
            moves[index] = translation - parent_from_node.translation;
            node.rest.translation = translation.as_vec3();
            node.rest.matrix.iter_mut().for_each(|matrix| matrix.translation = translation.as_vec3a());
        }
        if let Some(skin) = &mut node.skin {
            if skin.joints.iter().any(|(joint, _)| shifts[*joint] != DVec3::ZERO) {
                let shifted =
                    |(joint, bind): &(usize, Mat4)| (*joint, Mat4::from_translation(-shifts[*joint].as_vec3()) * *bind);
                *skin = Arc::new(Skin { joints: skin.joints.iter().map(shifted).collect() });
            }
            continue;
        }
        if shift != DVec3::ZERO && node.polygons.is_none() && !node.primitives.is_empty() {
            // The first is kept so that no other takes its address.
            let (_, offset, primitives) = recentred.entry(Arc::as_ptr(&node.primitives).addr()).or_insert_with(|| {
                let (offset, primitives) = recentre(&node.primitives);
                (node.primitives.clone(), offset, primitives)
            });
            (mesh_offset, node.primitives) = (mesh_offset + *offset, primitives.clone());
        }
        if shift != DVec3::ZERO || mesh_offset != DVec3::ZERO {
            node.copies.resize(node.copies.len().max(1), Affine3A::IDENTITY);
            for copy in &mut node.copies {
                copy.translation = (copy.as_daffine3().transform_point3(mesh_offset) - shift).as_vec3a();
            }
        }
    }
    move_keys(graph, &moves);
    graph.offset += origin;
}

fn bounds_of(primitives: &[Primitive]) -> Bounds {
    primitives.iter().map(|primitive| primitive.mesh.bounds).fold(Bounds::default(), Bounds::union)
}

/// Of the boxes around its meshes, in its own frame.
fn corners_of(node: &Node, mesh_offset: DVec3) -> impl Iterator<Item = DVec3> {
    let bounds = bounds_of(&node.primitives);
    let copies = node.copies.iter().copied().chain(node.copies.is_empty().then_some(Affine3A::IDENTITY));
    copies.filter(move |_| !bounds.is_empty()).flat_map(move |copy| {
        bounds.corners().map(|corner| copy.as_daffine3().transform_point3(corner.as_dvec3() + mesh_offset))
    })
}

/// For a file whose vertices are far floats. That gains no digits, but drawing loses none.
fn recentre(primitives: &Arc<[Primitive]>) -> (DVec3, Arc<[Primitive]>) {
    let origin = LocalOrigin::amid(bounds_of(primitives).corners().into_iter().map(|corner| corner.as_dvec3()));
    let offset = origin.0.as_vec3();
    let moved = |primitive: &Primitive| Primitive {
        mesh: Arc::new(primitive.mesh.transformed(Affine3A::from_translation(-offset))),
        ..primitive.clone()
    };
    (offset.as_dvec3(), if origin.is_zero() { primitives.clone() } else { primitives.iter().map(moved).collect() })
}

/// An animated translation moves as its node's own did.
fn move_keys(graph: &mut Graph, moves: &[DVec3]) {
    for channel in graph.animations.iter_mut().flat_map(|animation| &mut animation.channels) {
        if channel.property == Property::Translation && moves[channel.node] != DVec3::ZERO {
            let mut values = channel.values.to_vec();
            let (parts, first) =
                (channel.interpolation.values_in_key(), channel.interpolation == Interpolation::CubicSpline);
            for value in values.as_chunks_mut::<3>().0.iter_mut().skip(first.into()).step_by(parts) {
                *value = (DVec3::from(value.map(f64::from)) + moves[channel.node]).as_vec3().into();
            }
            channel.values = values.into();
        }
    }
}
