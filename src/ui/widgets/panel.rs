//! A machine's live readings: large digits, the rest in small, and a trend.

use std::time::Duration;

pub use super::readout::Readout;
use crate::base::clock;
use crate::config::Machine;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::domain::readings::{Channel, LinkState, Readings, Trace, Value};
use crate::ui::canvas::{Note, take_top};
use crate::ui::prelude::*;
use crate::ui::theme;

const TREND_SPAN: Duration = Duration::from_secs(60);
/// A longer silence than this breaks the line of a trend.
const TREND_GAP: Duration = Duration::from_secs(2);
/// A controller's states that the console has words of its own for.
const ORDINARY_STATES: [&str; 2] = ["Idle", "Run"];

/// A panel that is higher than this keeps room for a trend below the large digits.
const TALL_PANEL_HEIGHT: u16 = 24;
const SPARE_ROWS_IF_TALL: usize = 14;
const SPARE_ROWS_IF_SHORT: usize = 2;
const SMALL_READING_WIDTH: u16 = 22;
const MAX_SMALL_COLUMNS: usize = 4;

/// One word for the machine's state. The worst thing that is true of it wins.
pub fn status(machine: &Machine, view: &View<'_>) -> Note {
    if view.open_items.locks_on(&machine.id).next().is_some() {
        return (Tone::Alarm, t!("status.locked"));
    }
    let mut faults = view.open_items.faults_on(&machine.id);
    let has_active_fault = faults.any(|fault| fault.is_active());
    let Some(readings) = view.links.readings(&machine.id) else {
        return if has_active_fault {
            (Tone::Alarm, t!("status.fault"))
        } else {
            (Tone::Plain, t!("status.no_port"))
        };
    };
    if readings.link != LinkState::Up {
        (Tone::Warning, readings.link.label().to_string())
    } else if has_active_fault || !readings.alarms.is_empty() {
        (Tone::Alarm, t!("status.fault"))
    } else if let Some(state) = readings.state
        && !ORDINARY_STATES.contains(&state.as_str())
    {
        (Tone::Plain, state)
    } else if !readings.all_reported {
        (Tone::Warning, t!("status.partly"))
    } else if readings.running {
        (Tone::Plain, t!("status.running"))
    } else {
        (Tone::Plain, t!("status.idle"))
    }
}

/// A reading in words. A stale one has its age.
pub fn reading(channel: &Channel, readings: &Readings) -> Note {
    let (label, factor) = readings.presentation(channel);
    match readings.values.get(channel) {
        Some(Value::Live(value)) => {
            let is_unsure = readings.is_position_unknown() && channel.unit() == "mm";
            let mark = if is_unsure { "?" } else { "" };
            let value = channel.with_unit(value * factor);
            (Tone::Plain, format!("{label}{mark} {value}"))
        }
        Some(Value::Stale { last, age }) => {
            let age = clock::span(age.as_secs() as i64);
            let last = channel.digits(last * factor);
            let words = t!("status.stale", label = label, age = age, last = last);
            (Tone::Warning, words)
        }
        None => (Tone::Quiet, format!("{label} ---")),
    }
}

/// A graph of the last `span` of each trace, from its latest gap on.
pub fn trend(traces: impl IntoIterator<Item = (Channel, Trace)>, span: Duration) -> Plot {
    let mut plot = Plot {
        x_label: "s".into(),
        x_span: Some([-span.as_secs_f64(), 0.0]),
        ..Plot::default()
    };
    for (channel, trace) in traces {
        plot.y_label = channel.unit().into();
        let since_last_gap = trace
            .chunk_by(|(earlier, _), (later, _)| later - earlier < TREND_GAP.as_secs_f64())
            .next_back()
            .unwrap_or_default();
        let series = Series::new(channel.label(), Stroke::Curve, since_last_gap.to_vec());
        plot.series.push(series);
    }
    plot
}

/// The live readings that are not shown in large digits.
fn small_readings(machine: &Machine, readings: &Readings) -> Vec<String> {
    let mut texts = Vec::new();
    for channel in machine.channels() {
        let is_hidden = machine
            .protocol()
            .is_some_and(|protocol| protocol.is_hidden(&channel));
        let is_large = machine.large.contains(&channel);
        if !is_hidden && !is_large && readings.live(&channel).is_some() {
            let (_, words) = reading(&channel, readings);
            texts.push(words);
        }
    }
    texts
}

impl Canvas<'_> {
    /// Draws nothing for a machine with no port.
    pub fn panel(&mut self, mut area: Rect, machine: &Machine, view: &View<'_>) {
        let Some(monitor) = view.links.monitor(&machine.id) else {
            return;
        };
        let readings = monitor.readings();
        self.reading_warnings(&mut area, &readings);

        let large: Vec<Readout> = machine
            .large
            .iter()
            .map(|channel| Readout::of(channel, &readings))
            .collect();
        let spare_rows = if area.height > TALL_PANEL_HEIGHT {
            SPARE_ROWS_IF_TALL
        } else {
            SPARE_ROWS_IF_SHORT
        };
        self.readouts(&mut area, &large, spare_rows);
        self.grid(&mut area, &small_readings(machine, &readings));

        let traces = machine
            .trend
            .iter()
            .map(|channel| (channel.clone(), monitor.trace(channel, TREND_SPAN)));
        self.plot(area, &trend(traces, TREND_SPAN));
    }

    /// Warns of why the readings cannot be taken at face value, and takes the rows used off the area.
    pub fn reading_warnings(&mut self, area: &mut Rect, readings: &Readings) {
        if let Some(why) = &readings.trouble {
            self.paragraph(area, Tone::Warning, why);
        }
        if readings.is_position_unknown() && readings.link == LinkState::Up {
            self.paragraph(area, Tone::Warning, t!("live.position_unknown"));
        }
    }

    /// Writes short texts in as many columns as fit, and takes the rows used off the area.
    fn grid(&mut self, area: &mut Rect, texts: &[String]) {
        let columns = usize::from(area.width / SMALL_READING_WIDTH).clamp(1, MAX_SMALL_COLUMNS);
        let layout = Layout::horizontal(vec![Fill(1); columns]);
        for row_texts in texts.chunks(columns) {
            let cells = layout.split(take_top(area, 1));
            for (mut cell, text) in cells.iter().copied().zip(row_texts) {
                self.label(&mut cell, text, theme::PLAIN);
            }
        }
    }
}
