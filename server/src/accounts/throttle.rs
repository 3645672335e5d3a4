//! Counts failed sign-ins by address.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::lock;

const MOST_FAILURES: u32 = 10;
const WINDOW: Duration = Duration::from_secs(60);
const MOST_ADDRESSES: usize = 10_000;

#[derive(Default)]
pub struct Throttle(Mutex<HashMap<IpAddr, (Instant, u32)>>);

impl Throttle {
    /// Notes a failure, and says whether there have been too many.
    pub fn is_exceeded_by_failure(&self, address: IpAddr) -> bool {
        let mut failures = lock(&self.0);
        failures.retain(|_, (since, _)| since.elapsed() < WINDOW);
        if failures.len() >= MOST_ADDRESSES {
            return true;
        }
        let (_, count) = failures.entry(address).or_insert((Instant::now(), 0));
        *count = count.saturating_add(1);
        *count > MOST_FAILURES
    }
}
