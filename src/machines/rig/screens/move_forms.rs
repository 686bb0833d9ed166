//! The jog screen's forms: referencing an axis, going to a position, and drawing.

use super::pen_position;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::input;
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::rig::driver::{Leg, Settings};
use crate::machines::rig::rules::figures::{Figure, TEST_LINES, TEST_SPEED};
use crate::machines::rig::service::RigRequest;
use crate::ui::prelude::*;

/// A figure starts where the pen stands, and that is not known.
#[derive(Debug)]
struct NoPenPosition;

impl UserError for NoPenPosition {
    fn code(&self) -> ErrorCode {
        ErrorCode::LinkDown
    }

    fn describe(&self) -> Text {
        msg!("live.unheard")
    }
}

fn axis_field(settings: &Settings) -> Field {
    let names = settings.axes.iter().map(|axis| &axis.name);
    Field::choice(t!("rig.axis"), names, 0)
}

fn read_length(field: &Field) -> Result<Millimetres, Error> {
    field.read(input::number).map(Millimetres)
}

/// Nothing moves on a key that only fills in a form.
fn confirm_move(legs: Vec<Leg>, speed: Rpm, view: &View<'_>) -> Result<Action, Error> {
    let axes = &Settings::of(view.machine)?.axes;
    let mut targets = Vec::new();
    for leg in &legs {
        let name = or_empty(axes.get(leg.axis).map(|axis| &axis.name));
        targets.push(format!("{name} → {} mm", leg.target.rounded(2)));
    }
    let question = format!("{}; {speed} rpm", targets.join(", "));
    let form = view
        .confirm(t!("key.start"), question, RigRequest::Go { legs, speed })
        .with_paragraph(Tone::Warning, t!("job.way_clear"));
    Ok(form.into())
}

fn confirm_figure(figure: Figure, speed: Rpm, view: &View<'_>) -> Result<Action, Error> {
    let start = pen_position(view).ok_or(NoPenPosition)?;
    confirm_move(figure.legs(start), speed, view)
}

pub fn reference(settings: &Settings) -> Command {
    let title = t!("rig.reference");
    let position = Field::blank("mm").hint(t!("rig.reference_hint"));
    let fields = [axis_field(settings), position];
    let form = Form::new(&title, fields, |[axis, position], view| {
        Ok(view.ask(RigRequest::Reference {
            axis: axis.text(),
            position: read_length(position)?,
        }))
    });
    Command::new('z', title, form)
}

pub fn go_to(settings: &Settings, speed: Rpm) -> Command {
    let title = t!("rig.go_to");
    let fields = [axis_field(settings), Field::blank("mm")];
    let form = Form::new(&title, fields, move |[axis, target], view| {
        let leg = Leg {
            axis: axis.index(),
            target: read_length(target)?,
        };
        confirm_move(vec![leg], speed, view)
    });
    Command::new('g', title, form)
}

pub fn test_line() -> Command {
    let title = t!("rig.test_line");
    let fields = [Field::choice(&title, ["X 30 mm", "Y 100 mm"], 0)];
    let form = Form::new(&title, fields, |[line], view| {
        confirm_figure(TEST_LINES[line.index()], TEST_SPEED, view)
    });
    Command::new('l', title, form)
}

pub fn rectangle(speed: Rpm) -> Command {
    let title = t!("rig.rectangle");
    let fields = [Field::filled("X, mm", 20), Field::filled("Y, mm", 30)];
    let form = Form::new(&title, fields, move |[width, height], view| {
        let figure = Figure::Rectangle {
            width: read_length(width)?,
            height: read_length(height)?,
        };
        confirm_figure(figure, speed, view)
    });
    Command::new('b', title, form)
}
