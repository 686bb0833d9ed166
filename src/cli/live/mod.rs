//! Working a machine from the command line: through the open console, or with the port opened here.

mod prompter;

use std::thread;
use std::time::{Duration, Instant};

pub use self::prompter::Prompter;
use super::context::Context;
use super::options::parser;
use super::output::Failure;
use super::watch::LineOptions;
use crate::base::ids::MachineId;
use crate::link::port::PortName;
use crate::station::client::{Access, Client};
use crate::station::{Done, Live, Query, ShopRequest, StationThread};

pub const POLL: Duration = Duration::from_millis(40);
/// A board that is reset by the opening of its port takes two seconds to speak.
const CONNECTING: Duration = Duration::from_secs(6);

#[derive(clap::Args)]
pub struct PortOptions {
    #[arg(long, value_parser = parser(PortName::parse), help = t!("cli.port"))]
    port: Option<PortName>,
    #[command(flatten)]
    line: LineOptions,
}

impl PortOptions {
    /// Returns once the machine is heard, and `ready` holds or has had its time.
    pub fn connect(
        &self,
        machine: &MachineId,
        context: &mut Context,
        ready: fn(&Live) -> bool,
    ) -> Result<Live, Failure> {
        let mut shop = context.shop().clone();
        let mut link = self.line.apply(shop.machine(machine)?)?;
        let other_port = self.port.is_some() && self.port != link.port;
        link.port = self.port.clone().or(link.port);
        shop.machines
            .iter_mut()
            .filter(|each| each.id == *machine)
            .for_each(|each| each.link = Some(link.clone()));
        let client = match Access::to(&context.home)? {
            Access::Console(_) if other_port => {
                return Err(
                    msg!("station.console_open", path = context.home.root().display()).into(),
                );
            }
            Access::Console(remote) => Client::Remote(remote),
            Access::Free(folder) => {
                context.start_logs();
                let mut service =
                    StationThread::start(context.home.clone(), shop, folder, context.services())?;
                service.listen();
                Client::Local(service)
            }
        };
        context.use_client(client);
        context.ask::<Done>(ShopRequest::Connect(machine.clone()))?;
        let start = Instant::now();
        loop {
            let live: Live = context.ask(Query::Live(machine.clone()))?;
            let timed_out = start.elapsed() > CONNECTING;
            match &live.state {
                Some(_) if ready(&live) || timed_out => return Ok(live),
                None if timed_out || (!live.connecting && start.elapsed() > CONNECTING / 2) => {
                    return Err(live.trouble.unwrap_or_else(|| msg!("link.silent")).into());
                }
                _ => thread::sleep(POLL),
            }
        }
    }
}
