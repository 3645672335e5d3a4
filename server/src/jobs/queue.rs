//! What the server and its workers keep in NATS JetStream: a work queue of pieces, and two buckets of objects.
//!
//! A piece stays in the queue until a worker has stored its result and acknowledged it. Results are named after their
//! piece, so one that is rendered twice is still there once.

use std::ops::Range;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::object_store::{self, InfoErrorKind, ObjectStore};
use async_nats::jetstream::{self, consumer, stream};
use async_nats::{Client, ConnectOptions, ServerAddr, Subscriber};
use farlight_protocol::RenderRequest;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::time::timeout;

use crate::options::NatsOptions;

const PIECES: &str = "FARLIGHT_PIECES";
const SCENES: (&str, Duration) = ("farlight-scenes", Duration::from_secs(7 * 86400));
const RESULTS: (&str, Duration) = ("farlight-results", Duration::from_secs(86400));
/// A piece whose worker has been silent for this long goes to another.
pub const LEASE: Duration = Duration::from_secs(10);
/// A transfer that has stalled for this long is begun again.
const STALL: Duration = Duration::from_secs(15);

/// A frame, or some rows of one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Piece {
    pub job: String,
    pub frame: u32,
    /// These come back as plain pixels, and a whole frame as a file.
    pub rows: Option<Range<u32>>,
    pub bundle: String,
    pub request: RenderRequest,
}

#[derive(Clone)]
pub struct Queue {
    client: Client,
    jetstream: jetstream::Context,
    /// Files by their hash, and a marker for each job that is still wanted.
    pub scenes: Bucket,
    pub results: Bucket,
}

#[derive(Clone)]
pub struct Bucket(ObjectStore);

impl Piece {
    pub fn name(&self) -> String {
        format!("{}.{}.{}", self.job, self.frame, self.rows.as_ref().map_or(0, |rows| rows.start))
    }

    /// Of the object that says why it failed.
    pub fn failure_name(&self) -> String {
        format!("{}.failure", self.name())
    }
}

pub fn marker_of(job: &str) -> String {
    format!("job.{job}")
}

impl Queue {
    /// None without `--nats`.
    pub async fn connect(options: &NatsOptions) -> Result<Option<Self>> {
        let Some(addresses) = options.nats.as_deref().filter(|addresses| !addresses.is_empty()) else {
            return Ok(None);
        };
        // The parser's own error could quote a password.
        let servers: Vec<ServerAddr> = addresses
            .split(',')
            .map(|address| address.trim().parse().ok())
            .collect::<Option<_>>()
            .context("--nats: give an address such as nats://host:4222, or several with commas between them")?;
        let place = format!("{}:{}", servers[0].host(), servers[0].port());
        let client = credentials(options, &servers[0])
            .await?
            .connect(servers)
            .await
            .map_err(|error| anyhow!("cannot connect to NATS at {place}: {error}"))?;
        let jetstream = jetstream::new(client.clone());
        let (scenes, results) = declare(&jetstream)
            .await
            .with_context(|| format!("cannot use JetStream at {place}; was nats-server started with -js?"))?;
        Ok(Some(Self { client, jetstream, scenes, results }))
    }

    /// Makes stream and buckets anew if NATS has lost them.
    pub async fn repair(&self) -> Result<()> {
        declare(&self.jetstream).await.map(drop)
    }

    /// Does nothing if the piece is in the queue already. Says whether it is small enough to go there.
    pub async fn offer(&self, piece: &Piece) -> Result<bool> {
        let payload = serde_json::to_vec(piece)?;
        if payload.len() + 1024 > self.client.server_info().max_payload {
            return Ok(false);
        }
        let message = PublishMessage::build().payload(payload.into()).expected_last_subject_sequence(0);
        match self.jetstream.send_publish(format!("farlight.pieces.{}", piece.name()), message).await?.await {
            Err(error) if error.kind() != PublishErrorKind::WrongLastSequence => Err(error.into()),
            _ => Ok(true),
        }
    }

    /// Tells workers to drop a job. If it fails, they do some needless work and no more.
    pub async fn withdraw(&self, job: &str) {
        self.scenes.remove(&marker_of(job)).await;
        if let Ok(pieces) = self.jetstream.get_stream(PIECES).await {
            pieces.purge().filter(format!("farlight.pieces.{job}.>")).await.ok();
        }
    }

