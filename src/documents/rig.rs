//! The servo drives: how each stands, and its parameters.

use super::exports::exported;
use super::lists::Listed;
use super::{Document, Setting, Tone, shown};
use crate::clock;
use crate::drivers::asda::{Axis, DriveState, RigState, Settings};
use crate::i18n::Text;
use crate::rig::commission::Commission;
use crate::rig::parameters::Row;

/// Drives that lack the same safeguards share a line.
pub fn unguarded(settings: &Settings, rig: &RigState) -> Vec<String> {
    let mut groups: Vec<(Vec<Text>, Vec<&str>)> = Vec::new();
    for (axis, lacking) in settings.axes.iter().zip(rig.drives.iter().map(DriveState::unassigned)) {
        match groups.iter_mut().find(|(same, _)| *same == lacking) {
            Some((_, axes)) => axes.push(&axis.name),
            None => groups.push((lacking, vec![&axis.name])),
        }
    }
    let words = |(what, axes): &(Vec<Text>, Vec<&str>)| {
        t!("rig.unassigned", axes = axes.join(" "), what = Text::join(what, ", "))
    };
    groups.iter().filter(|(lacking, _)| !lacking.is_empty()).map(words).collect()
}

pub fn standing(axis: &Axis, commission: Option<&Commission>) -> (Tone, String) {
    let valid = commission.filter(|commission| commission.permit(axis, false).is_some());
    match valid.and_then(|commission| commission.passed.as_ref().zip(commission.coding)) {
        Some((stamp, coding)) => (
            Tone::Plain,
            t!("rig.passed_on", time = clock::minute(stamp.at), by = stamp.by, coding = coding.label()),
        ),
        None => (Tone::Warning, t!("rig.uncommissioned")),
    }
}

pub fn drive(state: &DriveState) -> Document {
    let mut document = Document::default();
    let past = state.past_alarms.as_ref().map(|codes| match &codes[..] {
        [] => t!("word.none"),
        codes => codes.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "),
    });
    let inputs = (1..).zip(state.input_states()).map(|(number, (function, on))| {
        (format!("DI{number}"), format!("[{}] {function}", on.map_or('?', |on| if on { '1' } else { '0' })))
    });
    let facts = [("Firmware".to_owned(), shown(state.firmware)), (t!("rig.past_alarms"), shown(past))];
    document.facts(facts.into_iter().chain(inputs));
    document
}

impl Listed for Row {
    fn headings() -> Vec<String> {
        let (wanted, range) = (t!("rig.wanted"), t!("rig.range_heading"));
        vec![String::new(), "P".into(), t!("setting.now"), wanted, range, t!("field.name")]
    }

    fn cells(&self, _: Setting<'_>) -> Vec<String> {
        let range = self.spec.range.as_ref().map(|range| format!("{}…{}", range.start(), range.end()));
        let (mark, name) = (if self.differs() { "!" } else { "" }, self.spec.name.to_string());
        vec![
            mark.into(),
            self.spec.parameter.to_string(),
            shown(self.now),
            shown(self.wanted),
            shown(range),
            name,
        ]
    }

    fn tone(&self, _: Setting<'_>) -> Tone {
        match self.spec.range {
            _ if self.differs() => Tone::Warning,
            Some(_) => Tone::Plain,
            None => Tone::Quiet,
        }
    }
}

exported!(Row, "parameters", |row, _| {
    parameter: row.spec.parameter.to_string(),
    value: row.now.map(f64::from),
    name: &row.spec.name,
    min: row.spec.range.as_ref().map(|range| f64::from(*range.start())),
    max: row.spec.range.as_ref().map(|range| f64::from(*range.end())),
    compared_with: row.wanted.map(f64::from),
    differs: row.differs(),
});
