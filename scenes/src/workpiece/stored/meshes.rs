//! A shape is stored in the form that it started with: as it was imported, or as it was edited.

use std::sync::Arc;

use farlight_protocol::Geometry;
use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::PieceId;
use super::pieces::{List, Reader, Result, Shared, Writer};
use crate::model::polygons::{Element, PolygonSource, Polygons, Style};
use crate::workpiece::mesh::{Topology as Adjacency, Vertex};
use crate::workpiece::object::Shape;
use crate::workpiece::tessellate::Part;
use crate::workpiece::{Corner, Face, PolyMesh};
use crate::{Bounds, Mesh, Topology};

/// Both ends of an edge that was deleted.
const NO_EDGE: [u32; 2] = [u32::MAX; 2];
/// By the numbers that they are stored as.
const TOPOLOGIES: [Topology; 3] = [Topology::Triangles, Topology::Lines, Topology::Points];

#[derive(Serialize, Deserialize)]
pub(super) enum ShapeRecord {
    /// Each mesh has the material of its own number.
    Imported {
        meshes: Vec<PieceId>,
        polygons: Option<(PieceId, List)>,
    },
    Edited(PolyMeshRecord),
}

#[derive(Serialize, Deserialize)]
pub(super) struct PolyMeshRecord {
    first_vertex: u32,
    positions: PieceId,
    looks: PieceId,
    adjacency: PieceId,
    has_uvs: [bool; 2],
    has_colors: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct AdjacencyRecord {
    /// 0 for a gap. Else one more than the count of its edges, that of its faces, its look, the edges and the faces.
    vertices: List,
    edges: List,
    /// 0 for a gap. Else the count of its corners, its material, and each corner's vertex and look.
    faces: List,
    aliases: List,
}

#[derive(Serialize, Deserialize)]
pub(super) struct MeshRecord {
    topology: Topology,
    positions: List,
    normals: List,
    tangents: List,
    uvs: [List; 2],
    colors: List,
    indices: List,
    authored: List,
    anchors: List,
    margin: f32,
    bounds: [Vec3; 2],
    solid: Option<Geometry>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PolygonsRecord {
    positions: List,
    colors: List,
    uvs: List,
    normals: List,
    corners: List,
    /// The start and end of each one's corners, and its topology.
    elements: List,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    originals: Option<List>,
}

impl Shared for Shape {
    type Record = ShapeRecord;

    fn write(&self, writer: &mut Writer<'_>) -> ShapeRecord {
        if self.is_edited {
            return ShapeRecord::Edited(self.mesh().write(writer));
        }
        let meshes = self.drawn.get().into_iter().flatten().map(|part| writer.shared(&part.mesh)).collect();
        let polygons = self.polygons.as_ref().map(|source| {
            let elements = Vec::from_iter(source.elements.iter().map(|pair| <[u32; 2]>::from(*pair)));
            (writer.shared(&source.polygons), writer.values(&elements))
        });
        ShapeRecord::Imported { meshes, polygons }
    }

    fn read(record: ShapeRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let (meshes, polygons) = match record {
            ShapeRecord::Edited(mesh) => return PolyMesh::read(mesh, reader).map(Self::edited),
            ShapeRecord::Imported { meshes, polygons } => (reader.all_shared(&meshes)?, polygons),
        };
        let source = polygons.map(|(polygons, elements)| {
            let elements = reader.values::<[u32; 2]>(&elements)?.into_iter().map(Into::into).collect();
            Ok(Arc::new(PolygonSource { polygons: reader.shared(polygons)?, elements }))
        });
        let parts = meshes.into_iter().zip(0..).map(|(mesh, material)| Part { mesh, material });
        Ok(Self::imported(parts.collect(), source.transpose()?))
    }
}

impl PolyMesh {
    pub(super) fn write(&self, writer: &mut Writer<'_>) -> PolyMeshRecord {
        PolyMeshRecord {
            first_vertex: self.first_vertex,
            positions: writer.shared(&self.positions),
            looks: writer.shared(&self.looks),
            adjacency: writer.shared(&self.topology),
            has_uvs: self.has_uvs,
            has_colors: self.has_colors,
        }
    }

    fn read(record: PolyMeshRecord, reader: &mut Reader<'_>) -> Result<Self> {
        Ok(Self {
            first_vertex: record.first_vertex,
            positions: reader.shared(record.positions)?,
            looks: reader.shared(record.looks)?,
            topology: reader.shared(record.adjacency)?,
            has_uvs: record.has_uvs,
            has_colors: record.has_colors,
        })
    }
}

/// The order of the edges and faces around a vertex is stored too, since it decides how later edits number theirs.
impl Shared for Adjacency {
    type Record = AdjacencyRecord;

