//! glTF 2.0 and GLB. The `gltf` crate gives the document model; buffers, accessors and images are read here, since
//! its own importer follows URIs out of the upload and trusts the sizes that a file declares.

mod accessors;
mod animations;
mod attributes;
mod buffers;
mod container;
mod draco;
mod json;
mod leniency;
mod materials;
mod meshes;
mod meshopt;
mod nodes;
mod placing;
mod textures;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bytes::Bytes;
use farlight_protocol::{Message, SceneDocument};
use gltf::json::Root;

use self::json::Json;
use super::mending::sides;
use super::{Import, ImportError, Result};
use crate::graph::Graph;
use crate::{Image, Material};

/// Extensions that are drawn.
const DRAWN: &[&str] = &[
    "CESIUM_RTC",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];
/// Extensions that say nothing about the picture.
const METADATA: &[&str] = &["KHR_xmp", "KHR_xmp_json_ld"];

/// One file being read. Each part is read when first needed, and once.
struct Reader<'a, 'files> {
    path: &'a str,
    root: &'a Root,
    /// The same document untyped, for its extensions.
    json: Json<'a>,
    binary_chunk: Option<Bytes>,
    import: &'a mut Import<'files>,
    buffers: HashMap<usize, Bytes>,
    views: HashMap<usize, Bytes>,
    accessors: HashMap<usize, Arc<[f32]>>,
    images: HashMap<usize, Option<Arc<Image>>>,
    materials: HashMap<(Option<usize>, bool, bool), Arc<Material>>,
    /// The two sets of UVs that each material's textures were given.
    uv_sets: HashMap<usize, [usize; 2]>,
    animated_materials: HashSet<usize>,
}

pub fn read(path: &str, bytes: &Bytes, scene_index: Option<u32>, import: &mut Import<'_>) -> Result<Graph> {
    let (mut value, binary_chunk) = container::open(bytes)?;
    let root = container::typed(&mut value)?;
    check_extensions(path, &root, import)?;
    let (buffers, views, accessors, images, materials, uv_sets) = Default::default();
    let mut reader = Reader {
        path,
        root: &root,
        json: Json::root(&value),
        binary_chunk,
        import,
        buffers,
        views,
        accessors,
        images,
        materials,
        uv_sets,
        animated_materials: animations::animated_materials(&Json::root(&value)),
    };
    let mut graph = reader.nodes(scene_index)?;
    graph.animations = reader.animations(&graph)?;
    if reader.import.mends() {
        reader.hide_nodes(&mut graph);
        placing::bring_near(&mut graph, &value);
        sides::show_one_each_among(&mut graph);
    }
    let variants = reader.json.extension("KHR_materials_variants").get("variants").items();
    graph.variants = variants
        .enumerate()
        .map(|(number, variant)| variant.get("name").text().map_or_else(|| number.to_string(), str::to_owned))
        .collect();
    graph.staging = SceneDocument::from_value(value["extras"]["farlight"].clone()).ok();
    if graph.primitives().next().is_none() && graph.staging.is_none() {
        return Err(ImportError::broken("the file's scene holds no mesh"));
    }
    Ok(graph)
}

fn check_extensions(path: &str, root: &Root, import: &mut Import<'_>) -> Result<()> {
    let is_unknown = |name: &&String| !DRAWN.contains(&name.as_str()) && !METADATA.contains(&name.as_str());
    if let Some(name) = root.extensions_required.iter().find(is_unknown) {
        let reason = format!("the file requires the extension {name}, which is not supported; export it without");
        return Err(ImportError::broken(reason).at("extensionsRequired"));
    }
    for name in root.extensions_used.iter().filter(is_unknown) {
        import.warn(format!("{path}: the extension {name} is not supported and is ignored"));
    }
    Ok(())
}

/// The item that an index names, in the top-level list called `list`.
fn item<'a, T>(items: &'a [T], list: &str, index: usize) -> Result<&'a T> {
    items
        .get(index)
        .ok_or_else(|| ImportError::broken(format!("{list}[{index}] does not exist; the file has {}", items.len())))
}
