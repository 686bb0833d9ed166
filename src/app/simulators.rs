//! Which simulator stands in for which machine.

use std::path::Path;
use std::time::Duration;

use crate::base::error::Error;
use crate::base::tabular;
use crate::link::connection::Link;
use crate::link::gauge;
use crate::link::sim::Device;
use crate::link::sim::indicator::{Indicator, Subject};
use crate::machines::{lathe, rig, saw, tensile};

pub fn device_for(link: &Link) -> Result<Box<dyn Device>, Error> {
    if let Some(settings) = link.protocol.settings() {
        return Ok(Box::new(rig::sim::Rig::new(settings, link)));
    }
    if let Some(settings) = link.protocol.settings() {
        return Ok(Box::new(indicator(settings)?));
    }
    Ok(Box::new(lathe::sim::Controller::new(
        &lathe::sim::TUNED_SETTINGS,
    )))
}

fn indicator(settings: &gauge::Settings) -> Result<Indicator, Error> {
    let has_blade = settings
        .inputs
        .iter()
        .any(|input| input.channel.0 == "blade_rpm");
    let subject: Box<dyn Subject> = if has_blade {
        Box::<saw::sim::Saw>::default()
    } else {
        Box::<tensile::sim::Tester>::default()
    };
    Indicator::new(settings, subject)
}

/// An indicator that plays a recorded curve, at `rate` samples a second.
pub fn replay(link: &Link, path: &Path, rate: Option<f64>) -> Result<Box<dyn Device>, Error> {
    const USUAL_SECONDS: f64 = 5.0;
    let Some(settings) = link.protocol.settings() else {
        return Err(msg!("sim.no_replay").into());
    };
    let recording =
        tensile::rules::read::read(path, &tabular::read(path, None)?, &Default::default())?;
    let samples = recording.samples().ok_or_else(|| msg!("sim.no_force"))?;
    let rate = rate
        .unwrap_or((samples.len() as f64 / USUAL_SECONDS).max(5.0))
        .clamp(0.01, 1e6);
    Ok(Box::new(
        indicator(settings)?.replaying(samples, Duration::from_secs_f64(1.0 / rate)),
    ))
}
