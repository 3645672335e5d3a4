//! What the server and a shader process say to each other. A packet is two lengths, JSON, and then plain bytes.

use std::time::Duration;

use farlight_protocol::{Diagnostic, RenderRequest, Shader, Uniform};
use serde::{Deserialize, Serialize};

/// Each gets one answer.
#[derive(Serialize, Deserialize)]
pub enum Instruction {
    /// Opens the device, and loads the compilers.
    Start,
    Check(Shader),
    /// With the packed model or image.
    KeepModel(usize),
    KeepImage(usize),
    Forget(usize),
    /// The request is complete. A screen shader has no model.
    Begin {
        request: Box<RenderRequest>,
        model: Option<usize>,
        channels: Vec<usize>,
    },
    /// Of about this long.
    Step(Duration),
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Ready,
    Checked(Vec<Uniform>),
    /// With all that the process holds on the card.
    Begun {
        gpu_bytes: u64,
    },
    Progress {
        done: f32,
        took: Duration,
    },
    /// With the pixels.
    Finished {
        took: Duration,
    },
    Faulty(Vec<Diagnostic>),
    Refused(String),
}

pub const PREFIX_BYTES: usize = 16;

/// All of a packet but its plain bytes.
pub fn head(message: &impl Serialize, payload: &[u8]) -> Vec<u8> {
    let json = serde_json::to_vec(message).expect("messages are plain data");
    [&(json.len() as u64).to_le_bytes()[..], &(payload.len() as u64).to_le_bytes(), &json].concat()
}

/// Room for the JSON and for the plain bytes. None if the lengths are absurd.
pub fn buffers(prefix: [u8; PREFIX_BYTES]) -> Option<[Vec<u8>; 2]> {
    let lengths = [0, 1].map(|index| u64::from_le_bytes(prefix.as_chunks().0[index]));
    lengths.iter().all(|length| *length < 1 << 32).then(|| lengths.map(|length| vec![0; length as usize]))
}
