use farlight_protocol::*;
use serde_json::json;

fn refusal(request: serde_json::Value) -> String {
    RenderRequest::from_value(request).unwrap_err().to_string()
}

fn query(text: &str) -> Result<RenderRequest, Invalid> {
    let pairs = text.split('&').map(|pair| pair.split_once('=').unwrap());
    RenderRequest::from_query(&pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect::<Vec<_>>())
}

#[test]
fn an_empty_request_has_the_documented_defaults() {
    for text in ["", "{}", "\u{feff}{\"camera\": null}"] {
        let request = RenderRequest::from_json(text.as_bytes()).unwrap();
        assert_eq!(request.size(), [1280, 720]);
        assert_eq!((request.format, request.shading), (Format::Png, Shading::Pbr));
        assert_eq!(request.tone_mapping, ToneMapping::Neutral);
    }
}

#[test]
fn faults_name_the_path_and_the_mend() {
    let cases = [
        (json!({"widht": 3}), "`widht`: unknown field; the nearest valid name is `width`"),
        (json!({"width": 0}), "`width`: must be at least 1, not 0"),
        (json!({"width": 1.5}), "`width`: must be a whole number, not 1.5"),
        (json!({"format": "jpg"}), "`format`: unknown value `jpg`; the nearest is `jpeg`"),
        (json!({"camera": {"position": [1, 2]}}), "`camera.position`: must have exactly 3 items, not 2"),
        (json!({"camera": {"position": [1, 2, 1e99]}}), "`camera.position[2]`: must be at most"),
        (json!({"camera": {"position": [1, 2, 3], "target": [1, 2, 3]}}), "`camera.target`: equals `position`"),
        (json!({"lights": [{"type": "spot"}]}), "`lights[0].position`: is missing"),
        (json!({"lights": [{"type": "headlight", "falloff": "linear"}]}), "`lights[0].range`: is missing"),
        (json!({"background": 3}), "`background`: must be a list of 3 numbers or one of `transparent`"),
        (json!({"environment": {"type": "hdr"}}), "`environment.source`: is missing"),
        (
            json!({"technique": {"type": "raster", "shadows": {"type": "pcss", "mapsize": 64}}}),
            "`technique.shadows.mapsize`: unknown field; the nearest valid name is `map_size`",
        ),
    ];
    for (request, expected) in cases {
        let message = refusal(request);
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn the_schema_and_the_code_agree_on_the_number_of_lights() {
    let with = |count| json!({"lights": vec![json!({"type": "ambient"}); count]});
    assert!(RenderRequest::from_value(with(MAX_LIGHTS)).is_ok());
    assert!(refusal(with(MAX_LIGHTS + 1)).contains("at most 64 items"));
}

#[test]
fn a_query_says_what_json_says() {
    let expected = RenderRequest::from_value(json!({
        "width": 64, "camera": {"position": [0, 1, 0.5]}, "background": "transparent", "ground": {},
        "lights": [{"type": "headlight", "cast_shadows": false}],
        "technique": {"type": "raster", "shadows": {"type": "pcss", "map_size": 512}},
    }));
    let text = "technique.shadows.map_size=512&technique.shadows=pcss&request={\"width\":64}&camera.position=0,1,.5\
                &background=transparent&ground=true&lights.0.type=headlight&lights.0.cast_shadows=false";
    assert_eq!(query(text).unwrap(), expected.unwrap());
    assert!(query("width=wide").unwrap_err().to_string().contains("`width`: must be a whole number"));
    assert!(query("camra.fov_y=30").unwrap_err().to_string().contains("nearest valid name is `camera`"));
}

#[test]
fn every_technique_is_in_the_catalogue_with_usable_defaults() {
    let catalogue = Technique::catalogue(true);
    assert_eq!(catalogue.len(), schema::of::<Technique>()["oneOf"].as_array().unwrap().len());
    for entry in &catalogue {
        assert!(!entry.schema.to_string().contains("$ref"));
        assert!(RenderRequest::from_value(json!({"technique": entry.name})).is_ok());
    }
    let pcf = &catalogue[0].schema["properties"]["shadows"]["oneOf"][2]["properties"];
    assert_eq!((&pcf["kernel_size"]["default"], &pcf["normal_bias"]["default"]), (&json!(3), &json!(0.75)));
}

#[test]
fn a_document_survives_being_written_and_read() {
    let document = SceneDocument::from_value(json!({"objects": [
        {"type": "sphere", "radius": 2, "transform": {"translation": [1, 2, 3]}, "material": {"metallic": 1}},
        {"type": "mesh", "file": "duck.glb"},
    ]}))
    .unwrap();
    assert_eq!(SceneDocument::from_json(&serde_json::to_vec(&document).unwrap()).unwrap(), document);
    let fault = SceneDocument::from_value(json!({"objects": [{"type": "box", "radius": 1}]})).unwrap_err();
    assert_eq!(fault.field, "objects[0].radius");
}
