//! One submission: recorded up to its allowance, sent off, and waited for on any thread while others are recorded.

use std::sync::{Arc, MutexGuard, mpsc};
use std::time::{Duration, Instant};

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::cost::{Allowance, Cost, Pace};
use super::{Gpu, lock};
use crate::Result;

/// Only one is recorded at a time on a device, so steps reach its queue in the order in which they were recorded.
pub struct Step<'a> {
    pub gpu: &'a Gpu,
    pub encoder: wgpu::CommandEncoder,
    pub allowance: Allowance,
    uploads: MutexGuard<'a, Uploads>,
    receipt: Receipt,
    has_alarm: bool,
    started: Instant,
}

/// A step in flight.
pub struct Submission {
    pub cost: Cost,
    pub estimate: Duration,
    index: Option<wgpu::SubmissionIndex>,
    receipt: Receipt,
    has_alarm: bool,
    started: Instant,
    mappings: Vec<mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>>,
}

pub struct Outcome {
    /// What the GPU spent on it.
    pub took: Duration,
    pub raised_alarm: bool,
    /// What a shader has counted.
    pub tally: u32,
}

/// What a step sends back: its two timestamps, and a shader's alarm and tally.
pub(super) struct Receipt {
    buffer: wgpu::Buffer,
    /// The queries, and the buffer that they are resolved into.
    stopwatch: Option<(wgpu::QuerySet, wgpu::Buffer)>,
}

/// The uniforms of the step that is being recorded. They go to the device in one piece, and are copied from there to
/// their places between the passes. wgpu's own staging belt does the like, but panics on a lost device.
pub(super) struct Uploads {
    buffer: wgpu::Buffer,
    bytes: Vec<u8>,
}

const TIMESTAMP_BYTES: u64 = 16;
const UPLOAD_BYTES: u64 = 256 << 10;

impl Uploads {
    pub fn new(device: &wgpu::Device) -> Self {
        let (label, usage) = (Some("uploads"), BufferUsages::COPY_SRC | BufferUsages::COPY_DST);
        let descriptor = wgpu::BufferDescriptor { label, size: UPLOAD_BYTES, usage, mapped_at_creation: false };
        Self { buffer: device.create_buffer(&descriptor), bytes: Vec::new() }
    }
}

impl Receipt {
    fn new(gpu: &Gpu) -> Self {
        let buffer = |usage| {
            let (label, size) = (Some("receipt"), TIMESTAMP_BYTES + 8);
            gpu.device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
        };
        let queries = wgpu::QuerySetDescriptor { label: Some("stopwatch"), ty: wgpu::QueryType::Timestamp, count: 2 };
        let stopwatch =
            || (gpu.device.create_query_set(&queries), buffer(BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC));
        Self {
            buffer: buffer(BufferUsages::MAP_READ | BufferUsages::COPY_DST),
            stopwatch: gpu.has_timestamps().then(stopwatch),
        }
    }
}

impl Gpu {
    pub fn step(&self, pace: &Pace, time: Duration) -> Step<'_> {
        let spare = lock(&self.receipts).pop();
        let (receipt, uploads) = (spare.unwrap_or_else(|| Receipt::new(self)), lock(&self.uploads));
        let (mut encoder, started) = (self.device.create_command_encoder(&Default::default()), Instant::now());
        receipt.stopwatch.iter().for_each(|(queries, _)| encoder.write_timestamp(queries, 0));
        let most_cost = self.profile.longest_guess.as_secs_f32() * 1e9 / self.slowness;
        *lock(&self.recorder) = Some(std::thread::current().id());
        let allowance = pace.allowance(time, most_cost);
        Step { gpu: self, encoder, allowance, uploads, receipt, has_alarm: false, started }
    }

    /// Without timestamps, a step has had the GPU since it was begun, or since the one before it ended.
    fn time_since(&self, started: Instant) -> Duration {
        let (mut latest_end, now) = (lock(&self.latest_end), Instant::now());
        now - std::mem::replace(&mut *latest_end, now).max(started)
    }
}

