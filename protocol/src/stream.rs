//! The messages of `GET /scenes/{id}/stream`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Diagnostic, Format, Invalid, Message, RenderRequest};

/// The most frames that may be unacknowledged: one on the wire while the other is being shown.
pub const FRAMES_IN_FLIGHT: usize = 2;

/// Text from the viewer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ClientMessage {
    /// Show this from now on. It replaces every earlier view.
    View {
        /// The viewer's own number for the view, repeated in the frames that show it.
        seq: u64,
        #[serde(default)]
        request: Box<RenderRequest>,
    },
    /// This frame, and all before it, have been shown.
    Ack { frame: u64 },
    /// From a teacher: start or stop sending this stream's frames to everyone who follows the presentation.
    Present { active: bool },
}

/// Text from the server.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ServerMessage {
    /// A message was refused or a view could not be rendered. The stream stays open, unless the scene is gone.
    Error {
        /// The view at fault, when there is one.
        #[serde(skip_serializing_if = "Option::is_none")]
        seq: Option<u64>,
        /// The HTTP status that the same fault gets over REST.
        status: u16,
        title: String,
        detail: String,
        /// The faults in a shader.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        diagnostics: Vec<Diagnostic>,
    },
    /// To followers only: at first, and whenever a presentation starts or ends.
    Presentation { active: bool },
}

/// Precedes the image in each binary message.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct FrameHeader {
    /// Counts the frames of this stream, from 1.
    pub frame: u64,
    /// The view that the frame shows.
    pub seq: u64,
    /// The revision of the scene that the frame shows.
    pub revision: u64,
    pub width: u32,
    pub height: u32,
    pub format: Format,
    /// Samples a pixel so far.
    pub samples: u32,
    /// Whether this is the picture that REST gives. Nothing follows it until the view or the scene changes.
    #[serde(rename = "final")]
    pub is_final: bool,
    pub timings: Timings,
    #[serde(default, skip_serializing_if = "Counters::is_empty")]
    pub counters: Counters,
}

/// The work that a CPU technique did, over all samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Counters {
    /// By `software`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixels_visited: Option<u64>,
    /// By `raycast`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub triangles_tested: Option<u64>,
}

/// Where a frame's time went, in milliseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Timings {
    /// Waiting while others were served.
    pub queue_ms: f32,
    /// Rendering and read-back.
    pub render_ms: f32,
    pub encode_ms: f32,
}

impl Message for ClientMessage {
    fn check(&self) -> Result<(), Invalid> {
        match self {
            Self::View { request, .. } => request.check().map_err(|fault| fault.within("request")),
            Self::Ack { .. } | Self::Present { .. } => Ok(()),
        }
    }
}

impl Counters {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn plus(self, other: Self) -> Self {
        let sum = |a: Option<u64>, b: Option<u64>| a.into_iter().chain(b).reduce(|a, b| a + b);
        Self {
            pixels_visited: sum(self.pixels_visited, other.pixels_visited),
            triangles_tested: sum(self.triangles_tested, other.triangles_tested),
        }
    }
}

impl FrameHeader {
    /// The binary message: a little-endian `u32` length, this header as JSON of that length, then the image.
    pub fn pack(&self, image: &[u8]) -> Vec<u8> {
        let header = serde_json::to_vec(self).expect("a header is plain data");
        [&(header.len() as u32).to_le_bytes(), header.as_slice(), image].concat()
    }

    /// The header and image of a binary message.
    pub fn unpack(message: &[u8]) -> Option<(Self, &[u8])> {
        let (length, rest) = message.split_first_chunk()?;
        let (header, image) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        Some((serde_json::from_slice(header).ok()?, image))
    }
}
