//! A machine's live readings: large digits, the rest in small, and a trend.

use std::time::Duration;

use super::digits;
use crate::base::clock;
use crate::config::Machine;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::domain::readings::{Channel, LinkState, Readings, Trace, Value};
use crate::ui::canvas::{paragraphs, take_top};
use crate::ui::prelude::*;
use crate::ui::theme;

const TREND_SPAN: Duration = Duration::from_secs(60);
/// A longer silence than this breaks the line of a trend.
const TREND_GAP_S: f64 = 2.0;
/// The widest reading that the large digits make room for.
const WIDEST: &str = "-000.000";

/// One word for how a machine stands, the worst first.
pub fn status(machine: &Machine, view: &View<'_>) -> (Tone, String) {
    let readings = view.links.readings(&machine.id);
    let alarmed = readings
        .as_ref()
        .is_some_and(|readings| !readings.alarms.is_empty());
    match readings {
        _ if view.open_items.locks_on(&machine.id).next().is_some() => {
            (Tone::Alarm, t!("status.locked"))
        }
        Some(readings) if readings.link != LinkState::Up => {
            (Tone::Warning, readings.link.label().to_string())
        }
        _ if alarmed
            || view
                .open_items
                .faults_on(&machine.id)
                .any(|fault| fault.is_active()) =>
        {
            (Tone::Alarm, t!("status.fault"))
        }
        Some(Readings {
            all_heard: false, ..
        }) => (Tone::Warning, t!("status.partly")),
        Some(Readings {
            state: Some(state), ..
        }) if !["Idle", "Run"].contains(&state.as_str()) => (Tone::Plain, state),
        Some(Readings { running: true, .. }) => (Tone::Plain, t!("status.running")),
        Some(_) => (Tone::Plain, t!("status.idle")),
        None => (Tone::Plain, t!("status.no_port")),
    }
}

/// A reading in words. A stale one has its age.
pub fn reading(channel: &Channel, readings: &Readings) -> (Tone, String) {
    let (label, factor) = readings.presentation(channel);
    let doubt = if readings.is_position_unknown() && channel.unit() == "mm" {
        "?"
    } else {
        ""
    };
    match readings.values.get(channel) {
        Some(Value::Live(value)) => (
            Tone::Plain,
            format!("{label}{doubt} {}", channel.with_unit(value * factor)),
        ),
        Some(Value::Stale { last, age }) => (
            Tone::Warning,
            t!(
                "status.stale",
                label = label,
                age = clock::span(age.as_secs() as i64),
                last = channel.digits(last * factor)
            ),
        ),
        None => (Tone::Quiet, format!("{label} ---")),
    }
}

pub fn trend(traces: impl IntoIterator<Item = (Channel, Trace)>, seconds: f64) -> Plot {
    let mut plot = Plot {
        x_label: "s".into(),
        x_span: Some([-seconds, 0.0]),
        ..Plot::default()
    };
    for (channel, trace) in traces {
        channel.unit().clone_into(&mut plot.y_label);
        let unbroken = trace
            .chunk_by(|a, b| b.0 - a.0 < TREND_GAP_S)
            .next_back()
            .unwrap_or_default();
        plot.series.push(Series::new(
            channel.label(),
            Stroke::Curve,
            unbroken.to_vec(),
        ));
    }
    plot
}

/// One large reading.
pub struct Readout {
    pub label: String,
    pub unit: &'static str,
    /// Or why there are none.
    pub digits: Result<String, (Tone, String)>,
}

impl Readout {
    pub fn of(channel: &Channel, readings: &Readings) -> Self {
        let (label, factor) = readings.presentation(channel);
        let digits = readings
            .live(channel)
            .map(|value| channel.digits(value * factor))
            .ok_or_else(|| reading(channel, readings));
        Self {
            label: if readings.is_position_unknown() {
                label + "?"
            } else {
                label
            },
            unit: channel.unit(),
            digits,
        }
    }
}

