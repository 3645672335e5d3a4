//! A shader process: it does as it is told on standard input, and ends when that closes.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::sync::{Arc, mpsc};

use anyhow::{Context, Result};
use farlight_protocol::{RenderRequest, Shader};
use farlight_render::{CardSettings, Frame, RenderError, Renderer, check_shader};
use farlight_scenes::{Eye, Image, Model, View};

use super::confinement::confine;
use super::wire::{self, Answer, Instruction};
use crate::options::ShaderProcessOptions;

const STACK_BYTES: usize = 64 << 20;

struct Child {
    settings: CardSettings,
    renderer: Option<Renderer>,
    models: HashMap<usize, Arc<Model>>,
    images: HashMap<usize, Arc<Image>>,
    frame: Option<Frame>,
}

pub fn run_child(options: &ShaderProcessOptions) -> Result<()> {
    confine(options.memory);
    let settings = CardSettings {
        adapter: options.adapter.clone(),
        memory_budget: Some(options.memory / 2),
        profile: options.driver_profile.profile(),
        is_sandboxed: true,
        ..CardSettings::default()
    };
    let (packets, inbox) = mpsc::channel::<(Instruction, Vec<u8>)>();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let mut child = Child { settings, renderer: None, models: HashMap::new(), images: HashMap::new(), frame: None };
        let serve = || inbox.iter().try_for_each(|(instruction, payload)| child.answer(instruction, &payload));
        // Whatever went wrong, the server learns of it from the closed pipe.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(serve)).ok();
        end();
    })?;
    // This thread only listens, so that it notices the server's death even while a shader hangs the other.
    while read_packet().is_ok_and(|packet| packets.send(packet).is_ok()) {}
    end()
}

fn read_packet() -> Result<(Instruction, Vec<u8>)> {
    let (mut input, mut prefix) = (std::io::stdin().lock(), [0; wire::PREFIX_BYTES]);
    input.read_exact(&mut prefix)?;
    let [mut json, mut payload] = wire::buffers(prefix).context("not a packet")?;
    input.read_exact(&mut json)?;
    input.read_exact(&mut payload)?;
    Ok((serde_json::from_slice(&json)?, payload))
}

/// An orderly exit would wait for the driver, which may be stuck.
fn end() -> ! {
    #[cfg(unix)]
    rustix::process::kill_process(rustix::process::getpid(), rustix::process::Signal::KILL).ok();
    std::process::abort()
}

impl Child {
    fn answer(&mut self, instruction: Instruction, payload: &[u8]) -> Result<()> {
        let (answer, pixels) = match self.obey(instruction, payload).map_err(anyhow::Error::downcast::<RenderError>) {
            Ok(outcome) => outcome,
            Err(Ok(RenderError::Shader(faults))) => (Answer::Faulty(faults), Vec::new()),
            Err(Ok(error)) => (Answer::Refused(error.to_string()), Vec::new()),
            Err(Err(error)) => return Err(error),
        };
        let mut output = std::io::stdout().lock();
        [wire::head(&answer, &pixels), pixels].iter().try_for_each(|part| output.write_all(part))?;
        output.flush()?;
        if !matches!(answer, Answer::Begun { .. } | Answer::Progress { .. } | Answer::Ready) {
            self.frame = None;
            self.renderer.iter_mut().for_each(Renderer::tidy);
        }
        Ok(())
    }

    fn obey(&mut self, instruction: Instruction, payload: &[u8]) -> Result<(Answer, Vec<u8>)> {
        match instruction {
            Instruction::Start => {
                self.renderer = Some(Renderer::open(&self.settings));
                check_shader(&Shader::default())?;
            }
            Instruction::Check(shader) => return Ok((Answer::Checked(check_shader(&shader)?), Vec::new())),
            Instruction::KeepModel(key) => {
                drop(self.models.insert(key, Model::unpack(payload).context("no model")?.into()))
            }
            Instruction::KeepImage(key) => {
                drop(self.images.insert(key, Image::unpack(payload).context("no image")?.into()))
            }
            Instruction::Forget(key) => drop((self.models.remove(&key), self.images.remove(&key))),
            Instruction::Begin { request, model, channels } => {
                // A frame that was cancelled still holds its targets.
                self.frame = None;
                let frame = self.frame.insert(Frame::new(self.view(*request, model, &channels).context("not kept")?));
                let renderer = self.renderer.as_mut().context("not started")?;
                renderer.advance(frame)?;
                return Ok((Answer::Begun { gpu_bytes: renderer.statistics().memory.bytes }, Vec::new()));
            }
            Instruction::Step(time) => {
                let (renderer, frame) = self.renderer.as_mut().zip(self.frame.as_mut()).context("not begun")?;
                frame.step_time = time;
                let (before, picture) = (renderer.worked(), renderer.advance(frame)?);
                let took = renderer.worked() - before;
                let finished = picture.map(|picture| (Answer::Finished { took }, picture.pixels));
                return Ok(finished.unwrap_or_else(|| (Answer::Progress { done: frame.progress(), took }, Vec::new())));
            }
        }
        Ok((Answer::Ready, Vec::new()))
    }

    fn view(&self, request: RenderRequest, model: Option<usize>, channels: &[usize]) -> Option<View> {
        let model = model.map_or_else(|| Some(Arc::new(Model::empty())), |key| self.models.get(&key).cloned())?;
        let channels = channels.iter().map(|key| self.images.get(key).cloned()).collect::<Option<_>>()?;
        Some(View {
            unedited: None,
            eye: Eye::about(request.camera.as_ref()?, model.local_origin),
            request,
            model,
            panorama: None,
            tolerance: 0.0,
            workpiece: None,
            channels,
            shutter: None,
            sequence: None,
        })
    }
}
