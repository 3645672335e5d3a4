//! Editing, and storing what was edited. Sample models come from `FARLIGHT_TEST_DATA`.

mod adjacency;
mod numbering;
mod stored;
mod support;
