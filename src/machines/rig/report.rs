//! The servo drives in words, for the console and the command line alike.

use super::driver::identity::{Identity, Model};
use super::driver::{Axis, DriveState, MAX_JOG_SPEED, RigState, Settings, watchdog};
use super::rules::parameters::Comparison;
use crate::base::clock;
use crate::base::i18n::Text;
use crate::base::input::figure;
use crate::base::quantities::Millimetres;
use crate::documents::exports::exported;
use crate::documents::lists::Listed;
use crate::documents::{Document, RenderContext, Tone, or_empty};
use crate::records::machines::drive::{Commission, Overrule};

/// What the model test found, for a maintainer who is about to overrule it.
pub fn overrule_finding(identity: &Identity) -> String {
    let model = identity.model.describe();
    let answer = &identity.signature;
    t!("rig.overrule_finding", model = model, answer = answer)
}

/// Drives that lack the same safeguards share a line.
pub fn missing_safeguards(settings: &Settings, rig: &RigState) -> Vec<Text> {
    struct Group<'a> {
        missing: Vec<Text>,
        axes: Vec<&'a str>,
    }

    let mut groups: Vec<Group<'_>> = Vec::new();
    for (axis, drive) in settings.axes.iter().zip(&rig.drives) {
        let missing = drive.missing_safeguards();
        if missing.is_empty() {
            continue;
        }
        match groups.iter_mut().find(|group| group.missing == missing) {
            Some(group) => group.axes.push(&axis.name),
            None => groups.push(Group {
                missing,
                axes: vec![&axis.name],
            }),
        }
    }
    let describe = |group: &Group<'_>| {
        let what = Text::join(&group.missing, ", ");
        msg!("rig.unassigned", axes = group.axes.join(" "), what = what)
    };
    groups.iter().map(describe).collect()
}

/// A line for each drive that fails the model test and is therefore not used.
pub fn rejections(settings: &Settings, rig: &RigState) -> Vec<Text> {
    let mut lines = Vec::new();
    for (axis, drive) in settings.axes.iter().zip(&rig.drives) {
        if let Some(identity) = drive.rejection() {
            lines.push(identity.refusal().describe_on(axis));
        }
    }
    lines
}

/// Names the drives that are in use only because their model test was overruled.
pub fn overruled(settings: &Settings, rig: &RigState) -> Option<Text> {
    let mut axes = Vec::new();
    for (axis, drive) in settings.axes.iter().zip(&rig.drives) {
        if drive.is_overruled() {
            axes.push(axis.name.as_str());
        }
    }
    if axes.is_empty() {
        return None;
    }
    Some(msg!("rig.used_by_overrule", axes = axes.join(" ")))
}

/// How far the axis can run on at full speed if the console dies. Nothing if no watchdog would stop
/// it.
pub fn runaway_distance(axis: &Axis, drive: &DriveState) -> Option<Millimetres> {
    let identity = drive.identity.as_ref()?;
    if !identity.is_accepted() {
        return None;
    }
    let period = identity.signature.watchdog_period()?;
    Some(watchdog::runaway_distance(axis, MAX_JOG_SPEED, period).rounded(1))
}

/// One line that says whether a drive can be used.
pub struct Summary {
    pub tone: Tone,
    pub text: String,
}

pub fn summary(
    axis: &Axis,
    drive: Option<&DriveState>,
    commission: Option<&Commission>,
) -> Summary {
    if let Some(identity) = drive.and_then(DriveState::rejection) {
        return Summary {
            tone: Tone::Alarm,
            text: identity.model.describe().to_string(),
        };
    }
    if let Some(commission) = commission
        && let Some(permit) = commission.permit(axis)
        && let Some(stamp) = &commission.passed
    {
        let time = clock::minute(stamp.at);
        let coding = permit.coding.label();
        return Summary {
            tone: Tone::Plain,
            text: t!("rig.passed_on", time = time, by = stamp.by, coding = coding),
        };
    }
    Summary {
        tone: Tone::Warning,
        text: t!("rig.uncommissioned"),
    }
}

fn describe_watchdog(axis: &Axis, drive: &DriveState, identity: &Identity) -> String {
    let period = identity.signature.watchdog_period();
    let (Some(period), Some(runaway)) = (period, runaway_distance(axis, drive)) else {
        return t!("rig.watchdog_off");
    };
    t!(
        "rig.watchdog_on",
        seconds = period.as_secs(),
        mm = figure(runaway.0),
        rpm = MAX_JOG_SPEED
    )
}

fn describe_past_alarms(drive: &DriveState) -> String {
    match drive.past_alarms.as_deref() {
        None => String::new(),
        Some([]) => t!("word.none"),
        Some(codes) => {
            let names: Vec<String> = codes.iter().map(ToString::to_string).collect();
            names.join(" ")
        }
    }
}

/// All that is known of one drive.
pub fn details(axis: &Axis, drive: &DriveState, overrule: Option<&Overrule>) -> Document {
    let mut facts = Vec::new();
    if let Some(identity) = &drive.identity {
        facts.push((t!("rig.model_test"), identity.model.describe().to_string()));
        if identity.model != Model::Ab {
            facts.push((t!("rig.answer"), identity.signature.to_string()));
        }
        if identity.is_accepted() {
            let watchdog = describe_watchdog(axis, drive, identity);
            facts.push(("Watchdog".to_owned(), watchdog));
        }
    }
    if let Some(Overrule { stamp, reason, .. }) = overrule {
        let label = match &drive.identity {
            Some(identity) if !identity.overruled => t!("rig.overrule_for_another"),
            _ => t!("rig.overruled_by"),
        };
        let time = clock::minute(stamp.at);
        facts.push((label, format!("{time} {}: {reason}", stamp.by)));
    }
    facts.push(("Firmware".to_owned(), or_empty(drive.firmware)));
    facts.push((t!("rig.past_alarms"), describe_past_alarms(drive)));
    for (number, input) in (1..).zip(drive.input_states()) {
        let level = match input.is_on {
            Some(true) => '1',
            Some(false) => '0',
            None => '?',
        };
        let state = format!("[{level}] {}", input.function);
        facts.push((format!("DI{number}"), state));
    }
    let mut document = Document::default();
    document.facts(facts);
    document
}

impl Listed for Comparison {
    fn headings() -> Vec<String> {
        vec![
            String::new(),
            "P".into(),
            t!("setting.now"),
            t!("rig.wanted"),
            t!("rig.range_heading"),
            t!("field.name"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        let mark = if self.differs() { "!" } else { "" };
        let range = match &self.spec.range {
            Some(range) => format!("{}…{}", range.start(), range.end()),
            None => String::new(),
        };
        vec![
            mark.into(),
            self.spec.parameter.to_string(),
            or_empty(self.now),
            or_empty(self.wanted),
            range,
            self.spec.name.to_string(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self.differs() {
            Tone::Warning
        } else if self.is_writable() {
            Tone::Plain
        } else {
            Tone::Quiet
        }
    }
}

exported!(Comparison, "parameters", |row, _| {
    parameter: row.spec.parameter.to_string(),
    value: row.now.map(f64::from),
    name: &row.spec.name,
    min: row.spec.range.as_ref().map(|range| f64::from(*range.start())),
    max: row.spec.range.as_ref().map(|range| f64::from(*range.end())),
    compared_with: row.wanted.map(f64::from),
    differs: row.differs(),
});
