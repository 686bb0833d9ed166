//! Loading and checking a shop's configuration. A shop's file replaces the built-in file of the same name.

pub mod catalogue;
pub mod edit;
pub mod fields;
pub mod home;
mod kind;
pub mod link;
pub mod machine;
mod procedure;
mod schedules;
pub mod settings;
pub mod source;
#[cfg(test)]
pub mod tests;

use std::path::Path;
use std::sync::Arc;

pub use self::home::Home;
pub use self::kind::{MachineKind, MachineKinds, MachinePart, ProtocolReader};
pub use self::machine::Machine;
pub use self::settings::Settings;
pub use self::settings::{Backups, Publishing};
use self::source::Source;
pub use self::source::is_as_built;
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::domain::faults::Catalogue;
use crate::domain::maintenance::TaskPlan;
use crate::domain::sop::Procedure;
use crate::link::Protocol;

/// All that loaded. A broken file is left out and its problems are listed.
#[derive(Debug, Clone, Default)]
pub struct Shop {
    pub kinds: MachineKinds,
    pub settings: Settings,
    pub machines: Vec<Machine>,
    pub procedures: Vec<Arc<Procedure>>,
    pub schedules: Vec<TaskPlan>,
    pub catalogue: Catalogue,
    pub problems: Vec<Problem>,
}

impl Shop {
    /// With no folder, the built-in shop.
    pub fn load(folder: Option<&Path>, kinds: MachineKinds) -> Self {
        Self::load_machines(folder, kinds).with_documents(folder)
    }

    /// The settings and the machines alone, which is all that some commands need.
    pub fn load_machines(folder: Option<&Path>, kinds: MachineKinds) -> Self {
        let mut problems = Vec::new();
        let settings = settings::load(folder, &mut problems);
        let sources = source::in_section(folder, "machines", &mut problems);
        let mut machines: Vec<Machine> = sources
            .iter()
            .filter_map(|source| {
                source
                    .read(&mut problems, |fields| machine::read(fields, kinds))
                    .flatten()
            })
            .collect();
        machines.sort_by_key(|machine| machine.order);
        Self {
            kinds,
            settings,
            machines,
            problems,
            ..Self::default()
        }
    }

    /// Reads the procedures, schedules and fault codes, afresh if they were read before.
    pub fn with_documents(mut self, folder: Option<&Path>) -> Self {
        let sections = ["procedures", "schedules", "faults"];
        let in_sections = |problem: &Problem| {
            sections.iter().any(|section| {
                Path::new(&problem.file)
                    .parent()
                    .is_some_and(|parent| parent.ends_with(section))
            })
        };
        let mut problems: Vec<Problem> = self
            .problems
            .iter()
            .filter(|problem| !in_sections(problem))
            .cloned()
            .collect();
        let [procedures, schedules, faults] =
            sections.map(|section| source::in_section(folder, section, &mut problems));
        let known = self.machine_files(folder);

        let read_procedure = |source: &Source| {
            source.read(&mut problems, |fields| {
                procedure::read(fields, &self.machines, &known)
            })
        };
        let mut loaded: Vec<_> = procedures
            .iter()
            .filter_map(read_procedure)
            .flatten()
            .map(Arc::new)
            .collect();
        loaded.sort_by_key(|found| {
            (
                self.machines
                    .iter()
                    .position(|machine| machine.id == found.machine),
                found.purpose,
            )
        });
        self.procedures = loaded;

        let read_schedules =
            |source: &Source| source.read(&mut problems, |fields| schedules::read(fields, &known));
        let plans: Vec<TaskPlan> = schedules
            .iter()
            .filter_map(read_schedules)
            .flatten()
            .collect();
        self.schedules = plans
            .into_iter()
            .filter(|plan| self.machine(&plan.machine).is_ok())
            .collect();

        self.catalogue = Catalogue::default();
        for explanation in faults
            .iter()
            .filter_map(|source| source.read(&mut problems, catalogue::read))
            .flatten()
        {
            self.catalogue.insert(explanation);
        }
        self.problems = problems;
        self
    }

    /// Every machine that has a file, also those that are switched off or broken.
    fn machine_files(&self, folder: Option<&Path>) -> Vec<MachineId> {
        let sources = source::in_section(folder, "machines", &mut Vec::new());
        sources
            .iter()
            .map(|source| source.name.as_str().into())
            .collect()
    }

    /// Checks a procedure file that need not be in the shop yet.
    pub fn check_procedure(&self, path: &Path) -> Vec<Problem> {
        let known: Vec<MachineId> = self
            .machines
            .iter()
            .map(|machine| machine.id.clone())
            .collect();
        let mut problems = Vec::new();
        match Source::of_file(path) {
            Ok(source) => drop(source.read(&mut problems, |fields| {
                procedure::read(fields, &self.machines, &known)
            })),
            Err(problem) => problems.push(problem),
        }
        problems
    }

    pub fn machine(&self, id: &MachineId) -> Result<&Machine, Error> {
        self.machines
            .iter()
            .find(|machine| machine.id == *id)
            .ok_or_else(|| {
                let known: Vec<&str> = self
                    .machines
                    .iter()
                    .map(|machine| machine.id.0.as_str())
                    .collect();
                let broken = self
                    .problems
                    .iter()
                    .find(|problem| problem.file.ends_with(&format!("machines/{id}.toml")));
                broken
                    .cloned()
                    .map_or_else(|| unknown_machine(&id.0, &known).into(), Error::from)
            })
    }

    /// What a stop from the console has and has not done.
    pub fn stop_notice(&self) -> Text {
        let by_hand = self.machines.iter().filter(|machine| {
            machine.port().is_none()
                || !machine
                    .protocol()
                    .is_some_and(|protocol| protocol.can_stop())
        });
        let sent = match &by_hand
            .map(|machine| machine.name.clone())
            .collect::<Vec<_>>()[..]
        {
            [] => msg!("stop.sent"),
            names => msg!("stop.partly", names = Text::join(names, ", ")),
        };
        match self.machines.iter().find(|machine| {
            machine.port().is_some() && machine.protocol().is_some_and(Protocol::stops_only_jogs)
        }) {
            Some(rig) => msg!("stop.only_jog", sent = sent, rig = rig.name),
            None => sent,
        }
    }

    pub fn machine_names(&self) -> Vec<(MachineId, Text)> {
        self.machines
            .iter()
            .map(|machine| (machine.id.clone(), machine.name.clone()))
            .collect()
    }

    /// The id stands in for the name of a machine that has records but is no longer configured.
    pub fn machine_name(&self, id: &MachineId) -> Text {
        self.machine(id)
            .map_or_else(|_| Text::same(&id.0), |machine| machine.name.clone())
    }

    pub fn procedure(&self, id: &str) -> Result<&Arc<Procedure>, Error> {
        self.procedures
            .iter()
            .find(|procedure| input::same_words(&procedure.id, id))
            .ok_or_else(|| {
                let broken = self
                    .problems
                    .iter()
                    .find(|problem| problem.file.ends_with(&format!("procedures/{id}.toml")));
                let unknown = || msg!("sop.unknown", id = input::excerpt(id)).into();
                broken.cloned().map_or_else(unknown, Error::from)
            })
    }
}

pub fn unknown_machine(name: &str, known: &[&str]) -> Text {
    msg!(
        "config.unknown_machine",
        name = input::excerpt(name),
        known = known.join(", ")
    )
}
