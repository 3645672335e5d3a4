//! The node tree, and what hangs on it: meshes, skins, cameras and lights.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use farlight_protocol::{Camera, Color, Cone, Light, LightKind, Projection};
use glam::{Affine3A, Mat4, Quat, Vec3};

use super::json::Json;
use super::{Reader, item};
use crate::graph::{Graph, Node, NodePose, Skin, unit_quaternion};
use crate::import::{ImportError, Result};

impl<'a> Reader<'a, '_> {
    /// Every node is kept, since any may be a joint; only those of the chosen scene carry anything.
    pub(super) fn nodes(&mut self, scene_index: Option<u32>) -> Result<Graph> {
        self.import.check_room(0, self.root.nodes.len() as u64)?;
        let mut graph = self.tree()?;
        let shown = self.shown_nodes(&graph, scene_index)?;
        self.check_size(&shown)?;
        let (mut meshes, mut skins) = (HashMap::new(), HashMap::new());
        for index in shown {
            let (typed, json, node) =
                (&self.root.nodes[index], self.json.get("nodes").at(index), &mut graph.nodes[index]);
            if let Some(mesh) = typed.mesh.map(|mesh| mesh.value()) {
                node.primitives = match meshes.entry(mesh) {
                    Entry::Occupied(known) => Arc::clone(known.get()),
                    Entry::Vacant(place) => place.insert(self.mesh(mesh)?).clone(),
                };
                node.rest.morph_weights =
                    typed.weights.as_ref().or(self.root.meshes[mesh].weights.as_ref()).cloned().unwrap_or_default();
                node.name = typed
                    .name
                    .as_ref()
                    .or(self.root.meshes[mesh].name.as_ref())
                    .map(|name| name.chars().take(200).collect::<String>().into());
                node.copies = self.copies(&json)?;
            }
            if let Some(skin) = typed.skin.map(|skin| skin.value()) {
                node.skin = Some(match skins.entry(skin) {
                    Entry::Occupied(known) => Arc::clone(known.get()),
                    Entry::Vacant(place) => place.insert(Arc::new(self.skin(skin)?)).clone(),
                });
            }
            node.camera =
                typed.camera.map(|camera| Result::Ok((camera.value(), self.camera(camera.value())?))).transpose()?;
            node.light = self.light(&json.extension("KHR_lights_punctual").get("light"))?;
        }
        // A file with no nodes is a library of meshes, which is best shown whole.
        if self.root.nodes.is_empty() {
            for mesh in 0..self.root.meshes.len() {
                self.import.check_room(self.declared_size(mesh)?.0, mesh as u64)?;
                graph.order.push(mesh);
                graph.nodes.push(Node { primitives: self.mesh(mesh)?, ..Node::default() });
            }
        }
        Ok(graph)
    }

    /// KHR_node_visibility hides a node's meshes and light, and those of all below it.
    pub(super) fn hide_nodes(&mut self, Graph { nodes, order, .. }: &mut Graph) {
        for &index in order.iter() {
            let visibility = self.json.get("nodes").at(index).extension("KHR_node_visibility");
            if visibility.get("is_lost").exists() {
                self.import.warn(format!("{}: nodes whose transforms are not finite numbers are left out", self.path));
            }
            let is_within_hidden = nodes[index].parent.is_some_and(|parent| nodes[parent].is_hidden);
            if is_within_hidden || visibility.get("visible").is_false() {
                (nodes[index].is_hidden, nodes[index].light) = (true, None);
            }
        }
    }

    /// Walks without recursion, so that depth costs no stack.
    fn tree(&self) -> Result<Graph> {
        let rest = |node: &gltf::json::Node| NodePose {
            matrix: node.matrix.map(|matrix| Affine3A::from_mat4(Mat4::from_cols_array(&matrix))),
            translation: node.translation.map_or(Vec3::ZERO, Vec3::from),
            rotation: node.rotation.map_or(Quat::IDENTITY, |rotation| unit_quaternion(&rotation.0)),
            scale: node.scale.map_or(Vec3::ONE, Vec3::from),
            morph_weights: Vec::new(),
        };
        let mut nodes: Vec<Node> =
            self.root.nodes.iter().map(|node| Node { rest: rest(node), ..Node::default() }).collect();
        let children = |parent: usize| self.root.nodes[parent].children.iter().flatten().map(|child| child.value());
        for parent in 0..nodes.len() {
            for child in children(parent) {
                let located = |error: ImportError| error.at(format!("nodes[{parent}].children"));
                item(&nodes, "nodes", child).map_err(located)?;
                if nodes[child].parent.replace(parent).is_some() {
                    return Err(located(ImportError::broken(format!(
                        "node {child} has a parent already; nodes must form trees, with no cycle or shared child"
                    ))));
                }
            }
        }
        let mut order: Vec<usize> = (0..nodes.len()).filter(|index| nodes[*index].parent.is_none()).collect();
        let mut is_reached = vec![false; nodes.len()];
        for next in 0..nodes.len() {
            let Some(&index) = order.get(next) else {
                let stray = is_reached.iter().position(|is_reached| !is_reached).unwrap_or(0);
                return Err(ImportError::broken(format!(
                    "nodes[{stray}]: lies in a cycle of nodes that are each other's children"
                )));
            };
            is_reached[index] = true;
            order.extend(children(index));
        }
        Ok(Graph { nodes, order, ..Graph::default() })
    }

    fn shown_nodes(&mut self, graph: &Graph, scene_index: Option<u32>) -> Result<Vec<usize>> {
        let scenes = &self.root.scenes;
        let named = scene_index.map(|index| index as usize).or(self.root.scene.map(|scene| scene.value()));
        let scene = named.map(|index| item(scenes, "scenes", index)).transpose()?;
        let scene = scene
            .filter(|scene| scene_index.is_some() || !scene.nodes.is_empty())
            .or(scenes.iter().find(|scene| !scene.nodes.is_empty()));
        if scenes.iter().filter(|scene| !scene.nodes.is_empty()).count() > 1 && scene_index.is_none() {
            self.import.warn(format!(
                "{}: the file has {} scenes and one is shown; `scene_index` chooses another",
                self.path,
                scenes.len()
            ));
        }
        let mut is_shown = vec![scene.is_none(); graph.nodes.len()];
        for root in scene.iter().flat_map(|scene| &scene.nodes) {
            item(&graph.nodes, "nodes", root.value()).map_err(|error| error.at("scenes"))?;
            is_shown[root.value()] = true;
        }
        for &index in &graph.order {
            is_shown[index] |= graph.nodes[index].parent.is_some_and(|parent| is_shown[parent]);
        }
        Ok((0..graph.nodes.len()).filter(|index| is_shown[*index]).collect())
    }

    /// Adds up what the file declares, so that too large a scene is refused before any of it is unpacked.
    fn check_size(&self, shown: &[usize]) -> Result<()> {
        let (mut triangles, mut instances) = (0u64, 0u64);
        for &index in shown {
            let Some(mesh) = self.root.nodes[index].mesh else { continue };
            let (mesh_triangles, primitives) =
                self.declared_size(mesh.value()).map_err(|error| error.at(format!("nodes[{index}].mesh")))?;
            let accessors = copy_accessors(&self.json.get("nodes").at(index))?;
            let copies = accessors
                .iter()
                .flatten()
                .filter_map(|accessor| self.root.accessors.get(*accessor))
                .map(|accessor| accessor.count.0)
                .max();
            triangles = triangles.saturating_add(mesh_triangles.saturating_mul(copies.unwrap_or(1)));
            instances = instances.saturating_add(primitives.max(1).saturating_mul(copies.unwrap_or(1)));
            self.import.check_room(triangles, instances).map_err(|error| error.at(format!("nodes[{index}]")))?;
        }
        Ok(())
    }

    /// EXT_mesh_gpu_instancing.
    fn copies(&mut self, node: &Json<'a>) -> Result<Vec<Affine3A>> {
        let [translations, rotations, scales] = copy_accessors(node)?;
        let mut read = |accessor: Option<usize>, width| {
            accessor.map_or(Ok(Arc::default()), |accessor| self.finite_floats(accessor, width))
        };
        let (translations, rotations, scales) = (read(translations, 3)?, read(rotations, 4)?, read(scales, 3)?);
        let (translations, rotations, scales) =
            (translations.as_chunks().0, rotations.as_chunks().0, scales.as_chunks().0);
        let copy = |at: usize| {
            let rotation = rotations.get(at).map_or(Quat::IDENTITY, |rotation: &[f32; 4]| unit_quaternion(rotation));
            let vector = |list: &[[f32; 3]], default| list.get(at).map_or(default, |vector| Vec3::from(*vector));
            Affine3A::from_scale_rotation_translation(
                vector(scales, Vec3::ONE),
                rotation,
                vector(translations, Vec3::ZERO),
            )
        };
        Ok((0..translations.len().max(rotations.len()).max(scales.len())).map(copy).collect())
    }

    fn skin(&mut self, index: usize) -> Result<Skin> {
        let skin = item(&self.root.skins, "skins", index)?;
        let matrices = skin
            .inverse_bind_matrices
            .map_or(Ok(Arc::default()), |accessor| self.finite_floats(accessor.value(), 16))?;
        let mut joints = Vec::new();
        for (at, node) in skin.joints.iter().enumerate() {
            item(&self.root.nodes, "nodes", node.value())
                .map_err(|error| error.at(format!("skins[{index}].joints")))?;
            joints.push((node.value(), matrices.as_chunks().0.get(at).map_or(Mat4::IDENTITY, Mat4::from_cols_array)));
        }
        Ok(Skin { joints })
    }

    /// Clipping planes are left out: they suit the author's viewpoint, and the viewer will move.
    fn camera(&self, index: usize) -> Result<Camera> {
        let camera = item(&self.root.cameras, "cameras", index)?;
        let view_height =
            camera.orthographic.as_ref().map(|lens| 2.0 * lens.ymag.abs()).filter(|height| height.is_normal());
        Ok(Camera {
            fov_y: camera.perspective.as_ref().map(|lens| lens.yfov.to_degrees().clamp(0.01, 179.0)),
            projection: view_height.map(|_| Projection::Orthographic),
            view_height,
            ..Camera::default()
        })
    }

    fn light(&self, reference: &Json<'a>) -> Result<Option<Light>> {
        let Some(index) = reference.index()? else { return Ok(None) };
        let json = self.json.extension("KHR_lights_punctual").get("lights").at(index);
        let kind = match json.get("type").text() {
            Some("point") => LightKind::Point,
            Some("spot") => LightKind::Spot,
            Some("directional") => LightKind::Directional,
            _ => return Err(json.fault("must be a light whose `type` is `point`, `spot` or `directional`")),
        };
        let outer_angle =
            json.get("spot").get("outerConeAngle").number()?.map_or(45.0, f32::to_degrees).clamp(0.01, 180.0);
        Ok(Some(Light {
            kind,
            color: Color(json.get("color").numbers_or([1.0; 3])?.map(|channel| channel.clamp(0.0, 1.0))),
            intensity: json.get("intensity").number_or(1.0)?.clamp(0.0, 1e30),
            range: json.get("range").number()?.filter(|range| *range > 0.0),
            inner_angle: json.get("spot").get("innerConeAngle").number_or(0.0)?.to_degrees().clamp(0.0, outer_angle),
            outer_angle,
            cone: Cone::CosineSquared,
            ..Light::default()
        }))
    }
}

fn copy_accessors(node: &Json<'_>) -> Result<[Option<usize>; 3]> {
    let attributes = node.extension("EXT_mesh_gpu_instancing").get("attributes");
    Ok([attributes.get("TRANSLATION").index()?, attributes.get("ROTATION").index()?, attributes.get("SCALE").index()?])
}