impl Canvas<'_> {
    /// As large as the area allows, leaving `spare` rows of it free.
    pub fn readouts(&mut self, area: &mut Rect, readouts: &[Readout], spare: usize) {
        let label_width = readouts
            .iter()
            .map(|readout| readout.label.chars().count().max(readout.unit.len()))
            .max()
            .unwrap_or(0)
            + 1;
        let texts = || {
            readouts
                .iter()
                .filter_map(|readout| readout.digits.as_deref().ok())
        };
        let widest = if label_width > 6 { "00000.0" } else { WIDEST };
        let width = |scale: usize| {
            texts()
                .chain([widest])
                .map(|text| digits::width(text, scale))
                .max()
                .unwrap_or(0)
        };
        let pitch = |scale: usize| digits::height(scale) + 1 - scale % 2;
        let fits = |scale: &usize| {
            label_width + width(*scale) - scale <= area.width.into()
                && readouts.len() * pitch(*scale) + spare <= area.height.into()
        };
        let scale = (1..=3).rev().find(fits);
        for Readout {
            label,
            unit,
            digits,
        } in readouts
        {
            let mut rows = take_top(area, scale.map_or(1, pitch));
            match (digits, scale) {
                (Err((tone, why)), _) => self.paragraph(&mut rows, *tone, why),
                (Ok(text), None) => self.word(
                    &mut rows,
                    &format!("{label} {text} {unit}"),
                    theme::STRONG,
                    None,
                ),
                (Ok(text), Some(scale)) => {
                    self.lines(
                        rows,
                        paragraphs(
                            [(Tone::Plain, label.as_str()), (Tone::Quiet, unit)],
                            rows.width,
                        ),
                    );
                    let indent = (label_width + width(scale) - digits::width(text, scale)) as u16;
                    self.lines(
                        Rect {
                            x: rows.x + indent,
                            width: rows.width.saturating_sub(indent),
                            ..rows
                        },
                        digits::lines(text, scale, theme::text(Tone::Plain)),
                    );
                }
            }
        }
    }

    /// Why the readings cannot be taken at face value.
    pub fn doubts(&mut self, area: &mut Rect, readings: &Readings) {
        readings
            .trouble
            .iter()
            .for_each(|why| self.paragraph(area, Tone::Warning, why));
        if readings.is_position_unknown() && readings.link == LinkState::Up {
            self.paragraph(area, Tone::Warning, t!("lathe.position_unknown"));
        }
    }

    pub fn panel(&mut self, mut area: Rect, machine: &Machine, view: &View<'_>) {
        let Some(monitor) = view.links.monitor(&machine.id) else {
            return;
        };
        let readings = monitor.readings();
        self.doubts(&mut area, &readings);
        let large: Vec<Readout> = machine
            .large
            .iter()
            .map(|channel| Readout::of(channel, &readings))
            .collect();
        let spare = if area.height > 24 { 14 } else { 2 };
        self.readouts(&mut area, &large, spare);

        let is_small = |channel: &Channel| {
            !machine.large.contains(channel) && !monitor.link.protocol.is_hidden(channel)
        };
        let small = machine
            .channels()
            .into_iter()
            .filter(|channel| is_small(channel) && readings.live(channel).is_some());
        let small: Vec<String> = small
            .map(|channel| reading(&channel, &readings).1)
            .collect();
        let columns = usize::from(area.width / 22).clamp(1, 4);
        let rows = take_top(&mut area, small.len().div_ceil(columns));
        for (row, texts) in rows.rows().zip(small.chunks(columns)) {
            for (cell, text) in Layout::horizontal(vec![Fill(1); columns])
                .split(row)
                .iter()
                .zip(texts)
            {
                self.word(&mut { *cell }, text, theme::text(Tone::Plain), None);
            }
        }
        let traces = machine
            .trend
            .iter()
            .map(|channel| (channel.clone(), monitor.trace(channel, TREND_SPAN)));
        self.plot(area, &trend(traces, TREND_SPAN.as_secs_f64()));
    }
}
