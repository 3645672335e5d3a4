//! Casting rays on the CPU, for picking and for the `raycast` technique.

use glam::{Vec2, Vec3};

use crate::{Bvh, Model};

/// Only what lies beyond `near` is hit. Distances are in multiples of the direction.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
    pub near: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct RayHit {
    /// Numbers in the model and in the instance's mesh.
    pub instance: usize,
    pub triangle: usize,
    pub distance: f32,
    /// Of the triangle's second and third corner.
    pub weights: Vec2,
    pub is_front: bool,
}

impl Ray {
    pub fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }

    /// The hit's instance and triangle are left at 0.
    ///
    /// The volume that the ray spans with an edge is worked out from that edge alone, so both of its triangles get
    /// the same number with opposite signs and no ray slips between them.
    pub fn cross(&self, corners: [Vec3; 3]) -> Option<RayHit> {
        let ([a, b, c], direction) =
            (corners.map(|corner| (corner - self.origin).as_dvec3()), self.direction.as_dvec3());
        let volumes = glam::DVec3::new(c.cross(b).dot(direction), a.cross(c).dot(direction), b.cross(a).dot(direction));
        let total = volumes.element_sum();
        if (volumes.min_element() < 0.0 && volumes.max_element() > 0.0) || total == 0.0 {
            return None;
        }
        let distance = (-a.dot(b.cross(c)) / total) as f32;
        let weights = Vec2::new((volumes.y / total) as f32, (volumes.z / total) as f32);
        (distance > self.near).then_some(RayHit { instance: 0, triangle: 0, distance, weights, is_front: total > 0.0 })
    }
}

impl Model {
    /// The nearest hit that `accepts`, found through the trees. Adds the triangles tested to `tested`.
    pub fn cast(&self, ray: Ray, tested: &mut u64, accepts: impl Fn(&RayHit) -> bool) -> Option<RayHit> {
        let mut search = Search { model: self, ray, tested, accepts, nearest: None };
        self.bvh().visit(ray, f32::INFINITY, |instance| {
            let local = search.local_ray(instance);
            self.instances[instance]
                .mesh
                .bvh()
                .visit(local, search.limit(), |triangle| search.test(local, instance, triangle));
            search.limit()
        });
        search.nearest
    }

    /// Like [`Self::cast`], but tests every triangle of each instance whose bounding sphere the ray passes through.
    pub fn cast_without_trees(&self, ray: Ray, tested: &mut u64, accepts: impl Fn(&RayHit) -> bool) -> Option<RayHit> {
        let mut search = Search { model: self, ray, tested, accepts, nearest: None };
        for (instance, mesh) in self.instances.iter().map(|instance| &instance.mesh).enumerate() {
            let local = search.local_ray(instance);
            let to_center = mesh.bounds.center() - local.origin;
            let along = (to_center.dot(local.direction) / local.direction.length_squared()).max(0.0);
            // The margin is for the solids that stand in for points and lines.
            if to_center.distance(local.direction * along) <= (mesh.bounds.radius() + mesh.margin) * 1.001 {
                (0..mesh.triangle_count()).for_each(|triangle| _ = search.test(local, instance, triangle));
            }
        }
        search.nearest
    }
}

struct Search<'a, Accepts> {
    model: &'a Model,
    ray: Ray,
    tested: &'a mut u64,
    accepts: Accepts,
    nearest: Option<RayHit>,
}

impl<Accepts: Fn(&RayHit) -> bool> Search<'_, Accepts> {
    fn limit(&self) -> f32 {
        self.nearest.map_or(f32::INFINITY, |hit| hit.distance)
    }

    fn local_ray(&self, instance: usize) -> Ray {
        let local_from_world = self.model.inverses()[instance];
        Ray {
            origin: local_from_world.transform_point3(self.ray.origin),
            direction: local_from_world.transform_vector3(self.ray.direction),
            ..self.ray
        }
    }

    /// Gives the distance within which the search goes on.
    fn test(&mut self, local: Ray, instance: usize, triangle: usize) -> f32 {
        *self.tested += 1;
        let mesh = &self.model.instances[instance].mesh;
        let hit = local.cross(mesh.corners(mesh.triangles()[triangle])).map(|hit| RayHit { instance, triangle, ..hit });
        self.nearest = hit.filter(|hit| hit.distance < self.limit() && (self.accepts)(hit)).or(self.nearest);
        self.limit()
    }
}

impl Bvh {
    /// Calls `test` for the items in the ray's way, roughly the nearest first. It gives the distance still to search.
    fn visit(&self, ray: Ray, limit: f32, mut test: impl FnMut(usize) -> f32) {
        // The library ignores boxes nearer than 0.0001, so distances are counted in a unit that makes this nothing.
        let unit =
            ray.origin.distance(self.tree.total_aabb.center().into()).max(self.tree.total_aabb.diagonal().length())
                * 1e-4
                / ray.direction.length();
        let direction = glam::Vec3A::from(ray.direction * unit);
        let tiny = glam::Vec3A::splat(direction.abs().max_element() * 1e-12);
        let direction = glam::Vec3A::select(direction.abs().cmplt(tiny), tiny, direction);
        let scaled = obvhs::ray::Ray {
            origin: ray.origin.into(),
            direction,
            inv_direction: direction.recip(),
            tmin: 0.0,
            tmax: (limit / unit).min(f32::MAX),
        };
        if !self.items.is_empty() && scaled.inv_direction.is_finite() {
            self.tree.ray_traverse(scaled, &mut obvhs::ray::RayHit::none(), |_, item| {
                test(self.items[item] as usize) / unit * 1.000_001
            });
        }
    }
}
