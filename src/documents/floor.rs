//! Every station on a broker, for the supervisor.

use std::cmp::Reverse;
use std::time::Instant;

use super::{Document, Listing, Tone, or_empty};
use crate::base::clock;
use crate::domain::readings::LinkState;
use crate::mqtt::floor::{Floor, Station};
use crate::mqtt::payloads::MachineState;

fn presence(online: Option<bool>) -> (Tone, String) {
    match online {
        Some(true) => (Tone::Plain, t!("floor.online")),
        Some(false) => (Tone::Warning, t!("floor.offline")),
        None => (Tone::Warning, t!("floor.unknown")),
    }
}

/// The stations that most need a supervisor come first.
pub fn stations(floor: &Floor, now: Instant) -> (Vec<&str>, Listing) {
    let row = |station: &Station, name: &str| {
        let online = floor.is_online(station, now);
        let count = |of: fn(&MachineState) -> usize| {
            station
                .machines()
                .map(|(_, state)| of(state))
                .sum::<usize>()
        };
        let [alarms, locks, overdue] = [
            count(|state| state.alarms.len()),
            count(|state| state.lockouts.len()),
            count(|state| state.overdue.len()),
        ];
        let running = if online == Some(true) {
            count(|state| state.running.into())
        } else {
            0
        };
        let (tone, word) = presence(online);
        let tone = match (
            alarms > 0 || station.status.trouble.is_some(),
            locks + overdue,
        ) {
            (true, _) => Tone::Alarm,
            (false, 0) => tone,
            (false, _) => Tone::Warning,
        };
        let counts = [alarms, locks, overdue, running]
            .map(|count| or_empty(Some(count).filter(|count| *count > 0)));
        (
            tone,
            [name.to_owned(), word]
                .into_iter()
                .chain(counts)
                .chain([or_empty(station.status.name.as_ref())])
                .collect(),
        )
    };
    let mut rows: Vec<(&str, (Tone, Vec<String>))> = floor
        .known()
        .map(|(name, station)| (name.as_str(), row(station, name)))
        .collect();
    rows.sort_by_key(|(_, (tone, _))| Reverse(*tone));
    let headings = vec![
        t!("floor.station"),
        t!("field.state"),
        t!("floor.alarms"),
        t!("floor.locks"),
        t!("floor.overdue"),
        t!("floor.running"),
        t!("field.name"),
    ];
    let (names, rows) = rows.into_iter().unzip();
    (names, Listing { headings, rows })
}

fn activity(state: &MachineState) -> String {
    match state.link {
        None => t!("status.no_port"),
        Some(LinkState::Up) if state.running => t!("status.running"),
        Some(LinkState::Up) => state
            .state
            .clone()
            .filter(|state| state != "Idle")
            .unwrap_or_else(|| t!("status.idle")),
        Some(link) => link.label().to_string(),
    }
}

pub fn station(floor: &Floor, station: &Station, now: Instant) -> Document {
    let (mut document, online) = (
        Document::default(),
        floor.is_online(station, now) == Some(true),
    );
    if !online {
        let time = or_empty(
            station
                .status
                .time
                .map(|time| format!(" ({})", clock::minute(time))),
        );
        document.paragraph(Tone::Warning, format!("{}{time}", t!("floor.last_known")));
    }
    station
        .status
        .trouble
        .iter()
        .for_each(|why| document.paragraph(Tone::Alarm, why));
    for (id, state) in station.machines() {
        let values = station
            .sample(id, now)
            .filter(|_| online)
            .into_iter()
            .flat_map(|sample| &sample.values);
        let shown_values = values.filter(|(channel, _)| {
            channel.axis().is_some() || ["N", "A"].contains(&channel.unit())
        });
        let readings: String = shown_values
            .filter_map(|(channel, value)| {
                Some(format!(
                    "  {} {}",
                    channel.label(),
                    channel.with_unit((*value)?)
                ))
            })
            .collect();
        let activity = if online { activity(state) } else { "?".into() };
        document.paragraph(
            if online { Tone::Plain } else { Tone::Quiet },
            format!("{}: {activity}{readings}", state.name),
        );
        for alarm in &state.alarms {
            let source = or_empty(alarm.source.as_ref().map(|source| format!(" ({source})")));
            document.paragraph(
                Tone::Alarm,
                format!("▲ {}{source} {}", alarm.code, alarm.name),
            );
        }
        state.lockouts.iter().for_each(|lock| {
            document.paragraph(
                Tone::Warning,
                format!("▲ {}: {}, {}", t!("status.locked"), lock.by, lock.reason),
            )
        });
        state.overdue.iter().for_each(|task| {
            document.paragraph(
                Tone::Warning,
                format!("▲ {}: {}", t!("floor.overdue"), task.title),
            )
        });
        state.work.iter().for_each(|work| {
            document.paragraph(
                Tone::Quiet,
                format!(
                    "▶ {}, {}/{} ({})",
                    work.title, work.step, work.steps, work.by
                ),
            )
        });
    }
    document
}
