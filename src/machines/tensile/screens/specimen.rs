//! Entering a specimen before it is pulled.

use super::pull::tests_of;
use crate::base::input;
use crate::base::quantities::{Megapascals, Millimetres};
use crate::domain::sop::{Answer, Move};
use crate::domain::specimen::{Method, Section, Specimen, parse_length};
use crate::machines::tensile::rules::tester::Tester;
use crate::records::OpenRun;
use crate::ui::prelude::*;
use crate::ui::screens::run::move_request;

/// The free length of a 250 mm D3039 coupon between its 56 mm tabs.
const DEFAULT_GAUGE_LENGTH: Millimetres = Millimetres(138.0);

pub fn method_field(method: Method) -> Field {
    let labels = Method::ALL.map(Method::label);
    Field::choice(t!("field.method"), labels, method as usize)
}

pub fn section_field(section: Option<Section>) -> Field {
    let label = format!("{}, mm", t!("field.section"));
    Field::filled(label, or_empty(section)).hint(t!("pull.section_hint"))
}

pub fn gauge_length_label() -> String {
    format!("{}, mm", t!("field.gauge_length"))
}

/// The next specimen of a series is offered as like the last.
fn fields(open: &OpenRun, view: &View<'_>) -> [Field; 6] {
    let template = match tests_of(open, view).last() {
        Some(test) => test.setup.specimen.clone(),
        None => Specimen {
            method: Method::Composite,
            gauge_length_mm: Some(DEFAULT_GAUGE_LENGTH),
            ..Specimen::default()
        },
    };
    let name = format!("{}-{}", open.run.id, open.run.round);
    let gauge_length = or_empty(template.gauge_length_mm);
    let expected = or_empty(template.expected_mpa);
    [
        Field::filled(t!("field.name"), name),
        Field::choice(t!("pull.coupon"), Section::D3039_COUPONS, 0).hint(t!("pull.coupon_hint")),
        section_field(template.section),
        Field::filled(gauge_length_label(), gauge_length).hint(t!("pull.gauge_hint")),
        method_field(template.method),
        Field::filled(t!("pull.expected"), expected).hint(t!("pull.expected_hint")),
    ]
}

/// A specimen that is too strong for the machine must be confirmed.
pub fn enter_command(open: &OpenRun, view: &View<'_>) -> Command {
    let title = t!("pull.specimen");
    let request_for = move_request(&open.run);
    let form = Form::new(&title, fields(open, view), move |answers, view| {
        let [name, coupon, section, gauge_length, method, expected] = answers;
        let coupon = Section::D3039_COUPONS[coupon.index()];
        let specimen = Specimen {
            name: name.text(),
            method: Method::ALL[method.index()],
            section: Some(section.optional(Section::parse)?.unwrap_or(coupon)),
            gauge_length_mm: gauge_length.optional(parse_length)?,
            expected_mpa: expected.optional(input::positive)?.map(Megapascals),
        };
        let tester = view.machine.part::<Tester>();
        let warning = tester.and_then(|tester| specimen.strength_warning(tester.alarm_load()));
        let enter = move || {
            let answer = Answer::Specimen(specimen.clone());
            Action::ask(request_for(Move::Answer(answer)))
        };
        let Some(warning) = warning else {
            return Ok(enter());
        };
        let question = Form::confirm(t!("pull.specimen"), t!("pull.anyway"), enter);
        Ok(question.with_paragraph(Tone::Alarm, warning).into())
    });
    Command::enter(title, form)
}
