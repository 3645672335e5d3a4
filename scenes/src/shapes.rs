//! The polygons of a scene document's shapes.
//!
//! Stored edits name the vertices and faces made here, so their order must never change.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use farlight_protocol::Geometry;
use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use crate::Topology;
use crate::graph::Graph;
use crate::model::polygons::{Corner, Element, Polygons, Style};

const SEGMENTS: u32 = 64;

#[derive(Default)]
struct Builder {
    polygons: Polygons,
    numbers: FxHashMap<[u32; 3], u32>,
}

/// An uploaded mesh is no shape, and gives nothing.
pub fn polygons(geometry: &Geometry) -> Polygons {
    let mut builder = Builder::default();
    let name = match *geometry {
        Geometry::Mesh { .. } => "",
        Geometry::Plane { size } => {
            let [x, z] = size.unwrap_or([1.0; 2]);
            builder.side(Vec3::Y, Vec3::X, Vec3::new(x, 0.0, z));
            "Plane"
        }
        Geometry::Box { size } => {
            let size = size.map_or(Vec3::ONE, |size| size.0.into());
            for (normal, across) in [(Vec3::X, Vec3::NEG_Z), (Vec3::Y, Vec3::X), (Vec3::Z, Vec3::X)] {
                builder.side(normal, across, size);
                builder.side(-normal, -across, size);
            }
            "Box"
        }
        Geometry::Sphere { radius } => {
            builder.revolve(SEGMENTS / 2, |v| {
                let normal = Vec2::new(if v < 1.0 { (v * PI).sin() } else { 0.0 }, (v * PI).cos());
                (normal * radius, normal)
            });
            "Sphere"
        }
        Geometry::Cylinder { radius, height } => {
            builder.outline(&[[0.0, 0.5], [radius, 0.5], [radius, -0.5], [0.0, -0.5]], height);
            "Cylinder"
        }
        Geometry::Cone { radius, height } => {
            builder.outline(&[[0.0, 0.5], [radius, -0.5], [0.0, -0.5]], height);
            "Cone"
        }
        Geometry::Torus { radius, tube_radius } => {
            builder.revolve(SEGMENTS / 2, |v| {
                let normal = Vec2::from_angle(-v.fract() * TAU);
                (Vec2::X * radius + normal * tube_radius, normal)
            });
            "Torus"
        }
    };
    builder.polygons.object_names.push(name.into());
    builder.polygons
}

/// Notes on a newly made shape's mesh what it stands for.
pub fn mark_solid(graph: &mut Graph, geometry: &Geometry) {
    let primitives = graph.nodes.iter_mut().filter_map(|node| Arc::get_mut(&mut node.primitives)).flatten();
    for mesh in primitives.filter_map(|primitive| Arc::get_mut(&mut primitive.mesh)) {
        mesh.solid = (!matches!(geometry, Geometry::Plane { .. })).then(|| geometry.clone());
    }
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
            self.revolve(rows, |v| (from * (1.0 - v) + to * v, (to - from).perp().normalize()));
        }
    }

    /// `profile` gives a point and its normal as radius and height.
    fn revolve(&mut self, rows: u32, profile: impl Fn(f32) -> (Vec2, Vec2)) {
        self.grid([SEGMENTS, rows], |u, v| {
            // Both ends of the seam get the very same angle, so that they are one vertex.
            let (sin, cos) = (u.fract() * TAU).sin_cos();
            let turn = |flat: Vec2| Vec3::new(flat.x * sin, flat.y, flat.x * cos);
            let (position, normal) = profile(v);
            (turn(position), turn(normal))
        });
    }

    /// Quads, which become triangles where two corners meet at a pole.
    fn grid(&mut self, [columns, rows]: [u32; 2], point: impl Fn(f32, f32) -> (Vec3, Vec3)) {
        let polygons = &mut self.polygons;
        let mut corners = Vec::new();
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let [u, v] = [column as f32 / columns as f32, row as f32 / rows as f32];
            let (position, normal) = point(u, v);
            // Adding zero turns −0 into +0.
            let position = *self.numbers.entry((position + 0.0).to_array().map(f32::to_bits)).or_insert_with(|| {
                polygons.positions.push((position + 0.0).into());
                polygons.positions.len() as u32 - 1
            });
            corners.push(Corner { position, uv: polygons.uvs.len() as u32, normal: polygons.normals.len() as u32 });
            polygons.uvs.push([u, 1.0 - v]);
            polygons.normals.push(normal.into());
        }
        for top in (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column)) {
            let quad = [top, top + columns + 1, top + columns + 2, top + 1].map(|at| corners[at as usize]);
            let distinct: Vec<Corner> =
                (0..4).filter(|at| quad[*at].position != quad[(at + 1) % 4].position).map(|at| quad[at]).collect();
            if distinct.len() >= 3 {
                let start = polygons.corners.len() as u32;
                polygons.corners.extend(distinct);
                polygons.elements.push(Element {
                    corners: start..polygons.corners.len() as u32,
                    topology: Topology::Triangles,
                    style: Style::default(),
                });
            }
        }
    }
}
