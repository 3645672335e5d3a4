//! FBX, binary and text. `ufbx` reads the file, and works out its pivots, units and axes.

mod animations;
mod materials;
mod meshes;

use std::collections::HashMap;
use std::f32::consts::PI;
use std::sync::Arc;

use farlight_protocol::{Camera, Color, Falloff, Light, LightKind, Projection};
use glam::{DAffine3, DQuat, DVec3};
use ufbx::{AllocatorOpts, CoordinateAxes, ErrorType, Exporter, LightDecay, LightType, LoadOpts, ProjectionMode};

use super::mending::Mended;
use super::tree::{self, MAX_DEPTH, Tree};
use super::trial::Trial;
use super::{Import, ImportError, Limits, Result};
use crate::graph::{Graph, NodePose};
use crate::{Image, Material};

/// What Blender's own glTF exporter makes of its watts.
const LUMENS_IN_WATT: f32 = 683.0;

struct Reader<'a, 'files> {
    path: &'a str,
    scene: &'a ufbx::Scene,
    import: &'a mut Import<'files>,
    tree: Tree,
    /// By the numbers of a mesh and of the materials that a node gives it.
    meshes: HashMap<(u32, Vec<u32>), Mended>,
    materials: HashMap<u32, Arc<Material>>,
    embedded: HashMap<u32, Option<Arc<Image>>>,
    /// The nodes that hold morph targets, each with its mesh.
    morphing: Vec<(usize, &'a ufbx::Mesh)>,
}

pub fn read(path: &str, bytes: &bytes::Bytes, import: &mut Import<'_>) -> Result<Graph> {
    Trial::Fbx.hold(path, &import.files.only(|other| other == path), import.limits)?;
    let scene = &*load(bytes, import.limits)?;
    let unread = [
        (scene.nurbs_surfaces.len() + scene.nurbs_curves.len() + scene.line_curves.len(), "curves and NURBS surfaces"),
        (scene.cache_deformers.len(), "geometry caches"),
        (scene.constraints.len(), "constraints"),
    ];
    unread.into_iter().filter(|(count, _)| *count > 0).for_each(|(_, what)| import.leave_out(path, what));
    let (tree, meshes, materials, embedded, morphing) = Default::default();
    let mut reader = Reader { path, scene, import, tree, meshes, materials, embedded, morphing };
    // They come with parents first, and keep their numbers, by which skins and animations name them.
    for node in &scene.nodes {
        reader.add(
            node.parent.as_ref().map(|parent| parent.element.typed_id as usize),
            &node.element.name,
            &node.local_transform,
        )?;
    }
    for node in scene.nodes.iter().filter(|node| is_shown(node)) {
        reader.furnish(node)?;
    }
    reader.tree.graph.animations = reader.animations()?;
    reader.tree.finish()
}

/// All that the C library does for a file.
pub fn try_library(bytes: &[u8], limits: &Limits) -> Result<()> {
    let scene = load(bytes, limits)?;
    scene.anim_stacks.iter().try_for_each(|stack| animations::bake(&scene, stack, limits).map(drop))
}

fn allocator(limits: &Limits) -> AllocatorOpts {
    AllocatorOpts {
        memory_limit: limits.max_parser_bytes().try_into().unwrap_or(usize::MAX),
        ..AllocatorOpts::default()
    }
}

fn load(bytes: &[u8], limits: &Limits) -> Result<ufbx::SceneRoot> {
    let options = LoadOpts {
        temp_allocator: allocator(limits),
        result_allocator: allocator(limits),
        node_depth_limit: MAX_DEPTH as u32,
        file_format: ufbx::FileFormat::Fbx,
        target_axes: CoordinateAxes::right_handed_y_up(),
        target_camera_axes: CoordinateAxes::right_handed_y_up(),
        target_light_axes: CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        use_blender_pbr_material: true,
        clean_skin_weights: true,
        ..LoadOpts::default()
    };
    let text = (!bytes.starts_with(b"Kaydara FBX Binary")).then(|| as_plain_text(bytes));
    ufbx::load_memory(text.as_ref().map_or(bytes, |text| text.as_bytes()), options).map_err(fault)
}

/// The library knows only UTF-8, and ends a comment only at a line feed.
fn as_plain_text(bytes: &[u8]) -> String {
    super::numbers::lines(&farlight_protocol::text::decode(bytes)).flat_map(|(_, line)| [line, "\n"]).collect()
}

fn fault(error: ufbx::Error) -> ImportError {
    match error.type_ {
        ErrorType::MemoryLimit | ErrorType::OutOfMemory | ErrorType::AllocationLimit => {
            ImportError::too_large("the FBX file unpacks to more than the limit; simplify the model")
        }
        ErrorType::NodeDepthLimit => tree::too_deep(),
        _ => ImportError::broken(format!("the FBX file is damaged or cut short: {}", error.description.to_lowercase())),
    }
}

/// Of a group of levels of detail, only the finest is.
fn is_shown(node: &ufbx::Node) -> bool {
    let mut lineage = std::iter::successors(Some(node), |node| node.parent.as_deref());
    node.visible
        && lineage.all(|node| match node.parent.as_ref().filter(|own| own.attrib_type == ufbx::ElementType::LodGroup) {
            Some(group) => group.children[0].element.typed_id == node.element.typed_id,
            None => true,
        })
}

fn vector(ufbx::Vec3 { x, y, z }: ufbx::Vec3) -> DVec3 {
    DVec3::new(x, y, z)
}

fn quaternion(ufbx::Quat { x, y, z, w }: ufbx::Quat) -> DQuat {
    DQuat::from_xyzw(x, y, z, w)
}

impl<'a> Reader<'a, '_> {
    /// Its transform stays in parts, so that an animation can change each.
    fn add(&mut self, parent: Option<usize>, name: &str, transform: &ufbx::Transform) -> Result<usize> {
        let (scale, rotation, translation) =
            (vector(transform.scale), quaternion(transform.rotation), vector(transform.translation));
        let place = DAffine3::from_scale_rotation_translation(scale, rotation, translation);
        let index = self.tree.add(parent, name, place, self.import)?;
        let (scale, rotation, translation) = (scale.as_vec3(), rotation.as_quat(), translation.as_vec3());
        self.tree.graph.nodes[index].rest = NodePose { translation, rotation, scale, ..NodePose::default() };
        Ok(index)
    }

