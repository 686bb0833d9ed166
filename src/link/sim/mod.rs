//! Stand-ins for the machines, speaking the real protocols on pseudo-terminals or TCP ports.

pub mod host;
pub mod indicator;
mod pty;
mod replay;
pub mod socket;

use std::time::Duration;

const DEFAULT_MAX_SLEEP: Duration = Duration::from_millis(50);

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
    /// Press the lathe's emergency stop. It stays down until a repair.
    EmergencyStop,
    /// Damage the lathe's next few `ok` replies.
    Garble,
    Repair,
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

    /// A TCP client has come. [`Device::connect`] is not called for it.
    fn connect_network(&mut self) {}

    /// The TCP client has gone.
    fn disconnect_network(&mut self) {}

    /// How long it can go without [`Device::exchange`] while no byte comes.
    fn max_sleep(&self) -> Duration {
        DEFAULT_MAX_SLEEP
    }
}
