//! The meshes of a scene document's shapes.

use std::f32::consts::{PI, TAU};

use farlight_protocol::Geometry;
use glam::{Vec2, Vec3};

use crate::{Mesh, Topology, Vertices};

const SEGMENTS: u32 = 64;

#[derive(Default)]
struct Builder {
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    indices: Vec<u32>,
}

/// None for an uploaded mesh, which is no shape.
pub fn mesh(geometry: &Geometry) -> Option<Mesh> {
    let mut builder = Builder::default();
    match *geometry {
        Geometry::Mesh { .. } => return None,
        Geometry::Plane { size } => {
            let [x, z] = size.unwrap_or([1.0; 2]);
            builder.side(Vec3::Y, Vec3::X, Vec3::new(x, 0.0, z));
        }
        Geometry::Box { size } => {
            let size = size.map_or(Vec3::ONE, |size| size.0.into());
            for (normal, across) in [(Vec3::X, Vec3::NEG_Z), (Vec3::Y, Vec3::X), (Vec3::Z, Vec3::X)] {
                builder.side(normal, across, size);
                builder.side(-normal, -across, size);
            }
        }
        Geometry::Sphere { radius } => builder.revolve(SEGMENTS / 2, |v| {
            let normal = Vec2::new(if v < 1.0 { (v * PI).sin() } else { 0.0 }, (v * PI).cos());
            (normal * radius, normal)
        }),
        Geometry::Cylinder { radius, height } => {
            builder.outline(&[[0.0, 0.5], [radius, 0.5], [radius, -0.5], [0.0, -0.5]], height)
        }
        Geometry::Cone { radius, height } => builder.outline(&[[0.0, 0.5], [radius, -0.5], [0.0, -0.5]], height),
        Geometry::Torus { radius, tube_radius } => builder.revolve(SEGMENTS / 2, |v| {
            let normal = Vec2::from_angle(-v.fract() * TAU);
            (Vec2::X * radius + normal * tube_radius, normal)
        }),
    }
    let vertices = Vertices {
        positions: &builder.positions,
        normals: &builder.normals,
        uvs: [&builder.uvs, &[]],
        ..Vertices::default()
    };
    Mesh::build(vertices, Topology::Triangles, &builder.indices, None).pop().map(|(mesh, _)| mesh)
}

impl Builder {
    fn side(&mut self, normal: Vec3, across: Vec3, size: Vec3) {
        let down = across.cross(normal);
        self.grid([1, 1], |u, v| ((normal / 2.0 + across * (u - 0.5) + down * (v - 0.5)) * size, normal));
    }

    /// Revolves straight edges, given from top to bottom as radius and share of the height.
    fn outline(&mut self, points: &[[f32; 2]], height: f32) {
        for edge in points.windows(2) {
            let [from, to] = [edge[0], edge[1]].map(|[radius, y]| Vec2::new(radius, y * height));
            // Near a cone's tip the normal turns quickly, which one row of triangles cannot follow.
            let rows = if from.x != to.x && from.y != to.y { 16 } else { 1 };
            self.revolve(rows, |v| (from.lerp(to, v), (to - from).perp().normalize()));
        }
    }

    /// `profile` gives a point and its normal as radius and height.
    fn revolve(&mut self, rows: u32, profile: impl Fn(f32) -> (Vec2, Vec2)) {
        self.grid([SEGMENTS, rows], |u, v| {
            // Both ends of the seam get the very same angle, so that no ray slips through it.
            let (sin, cos) = (u.fract() * TAU).sin_cos();
            let turn = |flat: Vec2| Vec3::new(flat.x * sin, flat.y, flat.x * cos);
            let (position, normal) = profile(v);
            (turn(position), turn(normal))
        });
    }

    fn grid(&mut self, [columns, rows]: [u32; 2], point: impl Fn(f32, f32) -> (Vec3, Vec3)) {
        let first = self.positions.len() as u32;
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let uv = [column as f32 / columns as f32, row as f32 / rows as f32];
            let (position, normal) = point(uv[0], uv[1]);
            self.positions.push(position.into());
            self.normals.push(normal.into());
            self.uvs.push(uv);
        }
        for top in (0..rows).flat_map(|row| (0..columns).map(move |column| first + row * (columns + 1) + column)) {
            let bottom = top + columns + 1;
            for triangle in [[top, bottom, bottom + 1], [top, bottom + 1, top + 1]] {
                let [a, b, c] = triangle.map(|vertex| self.positions[vertex as usize]);
                if a != b && b != c && a != c {
                    self.indices.extend(triangle);
                }
            }
        }
    }
}
