//! The demo: the built-in shop with a simulator behind every port, and records of its own.

mod history;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::config::{Home, Shop};
use crate::drivers::port::PortName;
use crate::files;
use crate::i18n::Text;
use crate::names::{MachineId, RunId};
use crate::records::Board;
use crate::sim::host::Simulator;
use crate::sim::{self, Act};
use crate::sop::{Power, Purpose, Tool};
use crate::station::Service;
use crate::station::client::Access;

const PROGRAMS: [(&str, &str); 3] = [
    ("bead.nc", include_str!("programs/bead.nc")),
    ("handle.nc", include_str!("programs/handle.nc")),
    ("spinning-top.nc", include_str!("programs/spinning-top.nc")),
];

/// Long enough to see the reading before and after.
const HAND_DELAY: Duration = Duration::from_millis(700);

pub struct Demo {
    simulators: BTreeMap<MachineId, Simulator>,
    /// The run on each machine that the visitor is in, and whether it has switched the machine on.
    followed: BTreeMap<MachineId, (RunId, bool)>,
    /// The step at which a screw was last turned or a position triggered, and when that step began.
    handled: Option<((RunId, u32), Option<Instant>)>,
}

impl Demo {
    /// With `busy`, stand-in operators keep the machines working until the visitor takes one over.
    pub fn start(home: &Home, busy: bool) -> Result<(Self, Service), Text> {
        let folder = Access::alone(home)?;
        let ports = home.root().join("ports");
        std::fs::create_dir_all(&ports).map_err(files::failed(&ports))?;
        for (name, text) in PROGRAMS {
            let path = home.programs().join(name);
            if !path.exists() {
                files::write(&path, text.as_bytes())?;
            }
        }
        let mut shop = Shop::load(None);
        let mut simulators = BTreeMap::new();
        for machine in &mut shop.machines {
            let Some(link) = &mut machine.link else { continue };
            let path = ports.join(&machine.id.0);
            let device = match &link.protocol {
                crate::drivers::Protocol::Asda(settings) => {
                    Box::new(sim::asda::Rig::new(settings, link).set_up(settings))
                }
                _ => sim::device_for(link)?,
            };
            let simulator = Simulator::start(device, &path, Some(link.baud))?;
            if busy {
                simulator.act(Act::Work);
            }
            link.port = Some(PortName::Path(path.display().to_string()));
            simulators.insert(machine.id.clone(), simulator);
        }
        let service = Service::start_with(home.clone(), shop, folder, history::write)?;
        Ok((Self { simulators, followed: BTreeMap::new(), handled: None }, service))
    }

    pub fn act(&self, machine: &MachineId, act: Act) {
        self.simulators.get(machine).inspect(|simulator| simulator.act(act));
    }

    /// On a stop, the stand-in operators let go of their machines too.
    pub fn rest(&self) {
        self.simulators.values().for_each(|simulator| simulator.act(Act::Rest));
    }

    fn lend_a_hand(&mut self, board: &Board) {
        let wanted = board.runs.iter().find_map(|open| match open.tool()? {
            Tool::HandTurn => Some((open, Act::Turn)),
            Tool::Counts => Some((open, Act::Once)),
            Tool::Specimen => Some((open, Act::Clear)),
            _ => None,
        });
        let Some((open, act)) = wanted else { return };
        let step = (open.run.id, open.run.entries);
        let (_, began) =
            self.handled.take().filter(|(known, _)| *known == step).unwrap_or((step, Some(Instant::now())));
        let waiting = began.filter(|began| began.elapsed() < HAND_DELAY);
        if began.is_some() && waiting.is_none() {
            self.act(&open.run.machine, act);
        }
        self.handled = Some((step, waiting));
    }

    /// Plays the visitor's hands: a simulated machine is switched on and off as its procedure says.
    pub fn follow(&mut self, board: &Board) {
        self.lend_a_hand(board);
        for (machine, simulator) in &self.simulators {
            let open = board.running_on(machine).filter(|open| open.run.purpose != Purpose::Upkeep);
            let now = open.map(|open| (open.run.id, open.run.powered_since.is_some()));
            let before = self.followed.get(machine).copied();
            let switching_off =
                open.and_then(|open| open.step()).is_some_and(|step| step.power == Some(Power::Off));
            match (before, now) {
                _ if before == now => {}
                (Some((old, false)), Some((new, true))) if old == new => {
                    simulator.act(if switching_off { Act::Once } else { Act::SwitchOn })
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
