//! Chooses the views from which each light sees the scene.

use bytemuck::Zeroable;
use farlight_protocol::{Light, LightKind, MAX_LIGHTS};
use farlight_scenes::{Bounds, MOST_SUNS, View};
use glam::{Mat3, Mat4, Vec3, Vec4};

use super::cascades;
use crate::gpu::structs::{Padding, gpu_struct};
use crate::resident::first_level_without;
use crate::uniforms::{self, direct_lights, sun_as_lamp};

const FRUSTUM: u32 = 1;
const CUBE: u32 = 2;
const CASCADES: u32 = 3;

/// The tangent of 60°. One view wider than that has coarser texels than a cube.
const WIDEST_SPREAD: f32 = 1.74;
/// Room at a map's edge for the filters.
const MARGIN: f32 = 1.04;

gpu_struct! {
    ShadowMap {
        origin: Vec3,
        kind: u32,
        x_axis: Vec3,
        first_layer: u32,
        y_axis: Vec3,
        layer_count: u32,
        z_axis: Vec3,
        /// Tangent of half a perspective view's angle.
        spread: f32,
        near: f32,
        far: f32,
        /// No blocker is nearer to the light than this.
        nearest_blocker: f32,
        padding: Padding<1>,
        /// Each cascade's centre (xy) and half its width (z).
        cascades: [Vec4; 4],
    }
}

gpu_struct! {
    Shadows {
        map_size: f32,
        constant_bias: f32,
        slope_bias: f32,
        normal_bias: f32,
        kernel_size: u32,
        sigma: f32,
        search_radius: f32,
        search_samples: u32,
        filter_samples: u32,
        padding: Padding<3>,
    }
}

gpu_struct! {
    ShadowBlock {
        shadows: Shadows,
        maps: [ShadowMap; MAX_LIGHTS],
        sun_maps: [ShadowMap; MOST_SUNS],
    }
}

/// A lamp, or one of the panorama's suns.
pub struct Source {
    light: Light,
    /// How many times larger than usual its texels are.
    coarseness: f32,
}

pub fn lamps(view: &View) -> impl Iterator<Item = Source> {
    direct_lights(view).map(|(_, light)| Source { light: light.clone(), coarseness: 1.0 })
}

/// A wide sun's shadow has no fine detail, and large texels keep it soft where only PCF can be used.
pub fn suns(view: &View) -> impl Iterator<Item = Source> {
    let coarseness = |sun| if first_level_without(sun) > 0 { 4.0 } else { 1.0 };
    uniforms::suns(view).iter().map(move |sun| Source { light: sun_as_lamp(view, sun), coarseness: coarseness(sun) })
}

/// A light's map, and `clip_from_world` for each of its layers. `casters` are the boxes of what casts shadows.
pub fn plan(view: &View, Source { light, coarseness }: &Source, casters: &[Bounds]) -> (ShadowMap, Vec<Mat4>) {
    let scene = casters.iter().copied().fold(Bounds::default(), Bounds::union);
    // A headlight's shadows all lie behind what casts them.
    if !light.cast_shadows || light.kind == LightKind::Headlight || scene.is_empty() {
        return (ShadowMap::zeroed(), Vec::new());
    }
    // No surface may lie exactly on a view's near or far plane.
    let scene = scene.grown(scene.radius() * 1e-3);
    let (map, layers) = match light.kind {
        LightKind::Directional => plan_parallel(view, View::direction_of(light), scene, *coarseness),
        _ => plan_perspective(view.position_of(light), light, scene, casters),
    };
    (ShadowMap { layer_count: layers.len() as u32, ..map }, layers)
}

/// The light's axes as columns, such that its map has Y up and is not mirrored.
fn axes_along(direction: Vec3) -> Mat3 {
    let x_axis = direction.cross(if direction.y.abs() < 0.999 { Vec3::Y } else { Vec3::NEG_Z }).normalize();
    Mat3::from_cols(x_axis, x_axis.cross(direction), direction)
}

