//! From placed files to a workpiece, which keeps all that they can show: animations and variants too.

use std::collections::HashMap;
use std::sync::Arc;

use farlight_protocol::Light;
use glam::Affine3A;

use super::motion::{Limb, Motion, Mount};
use super::object::{Latecomer, Shape, Variant};
use super::tessellate::Part;
use super::{Object, Workpiece};
use crate::graph::{Liveliness, Node, Placed, Primitive};
use crate::model::Origin;
use crate::{Instance, LocalOrigin, Model, Topology};

/// By the keys of their meshes. Objects that show the same meshes share their editable form.
type Shapes = HashMap<Vec<usize>, Arc<Shape>>;

impl Workpiece {
    /// `model` is `placed` at rest. The objects keep the numbers that it gave them.
    pub(crate) fn new(model: &Model, placed: &[Placed], light_scale: f32) -> Self {
        let mut members: Vec<Vec<&Instance>> = vec![Vec::new(); model.origins.len()];
        model.instances.iter().for_each(|instance| members[instance.object as usize].push(instance));
        let mut workpiece = Self { lights: model.lights.clone(), cameras: model.cameras.clone(), ..Self::default() };
        workpiece.local_origin = model.local_origin;
        workpiece.dimming = (light_scale != 1.0).then_some(light_scale);
        let mut shapes = Shapes::new();
        let (mut lights, mut cameras) = (Vec::new(), Vec::new());
        for file in placed {
            let (nodes, liveliness) = (&file.graph.nodes, file.graph.rig().liveliness());
            let (first, mut late) = (workpiece.objects.len() as u32, Vec::new());
            for (index, node) in nodes.iter().enumerate().filter(|(_, node)| !node.primitives.is_empty()) {
                for copy in 0..node.copies.len().max(1) {
                    let id = workpiece.objects.len();
                    let mut object =
                        Object::imported(&model.origins[id], &members[id], model.local_origin, &mut shapes);
                    // Where only some of its meshes are hidden, their materials' numbers would not fit.
                    if !node.is_hidden && [0, node.primitives.len()].contains(&members[id].len()) {
                        object.take_materials(file, node);
                        object.motion = motion(file, index, copy, &liveliness);
                    }
                    let (object, is_shown) = (Arc::new(object), !members[id].is_empty());
                    late.extend((!is_shown && object.motion.is_some()).then(|| object.clone()));
                    workpiece.objects.push(is_shown.then_some(object));
                }
            }
            let family = first..workpiece.objects.len() as u32;
            workpiece.latecomers.extend(late.into_iter().map(|object| Latecomer { object, family: family.clone() }));
            let moving = |node: usize| liveliness[node].moves.then(|| mount(file, node));
            workpiece.take_unanimated_settings(file, [lights.len(), cameras.len()], light_scale);
            lights.extend((0..nodes.len()).filter(|node| nodes[*node].light.is_some()).map(moving));
            cameras.extend(file.graph.cameras().map(|(node, _)| moving(node)));
        }
        let numbered = |mounts: Vec<Option<Mount>>, count| {
            mounts.into_iter().take(count).enumerate().filter_map(|(number, mount)| Some((number, mount?))).collect()
        };
        workpiece.light_mounts = numbered(lights, model.lights.len());
        workpiece.camera_mounts = numbered(cameras, model.cameras.len());
        workpiece
    }

    /// The model has them as at time 0, and the rest pose needs the file's own. `first` numbers its light and its camera.
    fn take_unanimated_settings(&mut self, Placed { graph, .. }: &Placed, first: [usize; 2], light_scale: f32) {
        let lights = graph.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.light.as_ref()?)));
        for (light, (node, own)) in self.lights.iter_mut().skip(first[0]).zip(lights) {
            if graph.rig().changes_settings_of(node) {
                *light = Light { intensity: own.intensity * light_scale, ..own.clone() };
            }
        }
        for (camera, (node, own)) in self.cameras.iter_mut().skip(first[1]).zip(graph.cameras()) {
            if graph.rig().changes_settings_of(node) {
                *camera = own.clone();
            }
        }
    }
}

impl Object {
    fn imported(origin: &Origin, instances: &[&Instance], local_origin: LocalOrigin, shapes: &mut Shapes) -> Self {
        let world_from_local = instances.first().map_or(Affine3A::IDENTITY, |first| first.world_from_local);
        // A node's skinned parts are placed by their joints, and its others by the node.
        let in_place = |instance: &Instance| match instance.world_from_local == world_from_local {
            true => instance.mesh.clone(),
            false => Arc::new(instance.mesh.transformed(world_from_local.inverse() * instance.world_from_local)),
        };
        let parts: Vec<Part> =
            (0..).zip(instances).map(|(material, instance)| Part { mesh: in_place(instance), material }).collect();
        let shape = shapes.entry(parts.iter().map(|part| part.mesh.identity.key()).collect());
        let loose = instances.iter().position(|instance| instance.mesh.topology != Topology::Triangles);
        Self {
            name: origin.name.clone(),
            world_from_local,
            local_origin,
            materials: instances.iter().map(|instance| instance.material.clone()).collect(),
            variants: Vec::new(),
            loose_material: loose.map(|index| index as u32),
            shape: shape.or_insert_with(|| Arc::new(Shape::imported(parts, origin.polygons.clone()))).clone(),
            motion: None,
            was_stopped: false,
        }
    }

    fn take_materials(&mut self, file: &Placed, node: &Node) {
        let materials_in = |variant| {
            node.primitives.iter().map(|primitive| file.material_for(primitive.material_in(variant))).collect()
        };
        self.materials = materials_in(None);
        if node.primitives.iter().any(|primitive| !primitive.variants.is_empty()) {
            let variant = |(number, name): (usize, &String)| Variant {
                name: name.clone(),
                materials: materials_in(Some(number)),
            };
            self.variants = file.graph.variants.iter().enumerate().map(variant).collect();
        }
    }
}

fn mount(file: &Placed, node: usize) -> Mount {
    Mount { rig: file.graph.rig().clone(), node, world_from_rig: file.world_from_graph }
}

/// None if no animation touches the node.
fn motion(file: &Placed, index: usize, copy: usize, liveliness: &[Liveliness]) -> Option<Motion> {
    let (node, Liveliness { moves, morphs }) = (&file.graph.nodes[index], liveliness[index]);
    let bends = node.skin.iter().flat_map(|skin| &skin.joints).any(|(joint, _)| liveliness[*joint].moves);
    let changes_material = node.primitives.iter().flat_map(Primitive::materials).any(|own| own.animated.is_some());
    (moves || morphs || bends || changes_material).then(|| Motion {
        mount: mount(file, index),
        node_from_object: node.copies.get(copy).copied().unwrap_or_default(),
        skin: node.skin.clone(),
        limbs: (node.primitives.iter())
            .map(|primitive| Limb { mesh: primitive.mesh.clone(), deformation: primitive.deformation.clone() })
            .collect(),
    })
}
