//! A card of this machine, or its CPU, as a device for the scheduler. Each has threads of its own.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use farlight_render::{Card, Frame, Need};
use farlight_scenes::View;
use tokio::runtime::{Builder, Handle, Runtime};

use crate::lock;
use crate::scheduler::{Device, Refusal, Reporter, Status, Turn, Work};

/// Most are for frames that compile. They start when needed, and end when idle.
const MOST_THREADS: usize = 64;
/// Drivers compile shaders on the caller's stack.
const STACK_BYTES: usize = 16 << 20;
const LONGEST_STOP: Duration = Duration::from_secs(60);

pub struct LocalDevice {
    /// None for the CPU.
    card: Option<Arc<Card>>,
    threads: Handle,
    /// It runs nothing but those threads.
    runtime: Mutex<Option<Runtime>>,
    is_to_be_tidied: Arc<AtomicBool>,
}

#[derive(Clone)]
struct LocalFrame {
    frame: Arc<Mutex<Frame>>,
    card: Option<Arc<Card>>,
    threads: Handle,
}

impl LocalDevice {
    pub fn new(card: Option<Arc<Card>>) -> std::io::Result<Self> {
        let runtime = Builder::new_current_thread()
            .thread_name("render")
            .max_blocking_threads(MOST_THREADS)
            .thread_stack_size(STACK_BYTES)
            .build()?;
        let threads = runtime.handle().clone();
        Ok(Self { card, threads, runtime: Mutex::new(Some(runtime)), is_to_be_tidied: Arc::default() })
    }

    /// Waits for the current turns, since drivers may crash if the process ends under them.
    pub fn stop(&self) {
        let runtime = lock(&self.runtime).take();
        runtime.into_iter().for_each(|runtime| runtime.shutdown_timeout(LONGEST_STOP));
    }
}

impl Drop for LocalDevice {
    fn drop(&mut self) {
        lock(&self.runtime).take().into_iter().for_each(Runtime::shutdown_background);
    }
}

impl Device for LocalDevice {
    fn lanes(&self) -> usize {
        // Half of the cores are left for encoding and for the sockets.
        let of_cpu = || std::thread::available_parallelism().map_or(1, |cores| (cores.get() / 2).max(1));
        self.card.as_ref().map_or_else(of_cpu, |card| card.profile.steps_in_flight)
    }

    fn slowness(&self) -> f32 {
        self.card.as_ref().map_or(1.0, |card| card.slowness)
    }

    fn is_up(&self) -> bool {
        self.card.as_ref().is_none_or(|card| card.is_up())
    }

    fn has_scene(&self, view: &View) -> bool {
        self.card.as_ref().is_none_or(|card| card.has_scene(&view.model))
    }

    fn open(&self, view: View, rows: Range<u32>) -> Arc<dyn Work> {
        let frame = Arc::new(Mutex::new(Frame::of_rows(view, rows)));
        Arc::new(LocalFrame { frame, card: self.card.clone(), threads: self.threads.clone() })
    }

    fn tidy(&self) {
        if let Some(card) = self.card.clone().filter(|_| !self.is_to_be_tidied.swap(true, Ordering::Relaxed)) {
            let is_to_be_tidied = self.is_to_be_tidied.clone();
            self.threads.spawn_blocking(move || {
                card.tidy();
                is_to_be_tidied.store(false, Ordering::Relaxed);
            });
        }
    }
}

impl Work for LocalFrame {
    fn start(&self, turn: Turn, reporter: Reporter) {
        let own = self.clone();
        self.threads.spawn_blocking(move || match turn {
            Turn::Begin => own.begin(reporter),
            Turn::Step { time, wants_preview } => own.step(time, wants_preview, reporter),
        });
    }
}

/// Reports are made while the frame is locked, so that they arrive in the order of what they tell.
impl LocalFrame {
    fn begin(&self, reporter: Reporter) {
        let (mut frame, started) = (lock(&self.frame), Instant::now());
        let outcome = match &self.card {
            Some(card) => card.begin(&mut frame),
            None => frame.begin_on_cpu(),
        };
        reporter.end(started.elapsed(), outcome.map(|()| (status(&frame), None)).map_err(Refusal::from));
    }

    fn step(&self, time: Duration, wants_preview: bool, reporter: Reporter) {
        let mut frame = lock(&self.frame);
        frame.step_time = time;
        if wants_preview && frame.need() == Need::Step {
            frame.ask_for_preview();
        }
        let flight = frame.submit();
        if frame.is_under_way() {
            reporter.submitted(status(&frame));
        }
        drop(frame);

        let landing = flight.wait();
        let (mut frame, took) = (lock(&self.frame), landing.took);
        let outcome = frame.absorb(landing);
        reporter.end(took, outcome.map(|delivery| (status(&frame), delivery)).map_err(Refusal::from));
    }
}

fn status(frame: &Frame) -> Status {
    Status {
        need: frame.need(),
        is_under_way: frame.is_under_way(),
        progress: frame.progress(),
        samples: frame.samples(),
    }
}
