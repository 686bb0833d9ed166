//! A shop's whole configuration: loading it, and looking things up in it.

use std::path::Path;
use std::sync::Arc;

use super::source::{self, Section, Source};
use super::{ConfigError, Machine, MachineKinds, Settings};
use super::{catalogue, machine, procedure, schedules, settings};
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::domain::faults::Catalogue;
use crate::domain::maintenance::TaskPlan;
use crate::domain::sop::Procedure;
use crate::link::Protocol;

/// The sections that can be read again while the ports stay open.
const DOCUMENT_SECTIONS: [Section; 3] = [Section::Procedures, Section::Schedules, Section::Faults];

/// Everything that loaded. A broken file is left out, and its problems are listed.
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

fn is_in_document(problem: &Problem) -> bool {
    let Some(folder) = Path::new(&problem.file).parent() else {
        return false;
    };
    DOCUMENT_SECTIONS
        .iter()
        .any(|section| folder.ends_with(section.folder_name()))
}

/// Every machine that has a file, also those that are disabled or broken.
fn machines_with_files(folder: Option<&Path>) -> Vec<MachineId> {
    let sources = source::in_section(folder, Section::Machines, &mut Vec::new());
    sources
        .iter()
        .map(|source| source.name.as_str().into())
        .collect()
}

impl Shop {
    /// With no folder, loads the built-in shop.
    pub fn load(folder: Option<&Path>, kinds: MachineKinds) -> Self {
        Self::load_machines(folder, kinds).with_documents(folder)
    }

    /// Loads the settings and the machines alone, which is all that some commands need.
    pub fn load_machines(folder: Option<&Path>, kinds: MachineKinds) -> Self {
        let mut problems = Vec::new();
        let settings = settings::load(folder, &mut problems);
        let mut machines = Vec::new();
        for source in source::in_section(folder, Section::Machines, &mut problems) {
            let loaded = source.read(&mut problems, |fields| machine::read(fields, kinds));
            if let Some(machine) = loaded.flatten() {
                machines.push(machine);
            }
        }
        machines.sort_by_key(|machine| machine.order);
        Self {
            kinds,
            settings,
            machines,
            problems,
            ..Self::default()
        }
    }

    /// Reads the procedures, schedules and fault codes, in place of any that were read before.
    pub fn with_documents(mut self, folder: Option<&Path>) -> Self {
        self.problems.retain(|problem| !is_in_document(problem));
        let procedures = source::in_section(folder, Section::Procedures, &mut self.problems);
        let schedules = source::in_section(folder, Section::Schedules, &mut self.problems);
        let faults = source::in_section(folder, Section::Faults, &mut self.problems);
        let known = machines_with_files(folder);
        self.read_procedures(&procedures, &known);
        self.read_schedules(&schedules, &known);
        self.read_catalogue(&faults);
        self
    }

    fn read_procedures(&mut self, sources: &[Source], known: &[MachineId]) {
        let machines = &self.machines;
        self.procedures.clear();
        for source in sources {
            let loaded = source.read(&mut self.problems, |fields| {
                procedure::read(fields, machines, known)
            });
            if let Some(procedure) = loaded.flatten() {
                self.procedures.push(Arc::new(procedure));
            }
        }
        let position_of = |id: &MachineId| machines.iter().position(|machine| machine.id == *id);
        self.procedures
            .sort_by_key(|procedure| (position_of(&procedure.machine), procedure.purpose));
    }

    fn read_schedules(&mut self, sources: &[Source], known: &[MachineId]) {
        self.schedules.clear();
        for source in sources {
            let plans = source.read(&mut self.problems, |fields| schedules::read(fields, known));
            for plan in plans.unwrap_or_default() {
                if self.find_machine(&plan.machine).is_some() {
                    self.schedules.push(plan);
                }
            }
        }
    }

    fn read_catalogue(&mut self, sources: &[Source]) {
        self.catalogue = Catalogue::default();
        for source in sources {
            let explanations = source.read(&mut self.problems, catalogue::read);
            for explanation in explanations.unwrap_or_default() {
                self.catalogue.insert(explanation);
            }
        }
    }

    /// Checks a procedure file that need not be in the shop yet.
    pub fn check_procedure(&self, path: &Path) -> Vec<Problem> {
        let source = match Source::from_file(path) {
            Ok(source) => source,
            Err(problem) => return vec![problem],
        };
        let known: Vec<MachineId> = self
            .machines
            .iter()
            .map(|machine| machine.id.clone())
            .collect();
        let mut problems = Vec::new();
        source.read(&mut problems, |fields| {
            procedure::read(fields, &self.machines, &known)
        });
        problems
    }

    /// The first problem in a file, which explains why what it defines is missing.
    fn problem_in(&self, section: Section, name: &str) -> Option<&Problem> {
        let file = format!("{}/{name}.toml", section.folder_name());
        self.problems
            .iter()
            .find(|problem| problem.file.ends_with(&file))
    }

    fn find_machine(&self, id: &MachineId) -> Option<&Machine> {
        self.machines.iter().find(|machine| machine.id == *id)
    }

    pub fn machine(&self, id: &MachineId) -> Result<&Machine, Error> {
        if let Some(machine) = self.find_machine(id) {
            return Ok(machine);
        }
        if let Some(problem) = self.problem_in(Section::Machines, &id.0) {
            return Err(problem.clone().into());
        }
        let known: Vec<&str> = self
            .machines
            .iter()
            .map(|machine| machine.id.0.as_str())
            .collect();
        Err(unknown_machine(&id.0, &known).into())
    }

    pub fn machine_names(&self) -> Vec<(MachineId, Text)> {
        self.machines
            .iter()
            .map(|machine| (machine.id.clone(), machine.name.clone()))
            .collect()
    }

    /// The id stands in for the name of a machine that has records but is no longer configured.
    pub fn machine_name(&self, id: &MachineId) -> Text {
        match self.find_machine(id) {
            Some(machine) => machine.name.clone(),
            None => Text::same(&id.0),
        }
    }

    pub fn procedure(&self, id: &str) -> Result<&Arc<Procedure>, Error> {
        for procedure in &self.procedures {
            if input::same_words(&procedure.id, id) {
                return Ok(procedure);
            }
        }
        match self.problem_in(Section::Procedures, id) {
            Some(problem) => Err(problem.clone().into()),
            None => Err(ConfigError::UnknownProcedure(id.to_owned()).into()),
        }
    }

    /// What a stop from the console has and has not done.
    pub fn stop_notice(&self) -> Text {
        let mut stopped_by_hand = Vec::new();
        for machine in &self.machines {
            if !wired_protocol(machine).is_some_and(Protocol::can_stop) {
                stopped_by_hand.push(machine.name.clone());
            }
        }
        let sent = if stopped_by_hand.is_empty() {
            msg!("stop.sent")
        } else {
            msg!("stop.partly", names = Text::join(&stopped_by_hand, ", "))
        };
        for machine in &self.machines {
            if wired_protocol(machine).is_some_and(Protocol::stops_only_jogs) {
                return msg!("stop.only_jog", sent = sent, rig = machine.name);
            }
        }
        sent
    }
}

/// The protocol of a machine that has a port.
fn wired_protocol(machine: &Machine) -> Option<&dyn Protocol> {
    machine.port()?;
    machine.protocol()
}

fn unknown_machine(name: &str, known: &[&str]) -> ConfigError {
    ConfigError::UnknownMachine {
        name: name.to_owned(),
        known: known.iter().map(ToString::to_string).collect(),
    }
}
