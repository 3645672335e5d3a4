//! The extent and the front of a scene, as far as a camera needs to know them.

use glam::{DVec3, Vec2, Vec3, Vec3A, Vec4};

use crate::{Bounds, Model};

/// Points are tested together in runs of this many, and one by one only if the run sets a record.
const RUN: usize = 128;
/// The share of the picture that a fitted scene fills.
const FILL: f32 = 0.88;

/// A few dozen of a scene's outermost points, which frame it far more tightly than its box does.
#[derive(Debug)]
pub struct Outline {
    pub points: Vec<Vec3>,
    pub bounds: Bounds,
    /// The azimuth that an open scene faces.
    pub opening: Option<f32>,
}

impl Outline {
    pub fn around(model: &Model, others: impl Iterator<Item = Model>) -> Self {
        let mut points = extremes(model);
        others.for_each(|model| points.extend(extremes(&model)));
        Self { bounds: points.iter().copied().collect::<Bounds>().union(model.bounds), points, opening: opening(model) }
    }

    /// The azimuth of the side to be shown and lit.
    pub fn front(&self) -> f32 {
        self.opening.unwrap_or(0.0)
    }

    /// The distance from `target` at which everything fits a view that covers `slope` at a distance of 1.
    pub fn distance(&self, target: Vec3, [right, up, forward]: [Vec3; 3], slope: Vec2, is_orthographic: bool) -> f32 {
        let needed = |point: &Vec3| {
            let offset = point - target;
            let across = (Vec2::new(offset.dot(right), offset.dot(up)).abs() / (slope * FILL)).max_element();
            let before = -offset.dot(forward);
            if is_orthographic { across } else { across.max(self.bounds.radius() * 0.05) + before }
        };
        self.points
            .iter()
            .map(needed)
            .reduce(f32::max)
            .filter(|distance| *distance > 0.0)
            .unwrap_or(self.bounds.radius() * 3.0)
    }
}

/// The areas of a closed surface cancel out. What is left of an open one's points the way that it faces: out of a
/// room's missing wall, or off the front of a relief.
fn opening(model: &Model) -> Option<f32> {
    let (mut sum, mut total) = (DVec3::ZERO, 0.0);
    for instance in &model.instances {
        let handedness = if instance.is_mirrored() { -1.0 } else { 1.0 };
        // In units of the scene's size, so that squares of areas stay in range.
        let matrix = instance.world_from_local.matrix3 * model.bounds.radius().recip();
        for triangle in instance.mesh.triangles() {
            let [a, b, c] = instance.mesh.corners(*triangle).map(Vec3A::from);
            let area = (matrix * (b - a)).cross(matrix * (c - a));
            sum += area.as_dvec3() * handedness;
            total += f64::from(area.length());
        }
    }
    (sum.x.hypot(sum.z) > 0.08 * total).then(|| (sum.x.atan2(sum.z).to_degrees() / 90.0).round() as f32 * 90.0)
}

fn extremes(model: &Model) -> Vec<Vec3> {
    let lattice = (63..125).map(|n| Vec3::new((n / 25) as f32, (n / 5 % 5) as f32, (n % 5) as f32) - 2.0);
    let size = model.bounds.size().max(Vec3::splat(model.bounds.radius() * 1e-3));
    // Slightly askew, so that the corners of a box never tie and the order of the vertices does not matter.
    let askew = Vec3::new(0.0131, 0.0077, 0.0191);
    let directions: Vec<Vec3> = lattice.map(|direction| (direction + askew) / size).collect();
    let mut found = vec![[(f32::MIN, model.bounds.center()); 2]; directions.len()];
    for instance in &model.instances {
        // Every eighth vertex of a dense mesh outlines it as well as all do.
        let stride = (instance.mesh.positions.len() / 50_000).clamp(1, 8);
        let place = |point: &Vec3| instance.world_from_local.transform_point3(*point);
        for run in instance.mesh.positions.chunks(RUN * stride) {
            let points: [Vec3; RUN] = std::array::from_fn(|index| place(run.get(index * stride).unwrap_or(&run[0])));
            let fours: [[Vec4; 3]; RUN / 4] = std::array::from_fn(|four| {
                [0, 1, 2].map(|axis| [0, 1, 2, 3].map(|n| points[4 * four + n][axis]).into())
            });
            let (points, fours) = (&points[..run.len().div_ceil(stride)], &fours[..run.len().div_ceil(4 * stride)]);
            for (direction, [highest, lowest]) in directions.iter().zip(&mut found) {
                let reaches = fours.iter().map(|[x, y, z]| x * direction.x + y * direction.y + z * direction.z);
                let (low, high) =
                    reaches.fold((Vec4::MAX, Vec4::MIN), |(low, high), four| (low.min(four), high.max(four)));
                if high.max_element() <= highest.0 && -low.min_element() <= lowest.0 {
                    continue;
                }
                for point in points {
                    let reach = direction.dot(*point);
                    if reach > highest.0 {
                        *highest = (reach, *point);
                    }
                    if -reach > lowest.0 {
                        *lowest = (-reach, *point);
                    }
                }
            }
        }
    }
    found.iter().flatten().map(|(_, point)| *point).collect()
}
