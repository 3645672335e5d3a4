use farlight_protocol::{Message, SceneDocument};
use serde_json::{Value, json};

/// Each built-in scene's id and document.
pub fn scenes() -> Vec<(&'static str, SceneDocument)> {
    let documents = [
        ("shadow-study", shadow_study()),
        ("pbr-spheres", pbr_spheres()),
        ("cornell-box", cornell_box()),
        ("ice", ice()),
    ];
    documents
        .map(|(id, document)| (id, SceneDocument::from_value(document).expect("built-in documents are valid")))
        .into()
}

fn object(name: &str, mut shape: Value, translation: [f32; 3], rotation: [f32; 3], material: Value) -> Value {
    shape["name"] = json!(name);
    shape["transform"] = json!({ "translation": translation, "rotation": rotation });
    shape["material"] = material;
    shape
}

/// For closed shapes, whose backs are never seen.
fn paint(color: [f32; 3], roughness: f32) -> Value {
    json!({ "base_color": color, "roughness": roughness, "double_sided": false })
}

fn metal(color: [f32; 3], roughness: f32) -> Value {
    json!({ "base_color": color, "roughness": roughness, "metallic": 1, "double_sided": false })
}

fn block(size: [f32; 3]) -> Value {
    json!({ "type": "box", "size": size })
}

fn sphere(radius: f32) -> Value {
    json!({ "type": "sphere", "radius": radius })
}

fn cylinder(radius: f32, height: f32) -> Value {
    json!({ "type": "cylinder", "radius": radius, "height": height })
}

type Finish = fn([f32; 3], f32) -> Value;

const UPRIGHT: [f32; 3] = [0.0; 3];

/// Things that touch the floor, hover over it and shade each other, with thin posts for the penumbra to swallow.
fn shadow_study() -> Value {
    let plaster = [0.80, 0.77, 0.72];
    let ring = json!({ "type": "torus", "radius": 0.55, "tube_radius": 0.15 });
    let cone = json!({ "type": "cone", "radius": 0.42, "height": 1.2 });
    let mut objects = vec![
        object("Stage", cylinder(3.4, 0.16), [0.0, -0.08, 0.0], UPRIGHT, paint(plaster, 0.9)),
        object("Ball", sphere(0.55), [-0.1, 0.55, 1.05], UPRIGHT, paint([0.80, 0.16, 0.09], 0.3)),
        object("Ring", ring, [-1.35, 0.7, -0.1], [90.0, 35.0, 0.0], paint([0.04, 0.36, 0.42], 0.35)),
        object("Cone", cone, [1.55, 0.6, 0.55], UPRIGHT, paint([0.90, 0.56, 0.08], 0.45)),
        object("Hovering cube", block([0.5; 3]), [0.2, 1.75, -0.2], [35.0, 20.0, 45.0], paint([0.10, 0.16, 0.42], 0.4)),
        object("Bead", sphere(0.2), [1.0, 0.2, 1.9], UPRIGHT, metal([0.95, 0.76, 0.40], 0.2)),
    ];
    for step in 0..4 {
        let (height, along) = (0.25 * (step + 1) as f32, step as f32 * 0.4);
        let place = [0.9 - along * 0.94, height / 2.0, -1.1 - along * 0.342];
        objects.push(object("Step", block([0.4, height, 0.9]), place, [0.0, -20.0, 0.0], paint(plaster, 0.8)));
    }
    for post in 0..5 {
        let (height, angle) = (0.6 + 0.22 * post as f32, (-38.0 - 11.0 * post as f32).to_radians());
        let place = [2.7 * angle.sin(), height / 2.0, 2.7 * angle.cos()];
        objects.push(object("Post", cylinder(0.05, height), place, UPRIGHT, paint(plaster, 0.6)));
    }
    json!({
        "name": "Shadow study",
        "objects": objects,
        "lights": [{
            "type": "spot", "position": [-5.2, 5.2, 2.6], "direction": [5.2, -5.2, -2.6], "color": [1.0, 0.92, 0.8],
            "intensity": 230, "radius": 0.3, "inner_angle": 22, "outer_angle": 36,
        }],
        "camera": { "azimuth": 17, "elevation": 27, "target": [0.0, 0.05, 0.0], "fov_y": 32 },
        "environment": { "type": "sky", "intensity": 0.32, "rotation": -42 },
        "background": [0.028, 0.036, 0.055],
    })
}

