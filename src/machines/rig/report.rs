//! The servo drives: how each stands, and its parameters.

use crate::base::clock;
use crate::base::i18n::Text;
use crate::base::input::{self, figure};
use crate::documents::exports::exported;
use crate::documents::lists::Listed;
use crate::documents::{Document, RenderContext, Tone, or_empty};
use crate::machines::rig::driver::identity::{Identity, Model};
use crate::machines::rig::driver::{Axis, DriveState, RPM, RigState, Settings, watchdog};
use crate::machines::rig::rules::parameters::Row;
use crate::records::machines::drive::{Commission, Overrule};

/// What a maintainer must read before overruling the model test.
pub fn overrule_warning(identity: &Identity) -> [String; 2] {
    let finding = t!(
        "rig.overrule_finding",
        model = identity.model.describe(),
        answer = identity.signature
    );
    [finding, t!("rig.overrule_hazard")]
}

/// Drives that lack the same safeguards share a line.
pub fn unguarded(settings: &Settings, rig: &RigState) -> Vec<String> {
    let mut groups: Vec<(Vec<Text>, Vec<&str>)> = Vec::new();
    for (axis, lacking) in settings
        .axes
        .iter()
        .zip(rig.drives.iter().map(DriveState::unassigned))
    {
        match groups.iter_mut().find(|(same, _)| *same == lacking) {
            Some((_, axes)) => axes.push(&axis.name),
            None => groups.push((lacking, vec![&axis.name])),
        }
    }
    let words = |(what, axes): &(Vec<Text>, Vec<&str>)| {
        t!(
            "rig.unassigned",
            axes = axes.join(" "),
            what = Text::join(what, ", ")
        )
    };
    groups
        .iter()
        .filter(|(lacking, _)| !lacking.is_empty())
        .map(words)
        .collect()
}

/// A line for each drive that fails the model test and is therefore not used.
pub fn rejections(settings: &Settings, rig: &RigState) -> Vec<String> {
    let words = |(axis, drive): (&Axis, &DriveState)| {
        let why = drive.rejection()?.refusal();
        Some(t!(
            "drive.trouble",
            axis = axis.name,
            station = axis.station,
            why = why
        ))
    };
    settings
        .axes
        .iter()
        .zip(&rig.drives)
        .filter_map(words)
        .collect()
}

/// Names the drives that are in use only because their model test was overruled.
pub fn overruled(settings: &Settings, rig: &RigState) -> Option<String> {
    let mut axes = Vec::new();
    for (axis, drive) in settings.axes.iter().zip(&rig.drives) {
        if drive
            .identity
            .as_ref()
            .is_some_and(|identity| identity.overruled)
        {
            axes.push(axis.name.as_str());
        }
    }
    (!axes.is_empty()).then(|| t!("rig.used_by_overrule", axes = axes.join(" ")))
}

/// How far the axis can run on at this speed if the console dies. Nothing if no watchdog would stop it.
pub fn runaway_mm(axis: &Axis, state: &DriveState, rpm: u16) -> Option<f64> {
    let identity = state
        .identity
        .as_ref()
        .filter(|identity| identity.is_accepted())?;
    let mm = watchdog::runaway_mm(axis, rpm, identity.signature.watchdog_s()?);
    Some(input::rounded(mm, 1))
}

pub fn standing(
    axis: &Axis,
    state: Option<&DriveState>,
    commission: Option<&Commission>,
) -> (Tone, String) {
    if let Some(identity) = state.and_then(DriveState::rejection) {
        return (Tone::Alarm, identity.model.describe().to_string());
    }
    let valid = commission.filter(|commission| commission.permit(axis, false).is_some());
    match valid.and_then(|commission| commission.passed.as_ref().zip(commission.coding)) {
        Some((stamp, coding)) => (
            Tone::Plain,
            t!(
                "rig.passed_on",
                time = clock::minute(stamp.at),
                by = stamp.by,
                coding = coding.label()
            ),
        ),
        None => (Tone::Warning, t!("rig.uncommissioned")),
    }
}

fn identity_facts(
    axis: &Axis,
    state: &DriveState,
    overrule: Option<&Overrule>,
) -> Vec<(String, String)> {
    let mut facts = Vec::new();
    if let Some(identity) = &state.identity {
        facts.push((t!("rig.model_test"), identity.model.describe().to_string()));
        if identity.model != Model::Ab {
            facts.push((t!("rig.answer"), identity.signature.to_string()));
        }
        if identity.is_accepted() {
            let rpm = *RPM.end();
            let words = match identity
                .signature
                .watchdog_s()
                .zip(runaway_mm(axis, state, rpm))
            {
                Some((seconds, mm)) => t!(
                    "rig.watchdog_on",
                    seconds = seconds,
                    mm = figure(mm),
                    rpm = rpm
                ),
                None => t!("rig.watchdog_off"),
            };
            facts.push(("Watchdog".to_owned(), words));
        }
    }
    if let Some(Overrule { stamp, reason, .. }) = overrule {
        let words = format!("{} {}: {reason}", clock::minute(stamp.at), stamp.by);
        let label = match &state.identity {
            Some(identity) if !identity.overruled => t!("rig.overrule_for_another"),
            _ => t!("rig.overruled_by"),
        };
        facts.push((label, words));
    }
    facts
}

pub fn drive(axis: &Axis, state: &DriveState, overrule: Option<&Overrule>) -> Document {
    let mut document = Document::default();
    let past = state.past_alarms.as_ref().map(|codes| match &codes[..] {
        [] => t!("word.none"),
        codes => codes
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(" "),
    });
    let inputs = (1..)
        .zip(state.input_states())
        .map(|(number, (function, on))| {
            (
                format!("DI{number}"),
                format!(
                    "[{}] {function}",
                    on.map_or('?', |on| if on { '1' } else { '0' })
                ),
            )
        });
    let facts = [
        ("Firmware".to_owned(), or_empty(state.firmware)),
        (t!("rig.past_alarms"), or_empty(past)),
    ];
    document.facts(
        identity_facts(axis, state, overrule)
            .into_iter()
            .chain(facts)
            .chain(inputs),
    );
    document
}

impl Listed for Row {
    fn headings() -> Vec<String> {
        let (wanted, range) = (t!("rig.wanted"), t!("rig.range_heading"));
        vec![
            String::new(),
            "P".into(),
            t!("setting.now"),
            wanted,
            range,
            t!("field.name"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        let range = self
            .spec
            .range
            .as_ref()
            .map(|range| format!("{}…{}", range.start(), range.end()));
        let (mark, name) = (
            if self.differs() { "!" } else { "" },
            self.spec.name.to_string(),
        );
        vec![
            mark.into(),
            self.spec.parameter.to_string(),
            or_empty(self.now),
            or_empty(self.wanted),
            or_empty(range),
            name,
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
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
