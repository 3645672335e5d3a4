//! Small files that claim to be huge. The allocator of this test program shows that their claims cost nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use farlight_scenes::{Fault, ImportError, Limits, Scene, UploadOptions};
use serde_json::{Value, json};

use crate::fixtures::*;

thread_local! {
    static LARGEST_ALLOCATION: Cell<usize> = const { Cell::new(0) };
}

struct Watched;

#[allow(unsafe_code)]
// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_ALLOCATION.set(LARGEST_ALLOCATION.get().max(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

#[track_caller]
fn assert_refused_cheaply(import: impl FnOnce() -> Result<Scene, ImportError>, fault: Fault, cause: &str) {
    LARGEST_ALLOCATION.set(0);
    assert_refused(import(), fault, cause);
    assert!(LARGEST_ALLOCATION.get() < 4 << 20, "{cause}: {} bytes were taken at once", LARGEST_ALLOCATION.get());
}

#[test]
fn zip_bombs_are_refused_whether_or_not_they_admit_their_size() {
    let honest = zip(&[("a.obj", &vec![b' '; 20 << 20])]);
    let limits = Limits { max_bytes: 1 << 20, ..Limits::default() };
    let open = |archive: &[u8]| load_with(&[("a.zip", archive)], &UploadOptions::default(), &limits);
    assert_refused_cheaply(|| open(&honest), Fault::TooLarge, "unpacks to 20971520 bytes");
    let mut lying = honest.clone();
    for at in (0..honest.len()).filter(|at| honest[*at..].starts_with(&(20u32 << 20).to_le_bytes())) {
        lying[at..at + 4].copy_from_slice(&1000u32.to_le_bytes());
    }
    assert_refused_cheaply(|| open(&lying), Fault::Broken, "a.obj");
}

#[test]
fn huge_declared_counts_are_refused() {
    let mut gltf = Gltf::square();
    gltf.0["accessors"][0] = json!({"componentType": 5126, "count": u64::MAX, "type": "VEC3"});
    assert_refused_cheaply(|| gltf.load(), Fault::TooLarge, "triangles");
    let mut gltf = Gltf::square();
    gltf.0["accessors"]
        .as_array_mut()
        .unwrap()
        .push(json!({"componentType": 5126, "count": 1u64 << 31, "type": "VEC3"}));
    gltf.primitive()["attributes"]["NORMAL"] = json!(1);
    assert_refused_cheaply(|| gltf.load(), Fault::TooLarge, "accessors[1]");

    let text = String::from_utf8(ply("ascii")).unwrap();
    assert_refused_cheaply(|| load(text.replace("vertex 4", "vertex 4000000000")), Fault::TooLarge, "vertex data");
    assert_refused_cheaply(|| load(text.replace("face 1", "face 4000000000")), Fault::TooLarge, "triangles");
    assert_refused_cheaply(|| load(text.replace("4 0 1 2 3", "4000000000 0")), Fault::Broken, "cannot have");
    let mut stl = binary_stl("", 0);
    stl[80..84].fill(255);
    assert_refused_cheaply(|| load_all(&[("a.stl", &stl)]), Fault::Broken, "declares 4294967295");
}

#[test]
fn huge_pictures_are_refused_before_any_is_decoded() {
    let with_pictures = |side: u32, count: usize| {
        let mut file = png([0; 4]);
        file[16..24].copy_from_slice(&[side.to_be_bytes(); 2].concat());
        let mut gltf = Gltf::square().with("images", json!(vec![json!({"uri": data_uri(&file)}); count]));
        gltf.0["textures"] = (0..count).map(|source| json!({"source": source})).collect();
        gltf.0["materials"] = (0..count).map(|index| json!({"emissiveTexture": {"index": index}})).collect();
        gltf.0["meshes"][0]["primitives"] =
            (0..count).map(|material| json!({"attributes": {"POSITION": 0}, "material": material})).collect();
        gltf
    };
    assert_refused_cheaply(|| with_pictures(100_000, 1).load(), Fault::TooLarge, "100000×100000");
    assert_refused_cheaply(|| with_pictures(8192, 5).load(), Fault::TooLarge, "images[4]");
}

#[test]
fn instances_cannot_multiply_past_the_limits() {
    let doubling = (0..64).map(|level| json!({"children": [level + 1, level + 1]})).chain([json!({"mesh": 0})]);
    let gltf = Gltf::square().with("nodes", doubling.collect());
    assert_refused_cheaply(|| gltf.load(), Fault::Broken, "has a parent already");

    let mut gltf = Gltf::square();
    gltf.0["accessors"]
        .as_array_mut()
        .unwrap()
        .push(json!({"componentType": 5126, "count": 4_000_000, "type": "VEC3"}));
    gltf.0["nodes"][0]["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 1}}});
    assert_refused_cheaply(|| gltf.load(), Fault::TooLarge, "places meshes more than");

    let placing = |object: Value| json!({"objects": vec![object; 1000]}).to_string().into_bytes();
    let [outer, inner] = [json!({"type": "mesh", "file": "z/inner.json"}), json!({"type": "sphere"})].map(placing);
    assert_refused_cheaply(|| load_all(&[("a.json", &outer), ("z/inner.json", &inner)]), Fault::TooLarge, "triangles");
    assert_refused_cheaply(
        || load_all(&[("a.json", &outer), ("z/inner.json", &outer)]),
        Fault::Broken,
        "places itself",
    );
}

#[test]
fn depth_costs_no_stack() {
    let chain = (0..50_000).map(|level| json!({"children": [level + 1]})).chain([json!({"mesh": 0})]);
    assert_unit_square(&Gltf::square().with("nodes", chain.collect()).load().unwrap());
    let nested = format!("{{\"asset\": {}", "[".repeat(500_000));
    assert_refused_cheaply(|| load(&nested), Fault::Broken, "recursion limit");
}
