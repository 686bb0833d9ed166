//! The demo: the built-in shop with a simulator behind every port, and records of its own.

mod history;

use std::collections::BTreeMap;
use std::fs;
use std::time::{Duration, Instant};

use super::KINDS;
use super::simulators::device_for;
use crate::base::error::Error;
use crate::base::files;
use crate::base::ids::{MachineId, RunId};
use crate::cli::console::require_terminal;
use crate::cli::context::Context;
use crate::cli::output::CommandResult;
use crate::config::{Home, Shop};
use crate::domain::sop::{Power, Purpose};
use crate::link::port::PortName;
use crate::link::sim::Act;
use crate::link::sim::host::Simulator;
use crate::machines::rig::sim::Rig;
use crate::machines::rig::tool::Tool as RigTool;
use crate::machines::tensile::tool::Tool as TensileTool;
use crate::records::{OpenItems, OpenRun};
use crate::station::StationThread;
use crate::station::client::Access;
use crate::ui::{self, DemoControls};

const PROGRAMS: [(&str, &str); 3] = [
    ("bead.nc", include_str!("programs/bead.nc")),
    ("handle.nc", include_str!("programs/handle.nc")),
    ("spinning-top.nc", include_str!("programs/spinning-top.nc")),
];

/// Long enough to see the reading before and after.
const HAND_DELAY: Duration = Duration::from_millis(700);

#[derive(clap::Args, Default)]
pub struct Arguments {
    #[arg(long, help = t!("cli.fresh"))]
    fresh: bool,
    #[arg(long, help = t!("cli.still"))]
    still: bool,
}

struct Demo {
    simulators: BTreeMap<MachineId, Simulator>,
    /// The run on each machine that the visitor is in, and whether it has switched the machine on.
    followed: BTreeMap<MachineId, (RunId, bool)>,
    /// The step at which a screw was last turned or a position triggered, and when that step began.
    handled: Option<((RunId, u32), Option<Instant>)>,
}

impl Demo {
    /// With `busy`, stand-in operators keep the machines working until the visitor takes one over.
    fn start(home: &Home, busy: bool) -> Result<(Self, StationThread), Error> {
        let folder = Access::alone(home)?;
        let ports = home.root().join("ports");
        fs::create_dir_all(&ports).map_err(files::failed(&ports))?;
        for (name, text) in PROGRAMS {
            let path = home.programs().join(name);
            if !path.exists() {
                files::write(&path, text.as_bytes())?;
            }
        }
        let mut shop = Shop::load(None, KINDS.config);
        let mut simulators = BTreeMap::new();
        for machine in &mut shop.machines {
            let Some(link) = &mut machine.link else {
                continue;
            };
            let path = ports.join(&machine.id.0);
            let device = match link.protocol.settings() {
                Some(settings) => Box::new(Rig::new(settings, link).set_up(settings)),
                None => device_for(link)?,
            };
            let simulator = Simulator::start(device, &path, Some(link.baud))?;
            if busy {
                simulator.act(Act::Work);
            }
            link.port = Some(PortName::Path(path.display().to_string()));
            simulators.insert(machine.id.clone(), simulator);
        }
        let service = StationThread::start_with(
            home.clone(),
            shop,
            folder,
            (KINDS.services)(),
            history::write,
        )?;
        Ok((
            Self {
                simulators,
                followed: BTreeMap::new(),
                handled: None,
            },
            service,
        ))
    }

    fn lend_a_hand(&mut self, open_items: &OpenItems) {
        let wanted = open_items
            .runs
            .iter()
            .find_map(|open| Some((open, hand_work(open)?)));
        let Some((open, act)) = wanted else { return };
        let step = (open.run.id, open.run.entries);
        let (_, began) = self
            .handled
            .take()
            .filter(|(known, _)| *known == step)
            .unwrap_or((step, Some(Instant::now())));
        let waiting = began.filter(|began| began.elapsed() < HAND_DELAY);
        if began.is_some() && waiting.is_none() {
            self.act(&open.run.machine, act);
        }
        self.handled = Some((step, waiting));
    }
}

impl DemoControls for Demo {
    fn act(&self, machine: &MachineId, act: Act) {
        self.simulators
            .get(machine)
            .inspect(|simulator| simulator.act(act));
    }

    /// On a stop, the stand-in operators let go of their machines too.
    fn rest(&self) {
        self.simulators
            .values()
            .for_each(|simulator| simulator.act(Act::Rest));
    }

    /// Plays the visitor's hands: a simulated machine is switched on and off as its procedure says.
    fn follow(&mut self, open_items: &OpenItems) {
        self.lend_a_hand(open_items);
        for (machine, simulator) in &self.simulators {
            let open = open_items
                .running_on(machine)
                .filter(|open| open.run.purpose != Purpose::Upkeep);
            let now = open.map(|open| (open.run.id, open.run.powered_since.is_some()));
            let before = self.followed.get(machine).copied();
            let switching_off = open
                .and_then(|open| open.step())
                .is_some_and(|step| step.power == Some(Power::Off));
            match (before, now) {
                _ if before == now => {}
                (Some((old, false)), Some((new, true))) if old == new => {
                    simulator.act(if switching_off {
                        Act::Once
                    } else {
                        Act::SwitchOn
                    })
                }
                (Some((old, _)), Some((new, _))) if old == new => simulator.act(Act::Rest),
                _ => simulator.act(Act::Clear),
            }
            match now {
                Some(now) => self.followed.insert(machine.clone(), now),
                None => self.followed.remove(machine),
            };
        }
    }
}

/// What the visitor would do to the machine by hand at this step.
fn hand_work(open: &OpenRun) -> Option<Act> {
    match (open.tool(), open.tool()) {
        (Some(RigTool::HandTurn), _) => Some(Act::Turn),
        (Some(RigTool::Counts), _) => Some(Act::Once),
        (_, Some(TensileTool::Specimen)) => Some(Act::Clear),
        _ => None,
    }
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    require_terminal()?;
    context.home = context.home.demo();
    if arguments.fresh {
        // Claiming it first proves that it holds simulated records, and that nobody has it open.
        let folder = Access::alone(&context.home)?;
        fs::remove_dir_all(&folder.path).map_err(files::failed(&folder.path))?;
    }
    let (demo, service) = Demo::start(&context.home, !arguments.still)?;
    context.start_logs();
    Ok(ui::run(
        service,
        Some(Box::new(demo)),
        KINDS.views,
        context.by(),
    )?)
}
