//! `farlight doctor`: whether this machine can render, and with `--full` how well.

mod checks;
mod exam;
mod ray_queries;
mod report;
mod speed;

use std::time::Instant;

use anyhow::{Result, bail};
use farlight_render::NO_ADAPTER_ADVICE;

use self::exam::Exam;
use self::report::{Check, Report};
use crate::options::{DoctorOptions, EngineOptions};

pub fn doctor(options: &DoctorOptions) -> Result<()> {
    let mut report = Report::new(!options.json);
    let adapters = farlight_render::adapters();
    if !adapters.is_empty() {
        report.say("Adapters, the best first:");
    }
    for (number, adapter) in adapters.iter().enumerate() {
        report.say(format!("  {number}: {adapter}, driver {}", adapter.driver));
    }
    match farlight_render::select_adapters(options.engine.gpu.settings().adapter.as_deref()) {
        Ok(ids) => {
            ids.into_iter().enumerate().try_for_each(|(device, id)| examine(options, device, id, &mut report))?
        }
        Err(error) => report.add(no_adapter(0, error)),
    }
    if options.json {
        println!("{}", serde_json::to_string_pretty(&report)?);
    }
    let failures = report.failures();
    if !failures.is_empty() {
        bail!("{}", failures.join("\n"));
    }
    Ok(())
}

fn no_adapter(device: usize, error: impl ToString) -> Check {
    let (detail, advice) = match error.to_string() {
        detail if detail == NO_ADAPTER_ADVICE => ("no graphics adapter was found".into(), NO_ADAPTER_ADVICE),
        detail => (detail, "choose another with --adapter, or install the card's Vulkan driver"),
    };
    Check::new("adapter", device, Err(detail), advice)
}

/// Each card by itself.
fn examine(options: &DoctorOptions, device: usize, id: String, report: &mut Report) -> Result<()> {
    let mut engine: EngineOptions = options.engine.clone();
    engine.gpu.adapter = Some(id);
    let exam = match Exam::new(&engine) {
        Ok(exam) => exam,
        Err(error) => {
            report.add(no_adapter(device, error));
            return Ok(());
        }
    };
    let card = exam.card()?;
    report.begin_with(card);

    let (started, outcome) = (Instant::now(), checks::test_frame(&exam));
    if outcome.is_ok() && !options.full {
        report
            .say(format!("The test frame is correct, and took {} ms with its shaders.", started.elapsed().as_millis()));
    }
    report.lists_checks = options.full;
    report.add(Check::new("test frame", device, outcome.map_err(|error| error.to_string()), checks::DRIVER_ADVICE));
    if options.full {
        for (name, check, advice) in checks::ALL {
            report.add(Check::new(name, device, check(&exam).map_err(|error| error.to_string()), advice));
        }
        let speed = speed::measure(&exam).map_err(|error| error.to_string());
        report.add(Check::new(
            "speed",
            device,
            speed.as_ref().map(ToString::to_string).map_err(Clone::clone),
            checks::DRIVER_ADVICE,
        ));
        speed.into_iter().for_each(|speed| report.end_with(speed));
        let outcome = checks::stability(&exam).map_err(|error| error.to_string());
        report.add(Check::new("stability", device, outcome, checks::STABILITY_ADVICE));
    }
    if card.adapter.is_software {
        report.say(
            "This is a software adapter: pictures are the same, but slower. For a GPU, install its Vulkan driver.",
        );
    }
    Ok(())
}
