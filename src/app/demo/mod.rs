//! The demo: the built-in shop with a simulator behind every port, and records of its own.

mod controls;
mod history;

use std::collections::BTreeMap;
use std::fs;

use self::controls::SimulatedShop;
use super::KINDS;
use super::simulators::device_for;
use crate::base::error::Error;
use crate::base::files;
use crate::base::ids::MachineId;
use crate::cli::console::require_terminal;
use crate::cli::context::Context;
use crate::cli::output::CommandResult;
use crate::config::{Home, Shop};
use crate::link::connection::LinkConfig;
use crate::link::port::PortName;
use crate::link::sim::host::Simulator;
use crate::link::sim::{Act, Device};
use crate::machines::rig::sim::Rig;
use crate::station::StationThread;
use crate::station::client::Access;
use crate::ui;

/// Sample programs for the lathe, each with its file's name.
const PROGRAMS: [(&str, &str); 3] = [
    ("bead.nc", include_str!("programs/bead.nc")),
    ("handle.nc", include_str!("programs/handle.nc")),
    ("spinning-top.nc", include_str!("programs/spinning-top.nc")),
];

#[derive(clap::Args, Default)]
pub struct Arguments {
    #[arg(long, help = t!("cli.fresh"))]
    fresh: bool,
    #[arg(long, help = t!("cli.still"))]
    still: bool,
}

fn write_missing_programs(home: &Home) -> Result<(), Error> {
    for (name, text) in PROGRAMS {
        let path = home.programs().join(name);
        if !path.exists() {
            files::write(&path, text.as_bytes())?;
        }
    }
    Ok(())
}

/// The rig is set up, to match the commissioning in the sample records.
fn demo_device(link: &LinkConfig) -> Result<Box<dyn Device>, Error> {
    let Some(rig_settings) = link.protocol.settings() else {
        return device_for(link);
    };
    let rig = Rig::new(rig_settings, link).with_documented_set_up(rig_settings);
    Ok(Box::new(rig))
}

/// Starts a simulator for each machine that has a link, and gives the link its port.
fn start_simulators(home: &Home, shop: &mut Shop) -> Result<BTreeMap<MachineId, Simulator>, Error> {
    let ports = home.root().join("ports");
    fs::create_dir_all(&ports).map_err(files::failed(&ports))?;
    let mut simulators = BTreeMap::new();
    for machine in &mut shop.machines {
        let Some(link) = &mut machine.link else {
            continue;
        };
        let path = ports.join(&machine.id.0);
        let simulator = Simulator::start(demo_device(link)?, &path, Some(link.baud))?;
        link.port = Some(PortName::Path(path.display().to_string()));
        simulators.insert(machine.id.clone(), simulator);
    }
    Ok(simulators)
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    require_terminal()?;
    context.home = context.home.demo();
    let home = context.home.clone();
    if arguments.fresh {
        // Claiming it first proves that it holds simulated records, and that nobody has it open.
        let folder = Access::alone(&home)?;
        fs::remove_dir_all(&folder.path).map_err(files::failed(&folder.path))?;
    }
    let folder = Access::alone(&home)?;
    let mut shop = Shop::load(None, KINDS.config);
    let simulators = start_simulators(&home, &mut shop)?;
    write_missing_programs(&home)?;
    if !arguments.still {
        // The machines keep working until the visitor takes one over.
        for simulator in simulators.values() {
            simulator.act(Act::Work);
        }
    }
    let services = (KINDS.services)();
    let station = StationThread::start_with(home, shop, folder, services, history::write)?;
    context.start_logs();
    let controls = Box::new(SimulatedShop::new(simulators));
    Ok(ui::run(station, Some(controls), KINDS.views, context.by())?)
}
