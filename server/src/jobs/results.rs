//! A job's frames as one file.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::PathBuf;

use farlight_protocol::{Format, Invalid, JobState};
use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, RgbaImage};
use serde::Deserialize;
use utoipa::ToSchema;
use zip::write::SimpleFileOptions;

use super::sheet::Sheet;
use crate::problem::{Problem, Result};
use crate::store::{Job, Store};

/// For all the frames of an animation or a sheet together, each of which has to be decoded.
const MOST_PIXELS: u64 = 1 << 30;
const MOST_ON_SHEET: usize = 1024;

/// A zip of numbered frames, an animated PNG, an animated GIF, or a labelled contact sheet as PNG.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ResultFormat {
    #[default]
    Zip,
    Apng,
    Gif,
    Sheet,
}

struct Finished {
    number: u32,
    label: String,
    size: [u32; 2],
    format: Format,
    hash: String,
}

impl ResultFormat {
    pub fn media_type_and_extension(self) -> (&'static str, &'static str) {
        match self {
            Self::Zip => ("application/zip", "zip"),
            Self::Apng | Self::Sheet => ("image/png", "png"),
            Self::Gif => ("image/gif", "gif"),
        }
    }

    fn file_name(self, fps: f32) -> String {
        match self {
            Self::Zip => "frames.zip".into(),
            Self::Apng => format!("{fps}.png"),
            Self::Gif => format!("{fps}.gif"),
            Self::Sheet => "sheet.png".into(),
        }
    }
}

/// The file, if it has been assembled.
pub fn kept(store: &Store, job: &Job, format: ResultFormat, fps: f32) -> Option<PathBuf> {
    store.result(&job.id, &format.file_name(fps))
}

/// The file is kept for as long as the job. A job that was cancelled or failed gives the frames that it has.
pub fn assemble(store: &Store, job: &Job, format: ResultFormat, fps: f32) -> Result<PathBuf> {
    if !job.state.is_finished() || job.done == 0 {
        let advice = if job.state == JobState::Failed {
            job.error.as_deref().unwrap_or_default()
        } else {
            "wait until its `state` is `done`"
        };
        return Err(Problem::conflict(format!("the job has {} of its {} frames; {advice}", job.done, job.total)));
    }
    // Another download may have made it while this one waited.
    if let Some(path) = kept(store, job, format, fps) {
        return Ok(path);
    }
    let mut frames = Vec::new();
    for number in 0..job.total {
        let Some(frame) = store.job_frame(&job.id, number)? else { continue };
        let (size, format) = (frame.request.size(), frame.request.format);
        frames.extend(frame.hash.map(|hash| Finished { number, label: frame.label, size, format, hash }));
    }
    check(&frames, format)?;
    let write = |file: &File| {
        let mut output = BufWriter::new(file);
        match format {
            ResultFormat::Zip => zip(store, &frames, &mut output)?,
            ResultFormat::Apng => apng(store, &frames, fps, &mut output)?,
            ResultFormat::Gif => gif(store, &frames, fps, &mut output)?,
            ResultFormat::Sheet => sheet(store, &frames)?.write_to(&mut output, image::ImageFormat::Png)?,
        }
        Ok(output.flush()?)
    };
    Ok(store.save_result(&job.id, &format.file_name(fps), write)?)
}

fn check(frames: &[Finished], format: ResultFormat) -> Result<(), Invalid> {
    let pixels: u64 = frames.iter().map(|frame| u64::from(frame.size[0] * frame.size[1])).sum();
    let reason = match format {
        ResultFormat::Zip => return Ok(()),
        _ if frames.iter().any(|frame| frame.format == Format::Exr) => "EXR frames cannot be shown so".into(),
        _ if pixels > MOST_PIXELS => {
            format!("the frames have {pixels} pixels together, and the limit for this is {MOST_PIXELS}")
        }
        ResultFormat::Sheet if frames.len() > MOST_ON_SHEET => format!("a sheet holds at most {MOST_ON_SHEET} frames"),
        ResultFormat::Apng | ResultFormat::Gif if frames.iter().any(|frame| frame.size != frames[0].size) => {
            "the frames differ in size".into()
        }
        _ => return Ok(()),
    };
    Err(Invalid::new("format", format!("{reason}; use `zip`")))
}

fn decode(store: &Store, frame: &Finished) -> anyhow::Result<RgbaImage> {
    Ok(image::load_from_memory(&store.blobs.read(&frame.hash)?)?.into_rgba8())
}

fn zip(store: &Store, frames: &[Finished], output: impl Write + Seek) -> anyhow::Result<()> {
    let (mut archive, options) =
        (zip::ZipWriter::new(output), SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored));
    for frame in frames {
        archive.start_file(format!("{:04}.{}", frame.number, frame.format.extension()), options)?;
        archive.write_all(&store.blobs.read(&frame.hash)?)?;
    }
    Ok(archive.finish().map(drop)?)
}

fn apng(store: &Store, frames: &[Finished], fps: f32, output: impl Write) -> anyhow::Result<()> {
    let mut encoder = png::Encoder::new(output, frames[0].size[0], frames[0].size[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_animated(frames.len() as u32, 0)?;
    encoder.set_frame_delay(60, (fps * 60.0).round().max(1.0) as u16)?;
    let mut writer = encoder.write_header()?;
    for frame in frames {
        writer.write_image_data(&decode(store, frame)?)?;
    }
    Ok(writer.finish()?)
}

fn gif(store: &Store, frames: &[Finished], fps: f32, output: impl Write) -> anyhow::Result<()> {
    let mut encoder = GifEncoder::new_with_speed(output, 15);
    encoder.set_repeat(Repeat::Infinite)?;
    // A GIF counts in hundredths of a second, and browsers take less than two of them for ten.
    let delay = Delay::from_numer_denom_ms(10 * (100.0 / fps).round().max(2.0) as u32, 1);
    frames
        .iter()
        .try_for_each(|frame| Ok(encoder.encode_frame(image::Frame::from_parts(decode(store, frame)?, 0, 0, delay))?))
}

fn sheet(store: &Store, frames: &[Finished]) -> anyhow::Result<RgbaImage> {
    let largest = [0, 1].map(|axis| frames.iter().map(|frame| frame.size[axis]).max().unwrap_or(1));
    let mut sheet = Sheet::new(frames.len() as u32, largest);
    for (index, frame) in (0..).zip(frames) {
        sheet.place(index, &decode(store, frame)?, &frame.label);
    }
    Ok(sheet.picture)
}
