//! Finds what lies under a click or within a box.

use farlight_protocol::{ElementKind, Hit, ObjectSelection, PickRequest, Picked, Selection, Vector};
use glam::{Vec2, Vec3};

use crate::polygon::Triangulator;
use crate::workpiece::{Object, Workpiece};
use crate::{Ray, RayHit, View};

/// How many pixels away a click may be from a vertex or an edge.
const REACH: f32 = 12.0;

struct Picker<'a> {
    view: &'a View,
    kind: ElementKind,
    through: bool,
}

impl Workpiece {
    /// `view` must show this workpiece.
    pub fn pick(&self, view: &View, request: &PickRequest) -> Picked {
        let picker = Picker { view, kind: request.element, through: request.through };
        if let Some([x0, y0, x1, y1]) = request.area {
            let (a, b) = (Vec2::new(x0, y0) + 0.5, Vec2::new(x1, y1) + 0.5);
            let selection = self.objects().filter_map(|(id, object)| picker.within(id, object, a.min(b), a.max(b)));
            return Picked { selection: selection.collect(), hit: None };
        }
        let pixel = Vec2::new(request.x.unwrap_or_default(), request.y.unwrap_or_default()) + 0.5;
        let ray = view.ray(pixel);
        let met = picker.cast(ray).map(|hit| (view.model.instances[hit.instance].object, hit.distance));
        let hit = met.and_then(|(id, distance)| face_at(id, self.object(id).ok()?, ray, distance));
        let chosen = match picker.kind {
            ElementKind::Object => met.map(|(object, _)| picker.select(object, Vec::new())),
            ElementKind::Face => hit.as_ref().map(|hit| picker.select(hit.object, vec![hit.face])),
            ElementKind::Vertex | ElementKind::Edge => picker.nearest(self, pixel),
        };
        Picked { selection: chosen.into_iter().collect(), hit }
    }
}

/// The drawn triangles do not know their polygon, so it is looked for where the ray met them.
fn face_at(id: u32, object: &Object, ray: Ray, distance: f32) -> Option<Hit> {
    let (mesh, mut triangulator) = (object.mesh(), Triangulator::default());
    let crossings = mesh.faces().filter_map(|(id, face)| {
        let corners = triangulator.cut(face.vertices().map(|vertex| mesh.position(vertex)));
        let world = |triangle: &[u32; 3]| triangle.map(|at| object.world_position(face.corners[at as usize].vertex));
        corners
            .as_chunks()
            .0
            .iter()
            .find_map(|triangle| ray.cross(world(triangle)))
            .map(|crossing| (id, (crossing.distance - distance).abs()))
    });
    let (face, _) = crossings.filter(|(_, gap)| *gap <= 1e-3 * distance).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let normal = object.world_from_local.matrix3.inverse().transpose().mul_vec3(mesh.normal(face)).normalize_or_zero();
    let position = object.local_origin.in_file(ray.at(distance));
    Some(Hit { object: id, face, position, normal: Vector(normal.into()), distance })
}

impl Picker<'_> {
    fn cast(&self, ray: Ray) -> Option<RayHit> {
        let model = &self.view.model;
        model.cast(ray, &mut 0, |hit| hit.is_front || model.instances[hit.instance].material.double_sided)
    }

    fn is_visible(&self, point: Vec3) -> bool {
        let Some(ray) = self.view.project(point).map(|pixel| self.view.ray(pixel)) else { return false };
        // The faces that the point itself lies on, and the solid around a loose one, do not hide it.
        let slack = 0.05 * self.view.eye.height_at(self.view.eye.depth_of(point)).min(self.view.model.bounds.radius());
        let is_own = |hit: &RayHit| {
            let is_solid = self.view.model.instances[hit.instance].mesh.topology == crate::Topology::Triangles;
            hit.distance > ray.origin.distance(point) - if is_solid { 0.1 * slack } else { 2.0 * slack }
        };
        self.through || self.cast(ray).is_none_or(|hit| is_own(&hit))
    }

    fn select(&self, object: u32, ids: Vec<u32>) -> ObjectSelection {
        let mut elements = Selection::default();
        match self.kind {
            ElementKind::Vertex => elements.vertices = ids,
            ElementKind::Edge => elements.edges = ids,
            ElementKind::Face => elements.faces = ids,
            ElementKind::Object => {}
        }
        ObjectSelection { object, elements }
    }

    fn nearest(&self, workpiece: &Workpiece, pixel: Vec2) -> Option<ObjectSelection> {
        let mut near: Vec<(f32, u32, u32, Vec3)> = Vec::new();
        for (object_id, object) in workpiece.objects() {
            let mut consider = |id: u32, ends: [u32; 2]| {
                let point = closest_to_ray(ends.map(|end| object.world_position(end)), self.view.ray(pixel));
                near.extend(
                    self.view
                        .project(point)
                        .map(|at| (at.distance(pixel), object_id, id, point))
                        .filter(|(gap, ..)| *gap <= REACH),
                );
            };
            match self.kind {
                ElementKind::Edge => object.mesh().edges().for_each(|(id, ends)| consider(id, ends)),
                _ => object.mesh().vertices().for_each(|id| consider(id, [id; 2])),
            }
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.into_iter()
            .find(|(.., point)| self.is_visible(*point))
            .map(|(_, object, id, _)| self.select(object, vec![id]))
    }

    fn within(&self, id: u32, object: &Object, low: Vec2, high: Vec2) -> Option<ObjectSelection> {
        let is_inside = |point: &Vec3| {
            self.view.project(*point).is_some_and(|pixel| pixel.cmpge(low).all() && pixel.cmple(high).all())
        };
        if self.kind == ElementKind::Object {
            let mut points = object.mesh().vertices().map(|vertex| object.world_position(vertex));
            return points
                .any(|point| is_inside(&point) && self.is_visible(point))
                .then(|| self.select(id, Vec::new()));
        }
        let is_picked = |element: &u32| {
            let points: Vec<Vec3> = object
                .vertices_of(self.kind, *element)
                .into_iter()
                .map(|vertex| object.world_position(vertex))
                .collect();
            points.iter().all(is_inside) && self.is_visible(points.iter().sum::<Vec3>() / points.len() as f32)
        };
        Some(object.ids(self.kind).filter(is_picked).collect::<Vec<_>>())
            .filter(|ids| !ids.is_empty())
            .map(|ids| self.select(id, ids))
    }
}

/// The point of a segment that comes closest to a ray.
fn closest_to_ray([from, to]: [Vec3; 2], ray: Ray) -> Vec3 {
    let [start, along] = [from - ray.origin, to - from].map(|vector| vector.reject_from_normalized(ray.direction));
    let share = -start.dot(along) / along.length_squared();
    from.lerp(to, if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 })
}
