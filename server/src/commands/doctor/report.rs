//! What the doctor found, as text while it goes, or as JSON at the end.

use std::fmt::Display;

use farlight_render::Card;
use serde::Serialize;

use super::speed::Speed;
use crate::commands::announce;

#[derive(Default, Serialize)]
pub struct Report {
    passed: bool,
    checks: Vec<Check>,
    adapters: Vec<Adapter>,
    /// Of all adapters together.
    #[serde(flatten)]
    speed: Option<Speed>,
    #[serde(skip)]
    is_text: bool,
    #[serde(skip)]
    pub lists_checks: bool,
}

#[derive(Serialize)]
pub struct Check {
    name: &'static str,
    passed: bool,
    /// Its place in `adapters`.
    device: usize,
    detail: String,
    /// What to try, if it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<&'static str>,
}

#[derive(Serialize)]
struct Adapter {
    name: String,
    backend: String,
    driver: String,
    software: bool,
    driver_profile: &'static str,
    timestamps: bool,
    ray_queries: bool,
    texture_arrays: bool,
    memory_budget_bytes: u64,
    #[serde(flatten)]
    speed: Option<Speed>,
}

impl Check {
    pub fn new(name: &'static str, device: usize, outcome: Result<String, String>, advice: &'static str) -> Self {
        let (passed, Ok(detail) | Err(detail)) = (outcome.is_ok(), outcome);
        Self { name, passed, device, detail, advice: (!passed).then_some(advice) }
    }
}

impl Report {
    pub fn new(is_text: bool) -> Self {
        Self { passed: true, is_text, ..Self::default() }
    }

    pub fn say(&self, line: impl Display) {
        if self.is_text {
            announce(line);
        }
    }

    pub fn begin_with(&mut self, card: &Card) {
        let (found, timer) = (card.adapter.clone(), if card.has_timestamps { "timestamps" } else { "the clock" });
        self.say(format!("Using {found}"));
        self.say(format!(
            "Profile {}, timed by {timer}, tracing with {}, with {} MiB to use",
            card.profile.name,
            if card.has_ray_queries { "ray queries" } else { "a BVH" },
            card.memory_budget >> 20
        ));
        self.adapters.push(Adapter {
            name: found.name,
            backend: found.backend,
            driver: found.driver,
            software: found.is_software,
            driver_profile: card.profile.name,
            timestamps: card.has_timestamps,
            ray_queries: card.has_ray_queries,
            texture_arrays: card.has_texture_arrays,
            memory_budget_bytes: card.memory_budget,
            speed: None,
        });
    }

    pub fn end_with(&mut self, speed: Speed) {
        self.speed = Some(self.speed.unwrap_or_default().plus(speed));
        self.adapters.last_mut().into_iter().for_each(|adapter| adapter.speed = Some(speed));
    }

    pub fn add(&mut self, check: Check) {
        if self.lists_checks {
            self.say(format!(
                "  {} {:<22} {}",
                if check.passed { "ok    " } else { "FAILED" },
                check.name,
                check.detail
            ));
        }
        self.passed &= check.passed;
        self.checks.push(check);
    }

    pub fn failures(&self) -> Vec<String> {
        let failure =
            |check: &Check| Some(format!("{}: {}\n  What to try: {}", check.name, check.detail, check.advice?));
        self.checks.iter().filter_map(failure).collect()
    }
}