/// Roughness grows from left to right; the rows are metals above and dielectrics below.
fn pbr_spheres() -> Value {
    let rows: [(&str, Finish, [f32; 3]); 4] = [
        ("Gold", metal, [1.0, 0.77, 0.34]),
        ("Silver", metal, [0.95, 0.94, 0.92]),
        ("Red plastic", paint, [0.70, 0.05, 0.04]),
        ("Blue plastic", paint, [0.03, 0.17, 0.55]),
    ];
    let mut objects = Vec::new();
    for (row, (name, material, color)) in rows.into_iter().enumerate() {
        for column in 0..7 {
            let roughness = column as f32 / 6.0;
            let place = [column as f32 - 3.0, 1.5 - row as f32, 0.0];
            objects.push(object(
                &format!("{name}, roughness {roughness:.2}"),
                sphere(0.42),
                place,
                UPRIGHT,
                material(color, roughness),
            ));
        }
    }
    json!({
        "name": "PBR spheres",
        "objects": objects,
        "lights": [{ "type": "directional", "direction": [0.25, -0.45, -0.86], "intensity": 1.2, "radius": 2, "cast_shadows": false }],
        "camera": { "azimuth": 0, "elevation": 0, "fov_y": 22 },
        "environment": { "type": "studio", "intensity": 1.25 },
        "background": [0.022, 0.025, 0.032],
    })
}

/// The walls show only their inner sides, so the box can be looked into from anywhere.
fn cornell_box() -> Value {
    let white = [0.73, 0.71, 0.68];
    let wall = |name, place, rotation, color| {
        object(name, json!({ "type": "plane", "size": [2, 2] }), place, rotation, paint(color, 1.0))
    };
    let lamp = json!({ "base_color": [0, 0, 0], "emissive": [6.0, 5.2, 4.0], "double_sided": false });
    json!({
        "name": "Cornell box",
        "objects": [
            wall("Floor", [0.0, 0.0, 0.0], UPRIGHT, white),
            wall("Ceiling", [0.0, 2.0, 0.0], [180.0, 0.0, 0.0], white),
            wall("Back wall", [0.0, 1.0, -1.0], [90.0, 0.0, 0.0], white),
            wall("Left wall", [-1.0, 1.0, 0.0], [0.0, 0.0, -90.0], [0.63, 0.065, 0.05]),
            wall("Right wall", [1.0, 1.0, 0.0], [0.0, 0.0, 90.0], [0.14, 0.45, 0.09]),
            object("Lamp", json!({ "type": "plane", "size": [0.5, 0.4] }), [0.0, 1.995, 0.0], [180.0, 0.0, 0.0], lamp),
            object("Tall block", block([0.58, 1.2, 0.58]), [-0.34, 0.6, -0.3], [0.0, 18.0, 0.0], paint(white, 0.9)),
            object("Short block", block([0.58; 3]), [0.36, 0.29, 0.34], [0.0, -17.0, 0.0], paint(white, 0.9)),
            object("Ball", sphere(0.2), [0.36, 0.78, 0.34], UPRIGHT, metal([0.95, 0.80, 0.50], 0.25)),
        ],
        "lights": [{
            "type": "spot", "position": [0, 1.86, 0.1], "direction": [0, -1, 0], "color": [1.0, 0.87, 0.68],
            "intensity": 3.6, "radius": 0.12, "inner_angle": 35, "outer_angle": 115,
        }],
        "camera": { "azimuth": 0, "elevation": 0, "fov_y": 38 },
        "environment": { "type": "uniform", "color": [0.16, 0.14, 0.115] },
        "background": [0.012, 0.012, 0.015],
        "technique": { "type": "pathtrace" },
    })
}

/// The materials are for the other techniques; `ice` brings its own, and the snow.
fn ice() -> Value {
    let frozen = paint([0.55, 0.75, 0.9], 0.15);
    json!({
        "name": "Ice",
        "objects": [
            object("Sphere", sphere(1.0), [-1.2, 1.0, 0.0], UPRIGHT, frozen.clone()),
            object("Cube", block([1.6; 3]), [1.25, 0.8, 0.0], [0.0, 32.0, 0.0], frozen),
        ],
        "lights": [{ "type": "directional", "direction": [0.62, -0.56, 0.3], "color": [1.0, 0.93, 0.8], "intensity": 2.6, "radius": 2 }],
        "camera": { "azimuth": 8, "elevation": 13, "distance": 6.6, "target": [0.0, 0.85, 0.0], "fov_y": 36 },
        "environment": { "type": "sky", "rotation": -95 },
        "technique": { "type": "ice", "vignette": 0.25 },
    })
}
