//! The simple way to use a card: one frame at a time, on one thread.

use std::time::Duration;

use crate::{
    AdapterDescription, Card, CardSettings, Delivery, Frame, Need, Picture, RenderError, Result, Settings, Statistics,
};

pub struct Renderer {
    /// Without one, only the CPU techniques work, and the others give this error.
    card: Result<Card>,
    worked: Duration,
}

impl Renderer {
    pub fn new(settings: Settings) -> Self {
        Self::open(&settings.into())
    }

    pub fn open(settings: &CardSettings) -> Self {
        Self { card: Card::open(settings), worked: Duration::ZERO }
    }

    /// Or why there is none.
    pub fn card(&self) -> Result<&Card> {
        self.card.as_ref().map_err(RenderError::clone)
    }

    pub fn adapter(&self) -> Result<&AdapterDescription> {
        self.card().map(|card| &card.adapter)
    }

    pub fn statistics(&self) -> Statistics {
        self.card().map(Card::statistics).unwrap_or_default()
    }

    /// The measured time of all steps so far.
    pub fn worked(&self) -> Duration {
        self.worked
    }

    /// Does a short piece of a frame's work. Gives the picture after the last piece.
    pub fn advance(&mut self, frame: &mut Frame) -> Result<Option<Picture>> {
        Ok(if let Some(Delivery::Finished(picture)) = self.serve(frame)? { Some(picture) } else { None })
    }

    /// The picture with the samples so far, if there is a whole one yet.
    pub fn preview(&mut self, frame: &mut Frame) -> Result<Option<Picture>> {
        while frame.samples() < frame.view().request.sample_count() && frame.ask_for_preview() {
            if let Some(Delivery::Preview(picture) | Delivery::Finished(picture)) = self.serve(frame)? {
                return Ok(Some(picture));
            }
        }
        Ok(None)
    }

    /// Makes a whole frame without pausing.
    pub fn render(&mut self, mut frame: Frame) -> Result<Picture> {
        loop {
            if let Some(picture) = self.advance(&mut frame)? {
                return Ok(picture);
            }
        }
    }

    /// Frees what belonged to scenes that no longer exist, and targets that have long been idle.
    pub fn tidy(&mut self) {
        self.card.iter().for_each(Card::tidy);
    }

    /// Destroys the device as a driver reset would, to try out the recovery from one.
    pub fn lose_device(&self) {
        self.card.iter().for_each(Card::lose_device);
    }

    fn serve(&mut self, frame: &mut Frame) -> Result<Option<Delivery>> {
        if frame.need() == Need::Beginning {
            match self.card() {
                Ok(card) => card.begin(frame)?,
                Err(none) => frame.begin(Err(none))?,
            }
            return Ok(None);
        }
        let landing = frame.submit().wait();
        self.worked += landing.took;
        frame.absorb(landing)
    }
}
