//! Renders through a server's `POST /render`.

use std::time::Duration;

use anyhow::Result;
use farlight_protocol::RenderRequest;
use serde_json::Value;

use super::Made;
use super::gather::Gathered;
use crate::commands::Failure;
use crate::store::new_id;

/// How often a busy server is asked again.
const MOST_RETRIES: u32 = 60;

pub struct Remote {
    agent: ureq::Agent,
    server: String,
    token: Option<String>,
}

impl Remote {
    pub fn new(server: String, token: Option<String>) -> Self {
        let trust = ureq::tls::TlsConfig::builder().root_certs(ureq::tls::RootCerts::PlatformVerifier).build();
        let config =
            ureq::Agent::config_builder().http_status_as_error(false).timeout_connect(Some(Duration::from_secs(15)));
        Self { agent: config.tls_config(trust).build().into(), server, token }
    }

    pub fn render(&self, files: Gathered, request: &RenderRequest, up: Option<&str>) -> Result<Made> {
        let (boundary, mut retries) = (new_id()?, 0);
        let body = multipart(&boundary, files, request, up);
        let unreachable = |error| Failure::Unreachable(format!("cannot reach {}: {error}", self.server));
        let mut response = loop {
            // Asking first lets a refusal arrive before a large upload has been sent in vain.
            let call = self.agent.post(format!("{}/api/v1/render", self.server)).header("expect", "100-continue");
            let call = self
                .token
                .iter()
                .fold(call, |call, token| call.header("authorization", format!("Bearer {}", token.trim())));
            let response = call
                .content_type(format!("multipart/form-data; boundary={boundary}"))
                .send(&body)
                .map_err(unreachable)?;
            match response.headers().get("retry-after").and_then(|seconds| seconds.to_str().ok()?.parse().ok()) {
                Some(seconds @ ..=10) if retries < MOST_RETRIES => std::thread::sleep(Duration::from_secs(seconds)),
                _ => break response,
            }
            retries += 1;
        };
        let bytes = response.body_mut().with_config().limit(u64::MAX).read_to_vec().map_err(unreachable)?;
        let header = |name| response.headers().get(name).map_or(&[][..], |value| value.as_bytes());
        if header("content-type").starts_with(b"image/") {
            return Ok(Made {
                picture: bytes,
                warnings: serde_json::from_slice(header("farlight-warnings")).unwrap_or_default(),
            });
        }
        Err(
            match serde_json::from_slice::<Value>(&bytes)
                .ok()
                .and_then(|problem| Some(problem["detail"].as_str()?.to_owned()))
            {
                Some(_) if self.token.is_none() && response.status() == 401 => {
                    Failure::Unreachable("the server has accounts; give --token or FARLIGHT_TOKEN".into()).into()
                }
                Some(detail) => Failure::of_status(response.status().as_u16(), detail),
                None => Failure::Unreachable(format!(
                    "{} answered {}, and not as Farlight does",
                    self.server,
                    response.status()
                ))
                .into(),
            },
        )
    }
}

fn multipart(boundary: &str, files: Gathered, request: &RenderRequest, up: Option<&str>) -> Vec<u8> {
    let quotable = |path: &str| path.replace(['"', '\r', '\n'], "_");
    let fields = [
        ("request", Some(serde_json::json!(request).to_string())),
        ("main", super::main_file(&files).map(|path| quotable(&path))),
        ("up", up.map(Into::into)),
    ];
    let fields = fields.into_iter().filter_map(|(name, value)| Some((format!("name=\"{name}\""), value?.into_bytes())));
    let files = files
        .into_iter()
        .map(|(path, contents)| (format!("name=\"file\"; filename=\"{}\"", quotable(&path)), contents));
    let mut body = Vec::new();
    for (naming, contents) in fields.chain(files) {
        body.extend(format!("--{boundary}\r\nContent-Disposition: form-data; {naming}\r\n\r\n").bytes());
        body.extend_from_slice(&contents);
        body.extend_from_slice(b"\r\n");
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    body
}