    fn write(&self, writer: &mut Writer<'_>) -> AdjacencyRecord {
        let mut aliases = Vec::from_iter(self.aliases.iter().map(|(copy, first)| [*copy, *first]));
        aliases.sort_unstable();
        AdjacencyRecord {
            vertices: writer.items(&self.vertices, |vertex, words| match vertex {
                Some(Vertex { edges, faces, look }) => {
                    words.extend([edges.len() as u32 + 1, faces.len() as u32, *look]);
                    words.extend(edges.iter().chain(faces));
                }
                None => words.push(0),
            }),
            edges: writer.values(&Vec::from_iter(self.edges.iter().map(|ends| ends.unwrap_or(NO_EDGE)))),
            faces: writer.items(&self.faces, |face, words| match face {
                Some(Face { corners, material }) => {
                    words.extend([corners.len() as u32, *material]);
                    words.extend(corners.iter().flat_map(|corner| [corner.vertex, corner.look]));
                }
                None => words.push(0),
            }),
            aliases: writer.values(&aliases),
        }
    }

    fn read(record: AdjacencyRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let vertices = reader.items(&record.vertices, |words| {
            let (edges, faces, look) = (words.one().checked_sub(1)?, words.one(), words.one());
            Some(Vertex { edges: words.take(edges).into(), faces: words.take(faces).into(), look })
        })?;
        let faces = reader.items(&record.faces, |words| {
            let (count, material) = (Some(words.one()).filter(|count| *count > 0)?, words.one());
            let corners = words.take(2 * count).as_chunks().0.iter().map(|&[vertex, look]| Corner { vertex, look });
            Some(Face { corners: corners.collect(), material })
        })?;
        let edges = reader.values(&record.edges)?.into_iter().map(|ends| Some(ends).filter(|ends| *ends != NO_EDGE));
        let aliases = reader.values::<[u32; 2]>(&record.aliases)?.into_iter().map(<(u32, u32)>::from);
        Ok(Self { vertices, edges: edges.collect(), faces, aliases: aliases.collect(), ..Self::default() })
    }
}

impl Shared for Mesh {
    type Record = MeshRecord;

    fn write(&self, writer: &mut Writer<'_>) -> MeshRecord {
        MeshRecord {
            topology: self.topology,
            positions: writer.values(&self.positions),
            normals: writer.values(&self.normals),
            tangents: writer.values(&self.tangents),
            uvs: self.uvs.each_ref().map(|uvs| writer.values(uvs)),
            colors: writer.values(&self.colors),
            indices: writer.values(&self.indices),
            authored: writer.values(&self.authored),
            anchors: writer.values(&self.anchors),
            margin: self.margin,
            bounds: [self.bounds.min, self.bounds.max],
            solid: self.solid.clone(),
        }
    }

    fn read(record: MeshRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let (mut mesh, [min, max]) = (Self::default(), record.bounds);
        mesh.topology = record.topology;
        mesh.positions = reader.values(&record.positions)?;
        mesh.normals = reader.values(&record.normals)?;
        mesh.tangents = reader.values(&record.tangents)?;
        mesh.uvs = [reader.values(&record.uvs[0])?, reader.values(&record.uvs[1])?];
        mesh.colors = reader.values(&record.colors)?;
        mesh.indices = reader.values(&record.indices)?;
        mesh.authored = reader.values(&record.authored)?;
        mesh.anchors = reader.values(&record.anchors)?;
        mesh.margin = record.margin;
        mesh.bounds = Bounds { min, max };
        mesh.solid = record.solid;
        Ok(mesh)
    }
}

/// Only what editing needs is kept.
impl Shared for Polygons {
    type Record = PolygonsRecord;

    fn write(&self, writer: &mut Writer<'_>) -> PolygonsRecord {
        let element = |Element { corners, topology, .. }: &Element| {
            let number = TOPOLOGIES.iter().position(|known| known == topology).expect("all are listed");
            [corners.start, corners.end, number as u32]
        };
        PolygonsRecord {
            positions: writer.values(&self.positions),
            colors: writer.values(&self.colors),
            uvs: writer.values(&self.uvs),
            normals: writer.values(&self.normals),
            corners: writer.values(&self.corners),
            elements: writer.values(&Vec::from_iter(self.elements.iter().map(element))),
            originals: (!self.originals.is_empty()).then(|| writer.values(&self.originals)),
        }
    }

    fn read(record: PolygonsRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let element = |[start, end, topology]: [u32; 3]| Element {
            corners: start..end,
            topology: TOPOLOGIES[topology as usize],
            style: Style::default(),
        };
        Ok(Self {
            positions: reader.values(&record.positions)?,
            colors: reader.values(&record.colors)?,
            uvs: reader.values(&record.uvs)?,
            normals: reader.values(&record.normals)?,
            corners: reader.values(&record.corners)?,
            elements: reader.values(&record.elements)?.into_iter().map(element).collect(),
            originals: record.originals.map(|list| reader.values(&list)).transpose()?.unwrap_or_default(),
            ..Self::default()
        })
    }
}
