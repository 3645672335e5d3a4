//! Shares a pool of devices among all users' frames.
//!
//! This file chooses a frame's device. There `turns` chooses when it is served, by the users' `clocks`.

mod clocks;
mod courtesy;
mod device;
mod order;
mod queue;
mod share;
#[cfg(test)]
mod simulation;
mod station;
mod task;
mod turns;

use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_render::Frame;

pub use self::device::{Device, Refusal, Reporter, Status, Turn, Work};
pub use self::order::{Demand, Home, Order, Progress, Rendered, Urgency};
pub use self::share::Share;
use self::station::{Station, Time};
use crate::lock;
use crate::problem::Result;

/// Uploading a scene to another card is worth it once its own has this much more load.
const UPLOAD_LOAD: f32 = 1.0;

pub struct Scheduler {
    cards: Vec<Arc<Station>>,
    /// For the techniques that need no card.
    cpu: Arc<Station>,
}

/// What one card has done since the start.
pub struct Service {
    pub frames: u64,
    pub busy: Duration,
}

impl Scheduler {
    pub fn start(cards: Vec<Arc<dyn Device>>, cpu: Arc<dyn Device>) -> std::io::Result<Self> {
        let scheduler = Self::new(cards, cpu, Arc::new(Instant::now));
        for station in scheduler.stations() {
            let station = station.clone();
            std::thread::Builder::new().name("scheduler".into()).spawn(move || station.watch())?;
        }
        Ok(scheduler)
    }

    fn new(cards: Vec<Arc<dyn Device>>, cpu: Arc<dyn Device>, time: Time) -> Self {
        let cards = cards.into_iter().map(|card| Station::new(card, time.clone())).collect();
        Self { cards, cpu: Station::new(cpu, time) }
    }

    /// Dropping the future cancels the frame.
    pub async fn render(&self, demand: Arc<Demand>) -> Result<Rendered> {
        let mut other_cards = 1..self.cards.len();
        loop {
            let card = self.choose_card(&demand).filter(|_| Frame::needs_gpu(&demand.view));
            let station = card.map_or(&self.cpu, |number| &self.cards[number]);
            let work = station.device.open(demand.view.clone(), demand.rows.clone());
            match station.render(demand.clone(), work, false).await {
                Err(_) if !station.device.is_up() && other_cards.next().is_some() => {}
                outcome => return outcome,
            }
        }
    }

    /// For work that another process does on a card. It gets its turns like any other.
    pub async fn render_apart(&self, card: usize, demand: Arc<Demand>, work: Arc<dyn Work>) -> Result<Rendered> {
        self.cards[card].render(demand, work, true).await
    }

    /// A stream's own, or else the one where the frame would be done first.
    pub fn choose_card(&self, demand: &Demand) -> Option<usize> {
        if self.cards.len() < 2 {
            return self.cards.len().checked_sub(1);
        }
        let mut home = demand.home.as_ref().map(|home| lock(&home.0));
        let own = home.as_ref().and_then(|home| home.as_ref()).map(|(number, _)| *number);
        if let Some(own) = own.filter(|number| self.cards[*number].device.is_up()) {
            return Some(own);
        }
        let delay = |station: &Station| {
            let upload = if station.device.has_scene(&demand.view) { 0.0 } else { UPLOAD_LOAD };
            if station.device.is_up() { (1.0 + station.load() + upload) * station.device.slowness() } else { f32::MAX }
        };
        let (number, _) = self.cards.iter().map(|card| delay(card)).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        home.iter_mut().for_each(|home| **home = Some((number, self.cards[number].stream_token.clone())));
        Some(number)
    }

    /// Keeps frames on one card while that is up.
    pub fn home_at(&self, card: usize) -> Arc<Home> {
        Arc::new(Home(Some((card, self.cards[card].stream_token.clone())).into()))
    }

    pub fn services(&self) -> Vec<Service> {
        self.cards.iter().map(|card| Service { frames: card.frames(), busy: card.busy() }).collect()
    }

    /// Frees the GPU memory of scenes that no longer exist.
    pub fn tidy(&self) {
        self.cards.iter().for_each(|card| card.device.tidy());
    }

    /// No more turns are started.
    pub fn stop(&self) {
        self.stations().for_each(|station| station.stop());
    }

    fn stations(&self) -> impl Iterator<Item = &Arc<Station>> {
        self.cards.iter().chain([&self.cpu])
    }
}