    fn furnish(&mut self, node: &'a ufbx::Node) -> Result<()> {
        let index = node.element.typed_id as usize;
        let light = node.light.as_ref().filter(|own| own.cast_light && own.intensity > 0.0).map(|own| self.light(own));
        let own = &mut self.tree.graph.nodes[index];
        (own.light, own.camera) =
            (light, node.camera.as_ref().map(|own| (own.element.typed_id as usize, camera(own, node))));
        let Some(mesh) = node.mesh.as_deref() else { return Ok(()) };
        // Its children do not inherit this transform.
        let holder =
            if node.has_geometry_transform { self.add(Some(index), "", &node.geometry_transform)? } else { index };
        self.show(mesh, node, holder)
            .map_err(|error| error.at(format!("mesh `{}`", farlight_protocol::text::excerpt(&node.element.name))))
    }

    fn light(&mut self, light: &ufbx::Light) -> Light {
        let kind = match light.type_ {
            LightType::Directional => LightKind::Directional,
            LightType::Spot => LightKind::Spot,
            LightType::Point => LightKind::Point,
            LightType::Area | LightType::Volume => {
                self.import.warn(format!("{}: area and volume lights are shown as point lights", self.path));
                LightKind::Point
            }
        };
        // In other programs, an intensity of 1 shows a surface in its own colour, at one unit's distance if it fades.
        let (fades, unit) = (light.decay != LightDecay::None, self.scene.settings.unit_meters as f32);
        let scale = match (self.scene.metadata.exporter == Exporter::BlenderBinary, kind) {
            (true, LightKind::Directional) => LUMENS_IN_WATT,
            (true, _) => LUMENS_IN_WATT / (4.0 * PI),
            (false, LightKind::Point | LightKind::Spot) if fades => PI * unit * unit,
            (false, _) => PI,
        };
        let outer_angle = finite_or(light.outer_angle / 2.0, 45.0).clamp(0.01, 180.0);
        let lamp = Light {
            kind,
            color: Color(vector(light.color).to_array().map(|channel| finite_or(channel, 1.0).clamp(0.0, 1.0))),
            intensity: (finite_or(light.intensity, 1.0) * scale).clamp(0.0, 1e30),
            inner_angle: finite_or(light.inner_angle / 2.0, 0.0).clamp(0.0, outer_angle),
            outer_angle,
            ..Light::default()
        };
        if fades {
            lamp
        } else {
            Light { falloff: Falloff::Polynomial, constant: 1.0, linear: 0.0, quadratic: 0.0, ..lamp }
        }
    }
}

fn finite_or(number: f64, default: f32) -> f32 {
    Some(number as f32).filter(|number| number.is_finite()).unwrap_or(default)
}

fn camera(camera: &ufbx::Camera, node: &ufbx::Node) -> Camera {
    let to_world = &node.node_to_world;
    let height = camera.orthographic_size.y * DVec3::new(to_world.m01, to_world.m11, to_world.m21).length();
    let view_height =
        Some(height as f32).filter(|own| own.is_normal() && camera.projection_mode == ProjectionMode::Orthographic);
    Camera {
        fov_y: Some(camera.field_of_view_deg.y as f32).filter(|angle| (0.01..179.0).contains(angle)),
        projection: view_height.map(|_| Projection::Orthographic),
        view_height: view_height.map(f32::abs),
        ..Camera::default()
    }
}
