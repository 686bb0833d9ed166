//! Operating a machine from the command line: through the open console, or with the port opened here.

mod prompter;

use std::thread;
use std::time::{Duration, Instant};

pub use self::prompter::Prompter;
use super::context::Context;
use super::error::CommandError;
use super::options::{LineOptions, parser};
use super::output::Failure;
use crate::base::ids::MachineId;
use crate::link::port::PortName;
use crate::station::client::{Access, Client};
use crate::station::{Done, Live, Query, ShopRequest, StationThread};

/// How often a command looks at a machine's state, and at its own input.
pub const POLL: Duration = Duration::from_millis(40);
/// A board that is reset by the opening of its port takes two seconds to answer.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(6);
/// The shorter wait for a link that has already reported a failure.
const FAILED_LINK_TIMEOUT: Duration = Duration::from_secs(3);

// Flags that choose a machine's port and its serial settings.
#[derive(clap::Args)]
pub struct PortOptions {
    #[arg(long, value_parser = parser(PortName::parse), help = t!("cli.port"))]
    port: Option<PortName>,
    #[command(flatten)]
    line: LineOptions,
}

impl PortOptions {
    /// Returns once the machine answers, and `is_ready` holds or the time is up.
    pub fn connect(
        &self,
        machine: &MachineId,
        context: &mut Context,
        is_ready: fn(&Live) -> bool,
    ) -> Result<Live, Failure> {
        let client = self.open_client(machine, context)?;
        context.set_client(client);
        context.ask::<Done>(ShopRequest::Connect(machine.clone()))?;
        wait_until_ready(machine, context, is_ready)
    }

    pub fn is_network(&self, machine: &MachineId, context: &mut Context) -> bool {
        let configured = context
            .shop()
            .machine(machine)
            .ok()
            .and_then(|machine| machine.port());
        self.port
            .as_ref()
            .or(configured)
            .is_some_and(PortName::is_network)
    }

    fn open_client(&self, id: &MachineId, context: &mut Context) -> Result<Client, Failure> {
        let mut shop = context.shop().clone();
        let mut link = self.line.apply(shop.machine(id)?)?;
        let is_other_port = self.port.is_some() && self.port != link.port;
        link.port = self.port.clone().or(link.port);
        if let Some(machine) = shop.machines.iter_mut().find(|machine| machine.id == *id) {
            machine.link = Some(link);
        }
        match Access::to(&context.home)? {
            Access::Console(_) if is_other_port => {
                let root = context.home.root().to_owned();
                Err(CommandError::ConsoleOpen { root }.into())
            }
            Access::Console(remote) => Ok(Client::Remote(remote)),
            Access::Free(folder) => {
                context.start_logs();
                let home = context.home.clone();
                let mut station = StationThread::start(home, shop, folder, context.services())?;
                // So that `bengkel stop` can reach this process.
                station.listen();
                Ok(Client::Local(station))
            }
        }
    }
}

fn wait_until_ready(
    machine: &MachineId,
    context: &mut Context,
    is_ready: fn(&Live) -> bool,
) -> Result<Live, Failure> {
    let start = Instant::now();
    loop {
        let live: Live = context.ask(Query::Live(machine.clone()))?;
        let waited = start.elapsed();
        let timed_out = waited > CONNECT_TIMEOUT;
        let is_up = live.state.is_some();
        if is_up && (is_ready(&live) || timed_out) {
            return Ok(live);
        }
        let has_failed = !live.connecting && waited > FAILED_LINK_TIMEOUT;
        if !is_up && (timed_out || has_failed) {
            let error = match live.trouble {
                Some(reason) => CommandError::LinkDown(reason),
                None => CommandError::MachineSilent,
            };
            return Err(error.into());
        }
        thread::sleep(POLL);
    }
}
