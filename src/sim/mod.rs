//! Stand-ins for the machines, speaking the real protocols on pseudo-terminals.

pub mod asda;
pub mod grbl;
pub mod host;
pub mod indicator;
mod pty;

use std::time::Duration;

use crate::drivers::Protocol;
use crate::drivers::link::Link;
use crate::i18n::Text;

/// What a person standing at the simulated machine does to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Act {
    /// Keep the machine busy, as its operator would.
    Work,
    /// Do one piece of work: pull one specimen.
    Once,
    /// Turn each screw once by hand, or open and shut the saw's guard.
    Turn,
    /// Give it power, and nothing to do.
    SwitchOn,
    /// Stop the work, and take it out of the machine.
    Clear,
    /// Switch it off and leave it.
    Rest,
    Fault,
    Mend,
    Unplug,
    Plug,
}

/// A simulated machine. It does no I/O and reads no clock.
pub trait Device: Send {
    /// Lets time pass up to `now`, takes the bytes that came meanwhile, and gives the bytes it sends.
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8>;

    fn act(&mut self, act: Act);

    /// Somebody has opened the port.
    fn connect(&mut self) {}

    /// How long it can go without [`Device::exchange`] while no byte comes.
    fn patience(&self) -> Duration {
        Duration::from_millis(50)
    }
}

pub fn device_for(link: &Link) -> Result<Box<dyn Device>, Text> {
    Ok(match &link.protocol {
        Protocol::Grbl => Box::new(grbl::Controller::new(&grbl::TUNED_SETTINGS)),
        Protocol::Asda(settings) => Box::new(asda::Rig::new(settings, link)),
        Protocol::Gauge(settings) => Box::new(indicator::Indicator::new(settings)?),
    })
}

/// An indicator that plays a recorded curve, at `rate` samples a second.
pub fn replay(link: &Link, path: &std::path::Path, rate: Option<f64>) -> Result<Box<dyn Device>, Text> {
    const USUAL_SECONDS: f64 = 5.0;
    let Protocol::Gauge(settings) = &link.protocol else { return Err(msg!("sim.no_replay")) };
    let recording =
        crate::tensile::read::read(path, &crate::tabular::read(path, None)?, &Default::default())?;
    let samples = recording.samples().ok_or_else(|| msg!("sim.no_force"))?;
    let rate = rate.unwrap_or((samples.len() as f64 / USUAL_SECONDS).max(5.0)).clamp(0.01, 1e6);
    Ok(Box::new(indicator::Indicator::new(settings)?.replaying(samples, Duration::from_secs_f64(1.0 / rate))))
}
