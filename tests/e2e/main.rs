//! End-to-end tests: the real binary on a real socket, rendering on a real adapter.
//!
//! They are one program, because each would take long to link. Sample models come from `FARLIGHT_TEST_DATA`.

mod access;
mod accounts;
mod animation;
mod antialiasing;
mod api;
mod cards;
mod command_line;
mod cpu;
mod damage;
mod editing;
mod environment;
mod fine_meshes;
mod ground_truth;
mod history;
mod ice;
mod jobs;
mod lab;
mod lights;
mod materials;
mod operations;
mod pictures;
mod presenting;
mod privacy;
mod quotas;
mod released;
mod render_command;
mod residency;
mod rosters;
mod samples;
mod saving;
mod scenes;
mod selecting;
mod shader_faults;
mod shader_idioms;
mod shaders;
mod shadows;
mod steps;
mod storage;
mod stream;
mod support;
mod tracing;
mod workers;
