//! The process in which a [`Trial`] is held.

use std::io::{BufReader, Write};
use std::time::Duration;

use serde_bytes::ByteBuf;

use super::trial::{CHILDS_STACK_BYTES, Trial, Verdict, on_stack};
use super::{Import, Limits, fbx, usd};
use crate::{Fault, Files};

/// Holds the trial that comes on standard input. `confine` is told how many bytes of memory that may take.
pub fn serve_trial(confine: impl FnOnce(u64)) -> std::io::Result<()> {
    let (trial, path, limits, patience, given): (Trial, String, Limits, Duration, Vec<(String, ByteBuf)>) =
        rmp_serde::from_read(BufReader::new(std::io::stdin().lock())).map_err(std::io::Error::other)?;
    confine(limits.max_parser_bytes().saturating_mul(3).min(1 << 40));
    // In case its parent is no longer there to end it.
    std::thread::spawn(move || {
        std::thread::sleep(2 * patience);
        std::process::abort()
    });
    let mut files = Files::default();
    given.into_iter().for_each(|(path, bytes)| files.insert(&path, bytes.into_vec().into()));
    let outcome = on_stack(CHILDS_STACK_BYTES, || match trial {
        Trial::Fbx => files.iter().try_for_each(|(_, bytes)| fbx::try_library(bytes, &limits)),
        Trial::Usd => usd::read_stage(&path, &mut Import::new(&files, &limits)).map(drop),
    });
    let verdict: Verdict = outcome.err().map(|error| (error.message, error.fault == Fault::TooLarge));
    std::io::stdout().write_all(&rmp_serde::to_vec(&verdict).map_err(std::io::Error::other)?)?;
    std::io::stdout().flush()
}
