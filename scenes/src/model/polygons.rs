//! Polygons whose corners number positions, UVs and normals separately: what shapes and all formats but glTF have in common.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::Topology;
use crate::polygon::area_vector;

/// Stands for a UV or normal that a corner does not have.
pub const ABSENT: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Polygons {
    pub positions: Vec<[f32; 3]>,
    /// The last so many positions are copies that give a vertex a further colour. These are their vertices.
    pub originals: Vec<u32>,
    /// For each position, in sRGB from 0 to 1; or empty.
    pub colors: Vec<[f32; 4]>,
    /// V runs up the picture.
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    pub corners: Vec<Corner>,
    pub elements: Vec<Element>,
    /// By the numbers that styles give objects. It may stop short.
    pub object_names: Vec<String>,
    /// What the elements so far count as against the limit.
    pub triangles: u64,
}

/// One object's polygons, kept so that they can be edited as what they are.
#[derive(Debug)]
pub struct PolygonSource {
    pub polygons: Arc<Polygons>,
    /// The object's elements, each with the number of a primitive that has its material.
    pub elements: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Corner {
    pub position: u32,
    pub uv: u32,
    pub normal: u32,
}

/// A polygon, a chain of lines or a set of points.
#[derive(Debug)]
pub struct Element {
    pub corners: Range<u32>,
    pub topology: Topology,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub object: u32,
    /// None for the default material.
    pub material: Option<u32>,
    pub smoothing: Smoothing,
}

/// How normals are made for corners that have none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Smoothing {
    /// Smooth, except across sharp edges.
    #[default]
    ByAngle,
    Flat,
    /// Smooth among the faces of this group.
    Group(u32),
}

/// Of two faces back to back, the earlier is the front.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Side {
    #[default]
    Only,
    Front,
    Back,
}

impl Corner {
    pub fn at(position: u32) -> Self {
        Self { position, uv: ABSENT, normal: ABSENT }
    }
}

impl Element {
    pub fn span(&self) -> Range<usize> {
        self.corners.start as usize..self.corners.end as usize
    }
}

impl Polygons {
    pub fn corners_of(&self, element: &Element) -> &[Corner] {
        &self.corners[element.span()]
    }

    pub fn vertex_count(&self) -> u32 {
        (self.positions.len() - self.originals.len()) as u32
    }

    /// As the file numbers it.
    pub fn vertex(&self, corner: Corner) -> u32 {
        corner.position.checked_sub(self.vertex_count()).map_or(corner.position, |copy| self.originals[copy as usize])
    }

    pub fn position(&self, corner: Corner) -> Vec3 {
        self.positions[corner.position as usize].into()
    }

    /// For each element. It is zero for lines and points, and for a face with no area.
    pub fn face_normals(&self) -> Vec<Vec3> {
        let mut points = Vec::new();
        let face_normal = |element: &Element| {
            points.clear();
            let corners = self.corners_of(element).iter().filter(|_| element.topology == Topology::Triangles);
            points.extend(corners.map(|corner| self.position(*corner)));
            area_vector(&points).as_dvec3().normalize_or_zero().as_vec3()
        };
        self.elements.iter().map(face_normal).collect()
    }
}
