//! Every station on a broker, for the supervisor.

use std::cmp::Reverse;
use std::time::Instant;

use super::{Document, Listing, Tone, or_empty};
use crate::base::clock;
use crate::domain::readings::LinkState;
use crate::mqtt::floor::{Floor, Station};
use crate::mqtt::payloads::{MachineState, Sample};

/// Besides positions, only forces and currents are shown.
const SHOWN_UNITS: [&str; 2] = ["N", "A"];

/// One station's line in the overview.
struct Summary<'a> {
    name: &'a str,
    station: &'a Station,
    online: Option<bool>,
    alarms: usize,
    locks: usize,
    overdue: usize,
    running: usize,
}

impl<'a> Summary<'a> {
    fn new(name: &'a str, station: &'a Station, online: Option<bool>) -> Self {
        let mut summary = Self {
            name,
            station,
            online,
            alarms: 0,
            locks: 0,
            overdue: 0,
            running: 0,
        };
        for (_, state) in station.machines() {
            summary.alarms += state.alarms.len();
            summary.locks += state.lockouts.len();
            summary.overdue += state.overdue.len();
            if state.running && online == Some(true) {
                summary.running += 1;
            }
        }
        summary
    }

    fn tone(&self) -> Tone {
        if self.alarms > 0 || self.station.status.trouble.is_some() {
            Tone::Alarm
        } else if self.locks > 0 || self.overdue > 0 || self.online != Some(true) {
            Tone::Warning
        } else {
            Tone::Plain
        }
    }

    fn cells(&self) -> Vec<String> {
        let presence = match self.online {
            Some(true) => t!("floor.online"),
            Some(false) => t!("floor.offline"),
            None => t!("floor.unknown"),
        };
        vec![
            self.name.to_owned(),
            presence,
            blank_if_zero(self.alarms),
            blank_if_zero(self.locks),
            blank_if_zero(self.overdue),
            blank_if_zero(self.running),
            or_empty(self.station.status.name.as_ref()),
        ]
    }
}

fn blank_if_zero(count: usize) -> String {
    match count {
        0 => String::new(),
        _ => count.to_string(),
    }
}

/// The stations' names and their rows. Those that most need a supervisor come first.
pub fn stations(floor: &Floor, now: Instant) -> (Vec<&str>, Listing) {
    let mut summaries = Vec::new();
    for (name, station) in floor.known() {
        summaries.push(Summary::new(name, station, floor.is_online(station, now)));
    }
    summaries.sort_by_key(|summary| Reverse(summary.tone()));
    let headings = vec![
        t!("floor.station"),
        t!("field.state"),
        t!("floor.alarms"),
        t!("floor.locks"),
        t!("floor.overdue"),
        t!("floor.running"),
        t!("field.name"),
    ];
    let mut names = Vec::new();
    let mut rows = Vec::new();
    for summary in summaries {
        names.push(summary.name);
        rows.push((summary.tone(), summary.cells()));
    }
    (names, Listing { headings, rows })
}

fn activity(state: &MachineState) -> String {
    match state.link {
        None => t!("status.no_port"),
        Some(LinkState::Up) if state.running => t!("status.running"),
        Some(LinkState::Up) => match state.state.as_deref() {
            None | Some("Idle") => t!("status.idle"),
            Some(reported) => reported.to_owned(),
        },
        Some(link) => link.label().to_string(),
    }
}

fn readings_text(sample: &Sample) -> String {
    let mut text = String::new();
    for (channel, value) in &sample.values {
        let is_shown = channel.axis().is_some() || SHOWN_UNITS.contains(&channel.unit());
        if is_shown && let Some(value) = value {
            text += &format!("  {} {}", channel.label(), channel.with_unit(*value));
        }
    }
    text
}

fn add_open_items(document: &mut Document, state: &MachineState) {
    for alarm in &state.alarms {
        let line = match &alarm.source {
            Some(source) => format!("▲ {} ({source}) {}", alarm.code, alarm.name),
            None => format!("▲ {} {}", alarm.code, alarm.name),
        };
        document.paragraph(Tone::Alarm, line);
    }
    for lock in &state.lockouts {
        let line = format!("▲ {}: {}, {}", t!("status.locked"), lock.by, lock.reason);
        document.paragraph(Tone::Warning, line);
    }
    for task in &state.overdue {
        let line = format!("▲ {}: {}", t!("floor.overdue"), task.title);
        document.paragraph(Tone::Warning, line);
    }
    if let Some(work) = &state.work {
        let progress = format!("{}/{}", work.step, work.steps);
        let line = format!("▶ {}, {progress} ({})", work.title, work.by);
        document.paragraph(Tone::Quiet, line);
    }
}

/// One station, machine by machine.
pub fn station(floor: &Floor, station: &Station, now: Instant) -> Document {
    let mut document = Document::default();
    let is_online = floor.is_online(station, now) == Some(true);
    if !is_online {
        let mut warning = t!("floor.last_known");
        if let Some(time) = station.status.time {
            warning += &format!(" ({})", clock::minute(time));
        }
        document.paragraph(Tone::Warning, warning);
    }
    if let Some(problem) = &station.status.trouble {
        document.paragraph(Tone::Alarm, problem);
    }
    for (id, state) in station.machines() {
        if is_online {
            let readings = or_empty(station.sample(id, now).map(readings_text));
            let line = format!("{}: {}{readings}", state.name, activity(state));
            document.paragraph(Tone::Plain, line);
        } else {
            document.paragraph(Tone::Quiet, format!("{}: ?", state.name));
        }
        add_open_items(&mut document, state);
    }
    document
}