impl Step<'_> {
    /// The contents change at this point of the step.
    pub fn write<T: Pod>(&mut self, buffer: &wgpu::Buffer, contents: &[T]) {
        let bytes: &[u8] = bytemuck::cast_slice(contents);
        if (self.uploads.bytes.len() + bytes.len()) as u64 > UPLOAD_BYTES {
            self.flush();
        }
        let offset = self.uploads.bytes.len() as u64;
        self.encoder.copy_buffer_to_buffer(&self.uploads.buffer, offset, buffer, 0, bytes.len() as u64);
        self.uploads.bytes.extend_from_slice(bytes);
    }

    /// Sends off what has been recorded, so that the device's own writes come after it.
    pub fn flush(&mut self) -> Option<wgpu::SubmissionIndex> {
        let encoder = std::mem::replace(&mut self.encoder, self.gpu.device.create_command_encoder(&Default::default()));
        self.gpu.write(&self.uploads.buffer, &self.uploads.bytes);
        self.uploads.bytes.clear();
        self.gpu.submit([encoder.finish()])
    }

    /// The outcome will say whether a shader has set the first word of `alarm`. The second is its tally.
    pub fn watch(&mut self, alarm: &wgpu::Buffer) {
        self.encoder.copy_buffer_to_buffer(alarm, 0, &self.receipt.buffer, TIMESTAMP_BYTES, 8);
        self.has_alarm = true;
    }

    /// `read_back` is mapped by the time that the submission has been waited for.
    pub fn submit(mut self, read_back: Option<&Arc<wgpu::Buffer>>) -> Submission {
        if let Some((queries, resolved)) = &self.receipt.stopwatch {
            self.encoder.write_timestamp(queries, 1);
            self.encoder.resolve_query_set(queries, 0..2, resolved, 0);
            self.encoder.copy_buffer_to_buffer(resolved, 0, &self.receipt.buffer, 0, TIMESTAMP_BYTES);
        }
        let index = self.flush();
        let map = |buffer: &wgpu::Buffer| {
            let (sender, mapping) = mpsc::channel();
            buffer.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
            mapping
        };
        let mappings = read_back.map(Arc::as_ref).into_iter().chain([&self.receipt.buffer]).map(map).collect();
        *lock(&self.gpu.recorder) = None;
        let Self { allowance, receipt, has_alarm, started, .. } = self;
        let (cost, estimate) = (allowance.spent(), allowance.estimate());
        Submission { cost, estimate, index, receipt, has_alarm, started, mappings }
    }
}

impl Submission {
    pub fn wait(self, gpu: &Gpu) -> Result<Outcome> {
        gpu.wait_for(self.index)?;
        // Another thread's wait may be the one that maps them.
        for mapping in self.mappings {
            mapping.recv_timeout(gpu.timeout).map_err(|error| gpu.fail(error))?.map_err(|error| gpu.fail(error))?;
        }
        let by_clock = gpu.time_since(self.started);
        let mapped = self.receipt.buffer.get_mapped_range(..).map_err(|error| gpu.fail(error))?;
        let (timestamps, words) = mapped.split_at(TIMESTAMP_BYTES as usize);
        let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(timestamps);
        let [alarm, tally]: [u32; 2] = bytemuck::pod_read_unaligned(words);
        drop(mapped);
        self.receipt.buffer.unmap();
        // A card's counter can wrap round, or start again when it wakes.
        let ticks = end.checked_sub(start).filter(|ticks| *ticks > 0 && self.receipt.stopwatch.is_some());
        let by_ticks =
            |ticks| Duration::from_nanos((ticks as f64 * f64::from(gpu.queue.get_timestamp_period())) as u64);
        let took = ticks.map(by_ticks).filter(|took| *took <= self.started.elapsed()).unwrap_or(by_clock);
        lock(&gpu.receipts).push(self.receipt);
        Ok(Outcome { took, raised_alarm: self.has_alarm && alarm != 0, tally })
    }
}
