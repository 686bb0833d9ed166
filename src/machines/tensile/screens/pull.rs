//! Entering a specimen, and watching it being pulled.

use super::results::Results;
use crate::base::input;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::domain::readings::Channel;
use crate::domain::sop::{Answer, Move, Power};
use crate::domain::specimen::{Method, Section, Specimen};
use crate::machines::tensile::load_cell::{FORCE, TesterMonitor};
use crate::machines::tensile::report::calibration::doubt;
use crate::machines::tensile::rules::guard::Tester;
use crate::machines::tensile::service::TensileRequest;
use crate::records::OpenRun;
use crate::records::machines::tensile::Test;
use crate::ui::prelude::*;
use crate::ui::screens::run::{self, move_request};
use crate::ui::widgets::panel::Readout;

fn series<'a>(open: &'a OpenRun, view: &View<'a>) -> impl Iterator<Item = &'a Test> + use<'a> {
    view.open_items
        .tests
        .iter()
        .filter(|test| test.setup.run == open.run.id)
}

pub fn method_field(method: Method) -> Field {
    Field::choice(
        t!("field.method"),
        Method::ALL.map(Method::label),
        method as usize,
    )
}

pub fn section_field(section: Option<Section>) -> Field {
    Field::filled(format!("{}, mm", t!("field.section")), or_empty(section))
        .hint(t!("pull.section_hint"))
}

/// The next specimen of a series is offered as like the last.
pub fn enter_specimen(open: &OpenRun, view: &View<'_>) -> Command {
    let first = Specimen {
        method: Method::Composite,
        gauge_length_mm: Some(138.0),
        ..Specimen::default()
    };
    let last = series(open, view)
        .last()
        .map_or(first, |test| test.setup.specimen.clone());
    let fields = [
        Field::filled(
            t!("field.name"),
            format!("{}-{}", open.run.id, open.run.round),
        ),
        Field::choice(t!("pull.coupon"), Section::D3039_COUPONS, 0).hint(t!("pull.coupon_hint")),
        section_field(last.section),
        Field::filled(
            format!("{}, mm", t!("field.gauge_length")),
            or_empty(last.gauge_length_mm),
        )
        .hint(t!("pull.gauge_hint")),
        method_field(last.method),
        Field::filled(t!("pull.expected"), or_empty(last.expected_mpa))
            .hint(t!("pull.expected_hint")),
    ];
    let (make, title) = (move_request(&open.run), t!("pull.specimen"));
    let form = Form::new(
        &title,
        fields,
        move |[name, coupon, section, length, method, expected], view| {
            let specimen = Specimen {
                name: name.text(),
                method: Method::ALL[method.index()],
                section: Some(
                    section
                        .optional(Section::parse)?
                        .unwrap_or(Section::D3039_COUPONS[coupon.index()]),
                ),
                gauge_length_mm: length.optional(input::positive)?,
                expected_mpa: expected.optional(input::positive)?,
            };
            let warning = view
                .machine
                .part::<Tester>()
                .copied()
                .and_then(|tester| specimen.too_strong(tester.alarm_n()));
            let enter = move || Action::ask(make(Move::Answer(Answer::Specimen(specimen.clone()))));
            Ok(match warning {
                Some(why) => Form::confirm(t!("pull.specimen"), t!("pull.anyway"), enter)
                    .with_paragraph(Tone::Alarm, why)
                    .into(),
                None => enter(),
            })
        },
    );
    Command::enter(title, form)
}

pub fn tare(view: &View<'_>) -> Command {
    Command::new(
        't',
        t!("pull.tare"),
        Action::ask(TensileRequest::Tare(view.machine.id.clone())),
    )
}

pub fn results(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    series(open, view)
        .last()
        .map(|test| Command::new('v', t!("pull.results"), Results::open(test.setup.id)))
        .into_iter()
        .collect()
}

pub fn draw_series(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let line = |test: &Test| {
        let peak = test.closing.as_ref().map_or(0.0, |closing| closing.peak_n);
        let strength =
            test.setup.specimen.section.map(|section| {
                format!(", {} MPa", input::significant(peak / section.area_mm2(), 4))
            });
        format!(
            "{}: {}, {} N{}",
            test.setup.specimen.name,
            test.ending().label(),
            input::significant(peak, 4),
            or_empty(strength)
        )
    };
    let mut document = Document::default();
    document.items(t!("result.series"), series(open, view).map(line));
    if document.parts.is_empty() {
        document.paragraph(Tone::Warning, t!("pull.nothing"));
    }
    canvas.put_document(&mut area, &document);
}

pub fn draw(view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let monitor = view.links.monitor(&view.machine.id);
    let Some((readings, live)) =
        monitor.and_then(|monitor| Some((monitor.readings(), monitor.live_pull()?)))
    else {
        canvas.paragraph(&mut area, Tone::Alarm, t!("pull.not_recording"));
        return canvas.panel(area, view.machine, view);
    };
    let (force, extension) = (Channel::new(FORCE), Channel::new("extension_mm"));
    let correction = live
        .setup
        .calibration
        .as_ref()
        .map(|calibration| calibration.line);
    let mut load = Readout::of(&force, &readings);
    load.digits = readings
        .live(&force)
        .zip(correction)
        .map_or(
            load.digits,
            |(shown, line)| Ok(force.digits(line.at(shown))),
        );
    if live.progress.broken {
        canvas.banner(&mut area, Tone::Alarm, &t!("pull.press_off"));
    }
    let peak = Readout {
        label: t!("pull.peak"),
        unit: "N",
        digits: Ok(force.digits(live.progress.peak_n)),
    };
    let travel = Readout {
        label: "ΔL".into(),
        ..Readout::of(&extension, &readings)
    };
    if area.height < 24 {
        canvas.readouts(&mut area, &[load], 9);
        let [peak, travel] = [peak, travel].map(
            |Readout {
                 label,
                 unit,
                 digits,
             }| {
                format!("{label} {} {unit}", digits.unwrap_or_else(|_| "---".into()))
            },
        );
        canvas.paragraph(&mut area, Tone::Plain, format!("{peak}   {travel}"));
    } else {
        canvas.readouts(&mut area, &[load, peak, travel], 16);
        doubt(live.setup.calibration.as_ref(), view.open_items.today)
            .into_iter()
            .for_each(|why| canvas.paragraph(&mut area, Tone::Warning, why));
    }
    let series = vec![Series::new(
        &live.setup.specimen.name,
        Stroke::Curve,
        live.curve,
    )];
    canvas.plot(
        area,
        &Plot {
            x_label: "mm".into(),
            y_label: "N".into(),
            series,
            ..Plot::default()
        },
    );
}

/// While the specimen still bears a load, a stray Enter must not end its curve.
pub fn end_unbroken(open: &OpenRun, view: &View<'_>) -> Option<Command> {
    open.step().filter(|step| step.power == Some(Power::Off))?;
    view.links
        .readings(&open.run.machine)
        .filter(|readings| readings.running)?;
    let make = run::move_request(&open.run);
    let question = t!("pull.still_loaded");
    let form = Form::confirm(t!("pull.test"), question, move || {
        Action::ask(make(Move::Answer(Answer::Done)))
    });
    Some(Command::enter(t!("key.confirm"), form))
}