    pub async fn consumer(&self) -> Result<consumer::PullConsumer> {
        let config = consumer::pull::Config {
            durable_name: Some("workers".into()),
            ack_wait: LEASE,
            max_ack_pending: -1,
            ..Default::default()
        };
        Ok(self.jetstream.get_stream(PIECES).await?.get_or_create_consumer("workers", config).await?)
    }

    /// How many pieces, of all jobs, wait for a worker, and how many are being rendered.
    pub async fn load(&self) -> Result<(usize, usize)> {
        let consumer = self.consumer().await?;
        Ok((consumer.cached_info().num_pending as usize, consumer.cached_info().num_ack_pending))
    }

    /// Only a hint, which saves the server from waiting for its next look at the results.
    pub async fn announce(&self, piece: &Piece) {
        self.client.publish(format!("farlight.finished.{}", piece.job), piece.frame.to_string().into()).await.ok();
    }

    /// Each holds a frame's number.
    pub async fn announcements(&self, job: &str) -> Result<Subscriber> {
        Ok(self.client.subscribe(format!("farlight.finished.{job}")).await?)
    }
}

async fn credentials(options: &NatsOptions, server: &ServerAddr) -> Result<ConnectOptions> {
    let plain = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let mut connect = match (server.username(), server.password()) {
        (Some(user), Some(password)) => ConnectOptions::with_user_and_password(plain(user), plain(password)),
        (Some(token), None) => ConnectOptions::with_token(plain(token)),
        _ => ConnectOptions::new(),
    };
    if let Some(path) = &options.nats_creds {
        let bytes =
            tokio::fs::read(path).await.with_context(|| format!("--nats-creds: cannot read {}", path.display()))?;
        let text = farlight_protocol::text::decode(&bytes).replace('\r', "");
        connect =
            match text.lines().map(str::trim).find(|line| line.starts_with("SU")).filter(|_| !text.contains("JWT")) {
                Some(seed) => connect.nkey(seed.into()),
                None => connect
                    .credentials(&text)
                    .context("--nats-creds: it is neither a credentials file nor an NKey seed")?,
            };
    }
    if let Some(path) = &options.nats_ca {
        connect = connect.add_root_certificates(path.clone()).require_tls(true);
    }
    Ok(match (&options.nats_cert, &options.nats_key) {
        (Some(certificate), Some(key)) => {
            connect.add_client_certificate(certificate.clone(), key.clone()).require_tls(true)
        }
        (None, None) => connect,
        _ => bail!("give --nats-cert and --nats-key together"),
    }
    .name("farlight"))
}

async fn declare(jetstream: &jetstream::Context) -> Result<(Bucket, Bucket)> {
    let (subjects, retention) = (vec!["farlight.pieces.>".into()], stream::RetentionPolicy::WorkQueue);
    jetstream
        .get_or_create_stream(stream::Config { name: PIECES.into(), subjects, retention, ..Default::default() })
        .await?;
    Ok((Bucket::open(jetstream, SCENES).await?, Bucket::open(jetstream, RESULTS).await?))
}

impl Bucket {
    async fn open(jetstream: &jetstream::Context, (name, max_age): (&str, Duration)) -> Result<Self> {
        Ok(Self(match jetstream.get_object_store(name).await {
            Ok(existing) => existing,
            Err(_) => {
                jetstream
                    .create_object_store(object_store::Config { bucket: name.into(), max_age, ..Default::default() })
                    .await?
            }
        }))
    }

    pub async fn has(&self, name: &str) -> Result<bool> {
        match self.0.info(name).await {
            Ok(info) => Ok(!info.deleted),
            Err(error) if error.kind() == InfoErrorKind::NotFound => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    pub async fn put(&self, name: &str, mut contents: impl AsyncRead + Unpin) -> Result<()> {
        Ok(self.0.put(name, &mut contents).await.map(drop)?)
    }

    pub async fn get(&self, name: &str) -> Result<Vec<u8>> {
        let mut object = self.0.get(name).await?;
        let (size, mut contents) = (object.info().size, Vec::new());
        while contents.len() < size {
            contents.reserve(1 << 17);
            anyhow::ensure!(
                timeout(STALL, object.read_buf(&mut contents)).await?? > 0,
                "the object {name} is cut short"
            );
        }
        Ok(contents)
    }

    /// What cannot be removed now expires with time.
    pub async fn remove(&self, name: &str) {
        self.0.delete(name).await.ok();
    }
}
