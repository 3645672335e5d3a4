//! Light that passes through things: tinted shadows, leaves and prisms.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use crate::support::*;

#[test]
fn glass_and_blended_surfaces_tint_the_shadows_of_every_kind_of_lamp() {
    let glass = json!({"base_color": [0.81, 0.25, 0.04], "transmission": 1, "ior": 1, "roughness": 0});
    let veil = json!({"base_color": [0, 0, 0], "opacity": 0.3});
    let lamps = [
        json!({"type": "directional", "direction": [0, -1, 0], "intensity": PI}),
        json!({"type": "point", "position": [0, 1.5, 0], "intensity": 2.25 * PI}),
        json!({"type": "spot", "position": [0, 6, 0], "direction": [0, -1, 0], "inner_angle": 30, "intensity": 36.0 * PI}),
    ];
    for (material, passing) in [(glass, vec3(0.81, 0.25, 0.04)), (veil, Vec3::splat(0.49))] {
        let slab = json!({"type": "box", "size": [1, 0.1, 1], "material": material});
        // The one below the floor must not count.
        let scene =
            shared().scene(json!([floor(4.0), placed(slab.clone(), [0.0, 1.0, 0.0]), placed(slab, [0.0, -1.0, 0.0])]));
        for (lamp, technique) in lamps.iter().flat_map(|lamp| [(lamp, "raster"), (lamp, "raytrace")]) {
            let request = with(bare(from_above([0.02, 0.5, 0.0], 0.1), json!([lamp])), json!({"technique": technique}));
            let request = with(request, json!({"shading": "pbr"}));
            let open = shared().render(&shared().scene(json!([floor(4.0)])), &request).middle().truncate();
            let share = shared().render(&scene, &request).middle().truncate() / open;
            assert!(share.abs_diff_eq(passing, 0.03), "{technique} under {lamp}: {share}");
        }
    }
}

#[test]
fn a_leaf_passes_light_from_behind_in_its_own_colour() {
    let leaf = json!({
        "diffuseTransmissionFactor": 1, "diffuseTransmissionTexture": {"index": 0},
        "diffuseTransmissionColorFactor": [0.2, 1, 1], "diffuseTransmissionColorTexture": {"index": 0},
    });
    let extensions =
        json!({"KHR_materials_diffuse_transmission": leaf, "KHR_materials_specular": {"specularFactor": 0}});
    let material = json!({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": extensions});
    let scene = Editor::upload(shared(), gltf_square(material, &[png([2, 2], |_, _| [255, 255, 0, 102])], json!({})));
    let saved = shared().upload(scene.get("export?format=glb").expect(200).body);
    for (id, technique) in [&scene.id, &saved].into_iter().flat_map(|id| TECHNIQUES.map(|name| (id, name))) {
        for (towards, expected) in [(1, vec3(0.08, 0.4, 0.0)), (-1, Vec3::splat(0.6))] {
            let sun = json!([{"type": "directional", "direction": [0, 0, towards], "intensity": PI}]);
            let request = with(bare(at_square(), sun), json!({"technique": technique, "shading": "pbr"}));
            let seen = shared().render(id, &request).middle().truncate();
            assert!(seen.abs_diff_eq(expected, 0.01), "{technique}, lit along {towards}: {seen}");
        }
    }
}

/// One face of a solid, turned by 45°, with a white wall 4 behind it that ends at x = −1.2.
fn prism_before_wall(dispersion: f32) -> String {
    let extensions = json!({
        "KHR_materials_transmission": {"transmissionFactor": 1}, "KHR_materials_volume": {"thicknessFactor": 2},
        "KHR_materials_dispersion": {"dispersion": dispersion},
    });
    let glass = json!({"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0}, "extensions": extensions});
    let face = shared().upload(gltf_square(glass, &[], json!({})));
    let saved = shared().upload(Editor::of(shared(), &face).get("export?format=glb").expect(200).body);
    let turned = json!({"rotation": [0, 45, 0], "scale": [4, 4, 4], "translation": [-1.414, -2, 1.414]});
    let wall = json!({"type": "box", "size": [8, 8, 0.01], "material": {"base_color": [0, 0, 0], "emissive": [1, 1, 1], "ior": 1}});
    shared().scene(json!([{"type": "mesh", "scene": saved, "transform": turned}, placed(wall, [-5.2, 0.0, -4.0])]))
}

#[test]
fn dispersion_bends_blue_further_than_red_by_snells_law() {
    let camera = json!({"position": [0, 0, 5], "target": [0, 0, 0], "projection": "orthographic", "view_height": 0.1});
    let lit_widths = |dispersion, technique: &str| {
        let changes = json!({"shading": "pbr", "width": 128, "height": 8, "samples": 64, "technique": {"type": technique, "denoise": false}});
        shared().render(&prism_before_wall(dispersion), &with(bare(camera.clone(), json!([])), changes)).mean() * 1.6
    };
    // Where the ray enters that just meets the wall's end. An Abbe number of 4 spreads the index by ±0.0625.
    let edge = |ior: f32| {
        let slope = (PI / 4.0 - (0.5f32.sqrt() / ior).asin()).tan();
        (4.0 * slope - 1.2) / (1.0 + slope)
    };
    let expected = edge(1.5625) - edge(1.4375);
    for technique in ["raytrace", "pathtrace"] {
        let (plain, split) = (lit_widths(0.0, technique), lit_widths(5.0, technique));
        assert_close(plain.z, plain.x, 1e-3, technique);
        assert_close((split.z - split.x) / 0.95, expected, 0.015, technique);
    }
}

#[test]
fn the_rasteriser_splits_colours_too() {
    let camera = json!({"position": [0, 0, 5], "target": [0, 0, 0], "projection": "orthographic", "view_height": 1});
    let request = with(bare(camera, json!([])), json!({"shading": "pbr", "width": 256}));
    let fringes = |dispersion| {
        let picture = shared().render(&prism_before_wall(dispersion), &request);
        picture.pixels.iter().filter(|pixel| (pixel.x - pixel.z).abs() > 0.5).count()
    };
    assert!(fringes(0.0) == 0 && fringes(5.0) > 64 * 5, "{}", fringes(5.0));
}

#[test]
fn what_lets_little_through_shades_itself_and_a_faint_veil_has_no_contact_shadow() {
    let milky = |shape: Value| with(shape, json!({"material": {"base_color": [1, 1, 1], "transmission": 0.1}}));
    let scene = shared().scene(json!([milky(floor(4.0)), milky(placed(floor(1.0), [0.0, 1.0, 0.0]))]));
    let request = bare(from_above([0.02, 0.5, 0.0], 0.1), json!([{"type": "directional", "direction": [0, -1, 0]}]));
    assert!(shared().render(&scene, &with(request.clone(), json!({"shading": "pbr"}))).middle().x < 0.04);

    let veil =
        shared().scene(json!([with(placed(floor(4.0), [0.0, 1.0, 0.0]), json!({"material": {"opacity": 0.02}}))]));
    let ground = json!({"background": "transparent", "ground": {"soft": true, "height": 0}});
    assert!(shared().render(&veil, &with(request, ground)).middle().w < 0.03);
}
