//! Which simulator stands in for which machine.

use std::path::Path;
use std::time::Duration;

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::tabular;
use crate::link::connection::LinkConfig;
use crate::link::gauge;
use crate::link::sim::Device;
use crate::link::sim::indicator::{Indicator, Subject};
use crate::machines::lathe::driver::Grbl;
use crate::machines::lathe::sim::{Controller, TUNED_SETTINGS};
use crate::machines::rig::sim::Rig;
use crate::machines::saw::sim::Saw;
use crate::machines::tensile;
use crate::machines::tensile::sim::Tester;

/// Without a rate, a replay takes this long.
const DEFAULT_REPLAY_SECONDS: f64 = 5.0;
const MIN_DEFAULT_RATE_HZ: f64 = 5.0;
const MIN_RATE_HZ: f64 = 0.01;
const MAX_RATE_HZ: f64 = 1e6;

/// Why a machine cannot be simulated.
#[derive(Debug)]
enum SimulatorError {
    UnknownProtocol,
    NotAnIndicator,
    NoForce,
}

impl UserError for SimulatorError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NotAnIndicator => msg!("sim.no_replay"),
            Self::UnknownProtocol => msg!("sim.no_simulator"),
            Self::NoForce => msg!("sim.no_force"),
        }
    }
}

/// The simulator that speaks this link's protocol.
pub fn device_for(link: &LinkConfig) -> Result<Box<dyn Device>, Error> {
    if let Some(settings) = link.protocol.settings() {
        return Ok(Box::new(Rig::new(settings, link)));
    }
    if let Some(settings) = link.protocol.settings() {
        return Ok(Box::new(indicator(settings)?));
    }
    if link.protocol.settings::<Grbl>().is_some() {
        return Ok(Box::new(Controller::new(&TUNED_SETTINGS)));
    }
    Err(SimulatorError::UnknownProtocol.into())
}

fn indicator(settings: &gauge::Settings) -> Result<Indicator, Error> {
    let has_blade = settings
        .inputs
        .iter()
        .any(|input| input.channel.0 == "blade_rpm");
    let subject: Box<dyn Subject> = if has_blade {
        Box::<Saw>::default()
    } else {
        Box::<Tester>::default()
    };
    Indicator::new(settings, subject)
}

/// An indicator that plays a recorded curve, at `rate` samples a second.
pub fn replay(link: &LinkConfig, path: &Path, rate: Option<f64>) -> Result<Box<dyn Device>, Error> {
    let settings = link
        .protocol
        .settings()
        .ok_or(SimulatorError::NotAnIndicator)?;
    let recording =
        tensile::rules::read::read(path, &tabular::read(path, None)?, &Default::default())?;
    let samples = recording.samples().ok_or(SimulatorError::NoForce)?;
    let default_rate = (samples.len() as f64 / DEFAULT_REPLAY_SECONDS).max(MIN_DEFAULT_RATE_HZ);
    let rate = rate.unwrap_or(default_rate).clamp(MIN_RATE_HZ, MAX_RATE_HZ);
    let period = Duration::from_secs_f64(1.0 / rate);
    Ok(Box::new(indicator(settings)?.replaying(samples, period)))
}
