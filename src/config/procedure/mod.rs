//! `procedures/*.toml`: one procedure in each file.

mod error;
mod step;
#[cfg(test)]
mod tests;

use self::error::{ProcedureError, STEP_COUNTS};
use self::step::StepReader;
use super::fields::Fields;
use super::machine::{Machine, check_file_name};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::domain::sop::{Procedure, Purpose};

const PURPOSES: [(&str, Purpose); 5] = [
    ("job", Purpose::Job),
    ("prestart", Purpose::Prestart),
    ("setup", Purpose::Setup),
    ("test", Purpose::Test),
    ("upkeep", Purpose::Upkeep),
];

/// The file's `machine` key, which must be one of those known.
pub fn machine_named(fields: &Fields<'_>, known: &[MachineId]) -> Option<MachineId> {
    fields.parsed("machine", |name| {
        let id = MachineId::from(name);
        if known.contains(&id) {
            return Ok(id);
        }
        Err(ProcedureError::UnknownMachine {
            name: input::excerpt(name),
            known: known.iter().map(|id| id.0.clone()).collect(),
        })
    })
}

/// Nothing if the procedure or its machine is switched off.
///
/// `known` also has the machines that are switched off or broken, which it is no mistake to name.
pub fn read(fields: &Fields<'_>, machines: &[Machine], known: &[MachineId]) -> Option<Procedure> {
    let enabled = fields.flag("enabled").unwrap_or(true);
    if enabled {
        check_file_name(fields);
        fields.require(&["machine", "title", "step"]);
    }
    let id = machine_named(fields, known);
    let machine = id.and_then(|id| machines.iter().find(|machine| machine.id == id));
    let mut reader = StepReader::new(machine);
    let steps = fields.tables("step", |step| reader.read(step));
    if fields.has("step") && !STEP_COUNTS.contains(&steps.len()) {
        fields.report("step", ProcedureError::StepCount);
    }
    // Every key is read before any return, or it would be reported as unknown.
    let title = fields.text("title");
    let summary = fields.text("summary");
    let purpose = fields.choice("purpose", &PURPOSES).unwrap_or(Purpose::Job);
    let power_off = fields.flag("power_off").unwrap_or(false);
    let own_safe_steps = fields.texts("make_safe");
    if !enabled {
        return None;
    }
    let machine = machine?;
    Some(Procedure {
        id: fields.file_name().to_owned(),
        machine: machine.id.clone(),
        title: title?,
        summary,
        purpose,
        power_off,
        steps,
        make_safe: safe_steps(own_safe_steps, machine),
    })
}

fn safe_steps(own: Vec<Text>, machine: &Machine) -> Vec<Text> {
    if !own.is_empty() {
        own
    } else if !machine.make_safe.is_empty() {
        machine.make_safe.clone()
    } else {
        vec![msg!("sop.general_safe")]
    }
}
