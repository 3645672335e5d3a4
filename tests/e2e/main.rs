//! End-to-end tests: the real binary on a real socket, rendering on a real adapter.
//!
//! They are one program, because each would take long to link. Sample models come from `FARLIGHT_TEST_DATA`.

mod api;
mod command_line;
mod cpu;
mod editing;
mod environment;
mod ground_truth;
mod lights;
mod materials;
mod pictures;
mod residency;
mod samples;
mod saving;
mod scenes;
mod selecting;
mod shadows;
mod storage;
mod stream;
mod support;
mod tracing;
