//! Binary PLY: polygons, loose edges and points, with their colours. A far scene's positions are doubles.

use glam::Vec4;
use rustc_hash::FxHashMap;

use super::obj::is_default;
use super::surfaces::winding;
use crate::workpiece::{Corner, Look, Object, Workpiece};
use crate::{Material, srgb_from_linear};

const COLOR_PROPERTIES: &str = "property uchar red\nproperty uchar green\nproperty uchar blue\n";

/// By an object's vertex and its colour.
type Numbers = FxHashMap<(u32, Option<[u8; 3]>), u32>;

/// One of the file's three lists.
#[derive(Default)]
struct Rows {
    count: u32,
    bytes: Vec<u8>,
}

#[derive(Default)]
struct Writer {
    has_doubles: bool,
    colors_vertices: bool,
    colors_faces: bool,
    vertices: Rows,
    faces: Rows,
    edges: Rows,
}

pub fn write(workpiece: &Workpiece) -> Vec<u8> {
    let objects = || workpiece.objects().map(|(_, object)| object);
    let colors_vertices = objects().any(|object| object.mesh().has_colors);
    let has_materials = objects().flat_map(Object::all_materials).any(|material| !is_default(material, false));
    let (has_doubles, colors_faces) = (!workpiece.local_origin.is_zero(), has_materials && !colors_vertices);
    let mut writer = Writer { has_doubles, colors_vertices, colors_faces, ..Writer::default() };
    objects().for_each(|object| writer.object(object));
    [writer.header().into_bytes(), writer.vertices.bytes, writer.faces.bytes, writer.edges.bytes].concat()
}

impl Writer {
    fn header(&self) -> String {
        let kind = if self.has_doubles { "double" } else { "float" };
        let colors = |are_given: bool| if are_given { COLOR_PROPERTIES } else { "" };
        let mut header = format!("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", self.vertices.count);
        header.extend(["x", "y", "z"].map(|axis| format!("property {kind} {axis}\n")));
        header += colors(self.colors_vertices);
        header += &format!("element face {}\nproperty list int int vertex_indices\n", self.faces.count);
        header += colors(self.colors_faces);
        if self.edges.count > 0 {
            header += &format!("element edge {}\nproperty int vertex1\nproperty int vertex2\n", self.edges.count);
        }
        header + "end_header\n"
    }

    fn object(&mut self, object: &Object) {
        let (mesh, mut numbers) = (object.mesh(), Numbers::default());
        let own = |vertex: u32| {
            let face = mesh.faces_at(vertex).first().map(|face| mesh.face(*face));
            (
                mesh.look(mesh.own_look(vertex)),
                face.map_or_else(|| object.loose_material(), |face| object.material(face.material)),
            )
        };
        for (look, material) in mesh.vertices().map(own) {
            self.vertex(object, look, &material, &mut numbers);
        }
        for (_, face) in mesh.faces() {
            let material = object.material(face.material);
            let number = |corner: Corner| self.vertex(object, mesh.look(corner.look), &material, &mut numbers);
            let corners = Vec::from_iter(winding(object, face).into_iter().map(number));
            let row = self.faces.next();
            row.extend([corners.len() as u32].into_iter().chain(corners).flat_map(u32::to_le_bytes));
            if self.colors_faces {
                row.extend(bytes_of(material.base_color));
            }
        }
        for ends in mesh.loose_edges() {
            let ends = ends.map(own).map(|(look, material)| self.vertex(object, look, &material, &mut numbers));
            self.edges.next().extend(ends.into_iter().flat_map(u32::to_le_bytes));
        }
    }

    /// Gives its number. A vertex is written once for each colour that it has.
    fn vertex(&mut self, object: &Object, look: &Look, material: &Material, numbers: &mut Numbers) -> u32 {
        let color = self.colors_vertices.then(|| bytes_of(look.color * material.base_color));
        *numbers.entry((look.vertex, color)).or_insert_with(|| {
            let (position, row) = (object.world_position(look.vertex), self.vertices.next());
            let in_file = object.local_origin.0 + position.as_dvec3();
            match self.has_doubles {
                true => row.extend(in_file.to_array().into_iter().flat_map(f64::to_le_bytes)),
                false => row.extend(position.to_array().into_iter().flat_map(f32::to_le_bytes)),
            }
            row.extend(color.into_iter().flatten());
            self.vertices.count - 1
        })
    }
}

impl Rows {
    fn next(&mut self) -> &mut Vec<u8> {
        self.count += 1;
        &mut self.bytes
    }
}

fn bytes_of(color: Vec4) -> [u8; 3] {
    color.truncate().to_array().map(|channel| (srgb_from_linear(channel) * 255.0).round() as u8)
}
