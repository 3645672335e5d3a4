//! Nodes' transforms in the doubles that the JSON has them in.

use glam::{DAffine3, DMat4, DQuat, DVec3};
use serde_json::Value;

use crate::graph::Graph;
use crate::import::mending::far::{self, Precise};

pub fn bring_near(graph: &mut Graph, document: &Value) {
    let precise =
        |index: usize| Precise { parent_from_node: place(&document["nodes"][index]), mesh_offset: DVec3::ZERO };
    far::bring_near(graph, &Vec::from_iter((0..graph.nodes.len()).map(precise)));
    graph.offset += doubles(&document["extensions"]["CESIUM_RTC"]["center"]).map_or(DVec3::ZERO, DVec3::from);
}

fn place(node: &Value) -> DAffine3 {
    let from_parts = || {
        let rotation = doubles(&node["rotation"]).map(|parts| DQuat::from_array(parts).normalize());
        DAffine3::from_scale_rotation_translation(
            doubles(&node["scale"]).map_or(DVec3::ONE, DVec3::from),
            rotation.filter(|rotation| rotation.is_finite()).unwrap_or_default(),
            doubles(&node["translation"]).map_or(DVec3::ZERO, DVec3::from),
        )
    };
    doubles(&node["matrix"]).map_or_else(from_parts, |matrix| DAffine3::from_mat4(DMat4::from_cols_array(&matrix)))
}

fn doubles<const N: usize>(list: &Value) -> Option<[f64; N]> {
    list.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>()?.try_into().ok()
}
