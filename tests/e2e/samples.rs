//! Public models, and a square saved in ways that have broken other loaders.

use crate::support::*;

fn sample(path: &str) -> Option<String> {
    Some(shared().upload_folder(&test_data(&format!("models/{path}"))?).id())
}

#[test]
fn each_odd_square_loads_as_its_name_says() {
    let Some(folder) = test_data("inputs") else { return };
    let request = json!({"width": 16, "height": 16, "camera": at_square(), "shading": "albedo"});
    let default = shared().render(&shared().upload(SQUARE_OBJ), &request).middle();
    let models = models_in(&folder);
    assert!(models.len() >= 17);
    for model in models {
        let name = model.parent().unwrap().file_name().unwrap().to_str().unwrap();
        let reply = shared().upload_folder(&model);
        let summary = reply.json();
        assert_eq!(
            (&summary["triangles"], &summary["bounds"]),
            (&json!(2), &json!({"min": [0., 0., 0.], "max": [1., 1., 0.]})),
            "{name}: {summary}"
        );
        assert_eq!(summary["warnings"] != json!([]), name.starts_with("warn"), "{name}: {summary}");
        let color = shared().render(&reply.id(), &request).middle();
        assert_eq!(color, if name.starts_with("red") { [255., 0., 0., 255.].into() } else { default }, "{name}");
    }
}

#[test]
fn every_model_loads_and_rays_see_what_the_rasteriser_draws() {
    let Some(folder) = test_data("models") else { return };
    let server = Server::start(&[]);
    let models = models_in(&folder);
    assert!(models.len() >= 90);
    for model in models {
        let reply = server.upload_folder(&model);
        let warnings = reply.json()["warnings"].to_string();
        assert!(
            !["not supported", "left out", "not in the upload"].iter().any(|loss| warnings.contains(loss)),
            "{model:?}: {warnings}"
        );
        let id = reply.id();
        let [drawn, traced] = ["raster", "pathtrace"].map(|technique| {
            server.render(&id, &json!({"width": 96, "height": 96, "shading": "depth", "background": "transparent", "technique": technique}))
        });
        let differing = drawn.pixels.iter().zip(&traced.pixels).filter(|(a, b)| !a.abs_diff_eq(**b, 2.0)).count();
        assert!(
            drawn.coverage() > 0.02 && differing < 96 * 96 / 50,
            "{model:?}: {} covered, {differing} differ",
            drawn.coverage()
        );
        server.send("DELETE", &format!("scenes/{id}"), &[], &[]).expect(204);
    }
}

#[test]
fn compressed_and_quantised_files_look_like_their_plain_twins() {
    let twins = [
        ("Duck/glTF-Binary/Duck.glb", "Duck/glTF-Draco/Duck.gltf"),
        ("Duck/glTF-Binary/Duck.glb", "Duck/glTF-Quantized/Duck.gltf"),
        ("Duck/glTF-Binary/Duck.glb", "Duck/glTF-Embedded/Duck.gltf"),
        ("Box/glTF-Binary/Box.glb", "BoxMeshopt/BoxMeshopt.glb"),
        ("CesiumMan/glTF-Binary/CesiumMan.glb", "CesiumMan/glTF-Draco/CesiumMan.gltf"),
        (
            "AnimatedMorphCube/glTF-Binary/AnimatedMorphCube.glb",
            "AnimatedMorphCube/glTF-Quantized/AnimatedMorphCube.gltf",
        ),
    ];
    for (plain, packed) in twins {
        let (Some(first), Some(second)) = (sample(&format!("gltf/{plain}")), sample(&format!("gltf/{packed}"))) else {
            return;
        };
        let [first, second] =
            [first, second].map(|id| shared().render(&id, &json!({"width": 128, "time": 0.7, "shading": "lambert"})));
        assert!(first.coverage() > 0.02 && first.rmse(&second) < 2.0, "{packed}: {}", first.rmse(&second));
    }
}

#[test]
fn the_duck_is_yellow_on_the_first_try() {
    let Some(duck) = test_data("models/gltf/Duck/glTF-Binary/Duck.glb") else { return };
    let picture = shared().post("render?filename=Duck.glb", std::fs::read(duck).unwrap()).picture();
    let yellow = picture.pixels.iter().filter(|pixel| pixel.x > 150.0 && pixel.y > 120.0 && pixel.z < 80.0).count();
    assert!((picture.width, picture.height) == (1280, 720) && yellow > 20_000, "{yellow}");
}

#[test]
fn time_animation_and_variant_change_the_picture() {
    let (Some(fox), Some(chair)) =
        (sample("gltf/Fox/glTF-Binary/Fox.glb"), sample("gltf/SheenChair/glTF/SheenChair.gltf"))
    else {
        return;
    };
    let render =
        |scene: &str, changes: Value| shared().render(scene, &with(json!({"width": 96, "shading": "albedo"}), changes));
    let running = render(&fox, json!({"animation": "Run", "time": 0.3}));
    assert_eq!(render(&fox, json!({"animation": "2", "time": 0.3})), running);
    assert!(render(&fox, json!({"animation": "Run", "time": 0.7})).rmse(&running) > 3.0);
    let [drawn, traced] = ["raster", "raytrace"].map(|technique| {
        render(
            &fox,
            json!({"width": 256, "animation": "Run", "time": 0.3, "shading": "normals", "samples": 4, "technique": technique}),
        )
    });
    assert!(drawn.rmse(&traced) < 2.0, "{}", drawn.rmse(&traced));
    assert_eq!(shared().get(&format!("scenes/{chair}")).json()["variants"], json!(["Mango Velvet", "Peacock Velvet"]));
    assert!(render(&chair, json!({"variant": "Peacock Velvet"})).rmse(&render(&chair, json!({}))) > 10.0);
}