fn map_at(origin: Vec3, axes: Mat3, kind: u32) -> ShadowMap {
    ShadowMap { origin, kind, x_axis: axes.x_axis, y_axis: axes.y_axis, z_axis: axes.z_axis, ..ShadowMap::zeroed() }
}

/// The rows that give a point's coordinates along `axes`, measured from `origin`.
fn rows(origin: Vec3, axes: Mat3) -> [Vec4; 3] {
    [axes.x_axis, axes.y_axis, axes.z_axis].map(|axis| axis.extend(-axis.dot(origin)))
}

fn plan_perspective(origin: Vec3, light: &Light, scene: Bounds, casters: &[Bounds]) -> (ShadowMap, Vec<Mat4>) {
    let at_scene = axes_along((scene.center() - origin).normalize_or(Vec3::NEG_Y));
    let spread_of = |corner: Vec3| {
        let local = at_scene.transpose() * (corner - origin);
        if local.z > 0.0 { local.x.abs().max(local.y.abs()) / local.z } else { f32::INFINITY }
    };
    let (mut axes, mut spread) = (at_scene, scene.corners().map(spread_of).into_iter().fold(0.0, f32::max));
    let cone = light.outer_angle.min(89.0).to_radians().tan();
    if light.kind == LightKind::Spot && cone < spread {
        (axes, spread) = (axes_along(View::direction_of(light)), cone);
    }
    let mut map = ShadowMap { spread: spread * MARGIN, ..map_at(origin, axes, FRUSTUM) };
    let mut faces = vec![axes];
    if spread > WIDEST_SPREAD {
        map = ShadowMap { spread: 1.0, ..map_at(origin, Mat3::IDENTITY, CUBE) };
        // In the order, and with the axes, of face_of() in shadow_lookup.wgsl.
        let face = |axis: usize, sign: f32| {
            Mat3::from_cols(Vec3::AXES[(axis + 1) % 3], Vec3::AXES[(axis + 2) % 3], Vec3::AXES[axis] * sign)
        };
        faces = (0..3).flat_map(|axis| [face(axis, 1.0), face(axis, -1.0)]).collect();
    }
    map.nearest_blocker = casters.iter().map(|caster| caster.distance_to(origin)).fold(f32::MAX, f32::min);
    // Towards a view's corner, depth is little more than a third of distance.
    map.near = (map.nearest_blocker * 0.3).max(scene.radius() * 1e-4);
    map.far = scene.corners().iter().map(|corner| corner.distance(origin)).fold(0.0, f32::max);
    let clip_from_world = |axes: Mat3| {
        let [x, y, depth] = rows(origin, axes);
        Mat4::from_cols(x / map.spread, y / map.spread, Vec4::W * map.near, depth).transpose()
    };
    (map, faces.into_iter().map(clip_from_world).collect())
}

fn plan_parallel(view: &View, direction: Vec3, scene: Bounds, coarseness: f32) -> (ShadowMap, Vec<Mat4>) {
    let axes = axes_along(direction);
    let extent: Bounds =
        scene.corners().into_iter().map(|corner| axes.transpose() * (corner - scene.center())).collect();
    let origin = scene.center() + direction * extent.min.z;
    let whole = Vec3::new(0.0, 0.0, extent.max.truncate().max_element() * MARGIN);
    let mut squares =
        cascades::near_camera(view, scene, whole.z, |point| (axes.transpose() * (point - origin)).truncate());
    squares.push(whole);
    squares.iter_mut().for_each(|square| square.z *= coarseness);
    let map = ShadowMap {
        far: extent.size().z,
        cascades: std::array::from_fn(|index| squares[index.min(squares.len() - 1)].extend(0.0)),
        ..map_at(origin, axes, CASCADES)
    };
    let [x, y, depth] = rows(origin, axes);
    let clip_from_world = |square: Vec3| {
        Mat4::from_cols(
            (x - Vec4::W * square.x) / square.z,
            (y - Vec4::W * square.y) / square.z,
            Vec4::W - depth / map.far,
            Vec4::W,
        )
        .transpose()
    };
    (map, squares.into_iter().map(clip_from_world).collect())
}
