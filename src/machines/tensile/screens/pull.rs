//! The steps of a pull: the tare, the live curve, and the series so far.

use super::results::Results;
use crate::base::input::significant;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::domain::readings::{Channel, Readings};
use crate::domain::sop::{Answer, Move, Power};
use crate::machines::tensile::load_cell::{EXTENSION, FORCE, LivePull, TesterMonitor};
use crate::machines::tensile::report::calibration::validity_warning;
use crate::machines::tensile::rules::property::DIGITS;
use crate::machines::tensile::service::TensileRequest;
use crate::records::OpenRun;
use crate::records::machines::tensile::Test;
use crate::ui::prelude::*;
use crate::ui::screens::run::move_request;
use crate::ui::widgets::panel::Readout;

/// In fewer rows than this, only the load is shown in large digits.
const ROWS_FOR_ALL_READOUTS: u16 = 24;
const ONE_READOUT_ROWS: usize = 9;
const ALL_READOUTS_ROWS: usize = 16;

/// The tests that a run has made so far.
pub fn tests_of<'a>(open: &OpenRun, view: &View<'a>) -> Vec<&'a Test> {
    let tests = view.open_items.tests.iter();
    tests.filter(|test| test.setup.run == open.run.id).collect()
}

pub fn tare_command(view: &View<'_>) -> Command {
    let request = TensileRequest::Tare(view.machine.id.clone());
    Command::new('t', t!("pull.tare"), Action::ask(request))
}

/// Opens the results of the run's last test.
pub fn results_command(open: &OpenRun, view: &View<'_>) -> Option<Command> {
    let test = tests_of(open, view).last()?.setup.id;
    Some(Command::new('v', t!("pull.results"), Results::open(test)))
}

/// While the specimen still bears a load, a stray Enter must not end its curve.
pub fn end_unbroken_command(open: &OpenRun, view: &View<'_>) -> Option<Command> {
    let switches_off = open.step()?.power == Some(Power::Off);
    if !switches_off || !view.links.readings(&open.run.machine)?.running {
        return None;
    }
    let request_for = move_request(&open.run);
    let end_test = move || Action::ask(request_for(Move::Answer(Answer::Done)));
    let form = Form::confirm(t!("pull.test"), t!("pull.still_loaded"), end_test);
    Some(Command::enter(t!("key.confirm"), form))
}

fn summary(test: &Test) -> String {
    let specimen = &test.setup.specimen;
    let peak = test.peak().unwrap_or_default();
    let force = significant(peak.0, DIGITS);
    let mut line = format!("{}: {}, {force} N", specimen.name, test.ending().label());
    if let Some(section) = specimen.section {
        let strength = peak / section.area();
        line.push_str(&format!(", {} MPa", significant(strength.0, DIGITS)));
    }
    line
}

pub fn draw_series(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let tests = tests_of(open, view);
    let mut document = Document::default();
    if tests.is_empty() {
        document.paragraph(Tone::Warning, t!("pull.nothing"));
    } else {
        document.items(t!("result.series"), tests.into_iter().map(summary));
    }
    canvas.put_document(&mut area, &document);
}

/// The load, with the test's calibration applied.
fn load_readout(live: &LivePull, readings: &Readings) -> Readout {
    let channel = Channel::new(FORCE);
    let mut readout = Readout::of(&channel, readings);
    if let Some(calibration) = &live.setup.calibration
        && let Some(indicated) = readings.live(&channel)
    {
        readout.digits = Ok(channel.digits(calibration.line.y_at(indicated)));
    }
    readout
}

fn as_text(readout: Readout) -> String {
    let digits = readout.digits.unwrap_or_else(|_| "---".into());
    format!("{} {digits} {}", readout.label, readout.unit)
}

/// The readings and the curve of the pull under way.
pub fn draw_live(_: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let monitor = view.links.monitor(&view.machine.id);
    let live = monitor.as_ref().and_then(|monitor| monitor.live_pull());
    let (Some(monitor), Some(live)) = (monitor, live) else {
        canvas.paragraph(&mut area, Tone::Alarm, t!("pull.not_recording"));
        canvas.panel(area, view.machine, view);
        return;
    };
    if live.progress.is_broken {
        canvas.banner(&mut area, Tone::Alarm, &t!("pull.press_off"));
    }

    let readings = monitor.readings();
    let load = load_readout(&live, &readings);
    let peak = Readout {
        label: t!("pull.peak"),
        unit: "N",
        digits: Ok(Channel::new(FORCE).digits(live.progress.peak.0)),
    };
    let travel = Readout {
        label: "ΔL".into(),
        ..Readout::of(&Channel::new(EXTENSION), &readings)
    };
    if area.height < ROWS_FOR_ALL_READOUTS {
        canvas.readouts(&mut area, &[load], ONE_READOUT_ROWS);
        let line = format!("{}   {}", as_text(peak), as_text(travel));
        canvas.paragraph(&mut area, Tone::Plain, line);
    } else {
        canvas.readouts(&mut area, &[load, peak, travel], ALL_READOUTS_ROWS);
        let calibration = live.setup.calibration.as_ref();
        if let Some(warning) = validity_warning(calibration, view.open_items.today) {
            canvas.paragraph(&mut area, Tone::Warning, warning);
        }
    }

    let curve = Series::new(&live.setup.specimen.name, Stroke::Curve, live.plot);
    let plot = Plot {
        x_label: "mm".into(),
        y_label: "N".into(),
        series: vec![curve],
        ..Plot::default()
    };
    canvas.plot(area, &plot);
}
