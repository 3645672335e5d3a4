use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Background, Camera, Color, Environment, Invalid, Light, Message, Technique, Vector};

/// A scene described in JSON: meshes and shapes in their places, and how they are lit and seen.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SceneDocument {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1, max_length = 200)]
    pub name: Option<String>,
    #[schema(max_items = 10000)]
    pub objects: Vec<SceneObject>,
    /// By default the lights in the objects' files, or else a studio's key light.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 64)]
    pub lights: Option<Vec<Light>>,
    /// By default the first camera in the objects' files, or else one fitted to the scene.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub environment: Option<Environment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background: Option<Background>,
    /// For requests that name none. This is where a shader is saved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub technique: Option<Technique>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SceneObject {
    #[serde(flatten)]
    pub geometry: Geometry,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transform: Option<Transform>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<MaterialOverride>,
}

/// What an object is made of. Shapes are centred on the origin, with their axis along Y.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Geometry {
    /// An uploaded model. Give `file` or `scene`.
    Mesh {
        /// A file uploaded with this document.
        #[serde(skip_serializing_if = "Option::is_none")]
        file: Option<String>,
        /// The id of a stored scene. Its objects are copied, so deleting it later does no harm.
        #[serde(skip_serializing_if = "Option::is_none")]
        scene: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        up: Option<UpAxis>,
        /// Which of a glTF file's scenes to show, counted from 0; by default the one that the file names.
        #[serde(skip_serializing_if = "Option::is_none")]
        scene_index: Option<u32>,
    },
    /// A rectangle that faces +Y.
    Plane {
        /// Extent along X and Z; 1 by 1 by default.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(min_items = 2, max_items = 2)]
        size: Option<[f32; 2]>,
    },
    Box {
        /// Extent along X, Y and Z; a unit cube by default.
        #[serde(skip_serializing_if = "Option::is_none")]
        size: Option<Vector>,
    },
    Sphere {
        #[serde(default = "half")]
        #[schema(default = half, exclusive_minimum = 0)]
        radius: f32,
    },
    Cylinder {
        #[serde(default = "half")]
        #[schema(default = half, exclusive_minimum = 0)]
        radius: f32,
        #[serde(default = "one")]
        #[schema(default = one, exclusive_minimum = 0)]
        height: f32,
    },
    Cone {
        #[serde(default = "half")]
        #[schema(default = half, exclusive_minimum = 0)]
        radius: f32,
        #[serde(default = "one")]
        #[schema(default = one, exclusive_minimum = 0)]
        height: f32,
    },
    Torus {
        /// From the centre to the middle of the tube.
        #[serde(default = "half")]
        #[schema(default = half, exclusive_minimum = 0)]
        radius: f32,
        #[serde(default = "eighth")]
        #[schema(default = eighth, exclusive_minimum = 0)]
        tube_radius: f32,
    },
}

/// The axis that is up in a model's file. `z` suits most CAD programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum UpAxis {
    Y,
    Z,
}

/// Scales an object, then rotates it, then moves it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Transform {
    pub translation: Vector,
    /// Degrees about the fixed X, then Y, then Z axis.
    pub rotation: Vector,
    pub scale: Vector,
}

/// A shape's material. On a mesh, each field given replaces that of the mesh's own materials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct MaterialOverride {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base_color: Option<Color>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub metallic: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub roughness: Option<f32>,
    /// Radiance that the surface gives off; it may exceed 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub emissive: Option<Color>,
    /// Below 1 the surface is blended with what lies behind it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub opacity: Option<f32>,
    /// The share of light that passes through: 1 makes solid glass.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub transmission: Option<f32>,
    /// Index of refraction.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 5)]
    pub ior: Option<f32>,
    /// Whether the back of each face is drawn too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub double_sided: Option<bool>,
}

fn one() -> f32 {
    1.0
}

fn half() -> f32 {
    0.5
}

fn eighth() -> f32 {
    0.125
}

impl Default for Transform {
    fn default() -> Self {
        Self { translation: Vector::default(), rotation: Vector::default(), scale: Vector([1.0; 3]) }
    }
}

impl From<Geometry> for SceneObject {
    fn from(geometry: Geometry) -> Self {
        Self { geometry, name: None, transform: None, material: None }
    }
}

impl SceneObject {
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        if self.transform.is_some_and(|transform| transform.scale.0.contains(&0.0)) {
            return Err(Invalid::new("transform.scale", "has a zero, which flattens the object to nothing"));
        }
        let size = match &self.geometry {
            Geometry::Mesh { file, scene, .. } if file.is_some() == scene.is_some() => {
                return Err(Invalid::new("file", "a mesh needs either `file` or `scene`"));
            }
            Geometry::Plane { size: Some(size) } => size.as_slice(),
            Geometry::Box { size: Some(size) } => size.0.as_slice(),
            _ => &[],
        };
        match size.iter().all(|side| *side > 0.0) {
            true => Ok(()),
            false => Err(Invalid::new("size", "every side must be above 0")),
        }
    }
}

impl Message for SceneDocument {
    fn from_json(bytes: &[u8]) -> Result<Self, Invalid> {
        Self::from_value(crate::schema::parse_loose_json(bytes)?)
    }

    fn check(&self) -> Result<(), Invalid> {
        for (index, object) in self.objects.iter().enumerate() {
            object.check().map_err(|fault| fault.within(format!("objects[{index}]")))?;
        }
        self.camera.iter().try_for_each(Camera::check).map_err(|fault| fault.within("camera"))?;
        Light::check_all(self.lights.as_deref())
    }
}
