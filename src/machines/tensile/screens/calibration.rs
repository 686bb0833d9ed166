//! The steps of a calibration: taking points from the live machine, and entering their line.

use crate::base::error::{Error, UserError};
use crate::base::ids::RunId;
use crate::base::input;
use crate::base::quantities::{NEWTONS_PER_KGF, Newtons};
use crate::domain::readings::Channel;
use crate::machines::tensile::load_cell::FORCE;
use crate::machines::tensile::report::calibration::{figures, residual_plot};
use crate::machines::tensile::rules::calibration::{Assessment, Pair, pairs, scales};
use crate::machines::tensile::rules::tester::Tester;
use crate::machines::tensile::service::TensileRequest;
use crate::machines::tensile::tool::{Tool, current_scale};
use crate::records::OpenRun;
use crate::records::machines::calibration::{Line, Point};
use crate::ui::prelude::*;
use crate::ui::widgets::panel::Readout;

const READOUT_ROWS: usize = 9;
/// The figures take this many rows above their plot.
const FIGURE_ROWS: u16 = 12;

fn points_of(open: &OpenRun, view: &View<'_>) -> Vec<Point> {
    let mut points = view.open_items.points.clone();
    points.retain(|point| point.run == open.run.id);
    points
}

/// Kilograms, as a scale shows them, unless it ends in N.
fn parse_reference(text: &str) -> Result<Newtons, Error> {
    let text = text.to_lowercase();
    if let Some(newtons) = text.strip_suffix('n') {
        return Ok(Newtons(input::number(newtons)?));
    }
    let kilograms = input::number(text.trim_end_matches(['k', 'g', 'f']))?;
    Ok(Newtons(kilograms * NEWTONS_PER_KGF))
}

/// Takes a point, or drops the last.
pub fn point_commands(run: RunId) -> Vec<Command> {
    let title = t!("calibration.take");
    let label = format!("{}, kg", t!("calibration.reference"));
    let field = Field::blank(label).hint(t!("calibration.take_hint"));
    let form = Form::new(&title, [field], move |[reference], _| {
        let reference = reference.read(parse_reference)?;
        Ok(Action::ask(TensileRequest::TakePoint { run, reference }))
    });
    let drop_point = Action::ask(TensileRequest::DropPoint(run));
    vec![
        Command::new('t', title, form),
        Command::new('d', t!("calibration.drop"), drop_point),
    ]
}

/// Asks which reference scale's line is to be put in force.
pub fn enter_command(open: &OpenRun, view: &View<'_>) -> Command {
    let run = open.run.id;
    let title = t!("calibration.enter");
    let points = points_of(open, view);
    let field = Field::choice(t!("calibration.reference"), scales(&points), 0);
    let form = Form::new(&title, [field], move |[scale], _| {
        let scale = scale.text();
        Ok(Action::ask(TensileRequest::Calibrate { run, scale }))
    });
    Command::new('e', title, form)
}

/// Points that are assessed together.
struct PointSet {
    name: String,
    pairs: Vec<Pair>,
}

/// The verification, the scale in use, or every scale, as the step needs.
fn sets_to_show(open: &OpenRun, view: &View<'_>) -> Vec<PointSet> {
    let points = points_of(open, view);
    let in_force = view.open_items.calibrations.get(&open.run.machine);
    let entered = in_force.filter(|calibration| calibration.run == open.run.id);
    let of_scale = |name: &str| PointSet {
        name: name.to_owned(),
        pairs: pairs(&points, Some(name), Line::IDENTITY),
    };
    let verification = |correction: Line| PointSet {
        name: t!("calibration.verified"),
        pairs: pairs(&points, None, correction),
    };
    match (open.tool(), entered) {
        (Some(Tool::Verify | Tool::Fit), Some(entered)) => vec![verification(entered.line)],
        (Some(Tool::Verify), None) => vec![verification(Line::IDENTITY)],
        (Some(Tool::Points), _) => vec![of_scale(&current_scale(open))],
        _ => scales(&points).into_iter().map(of_scale).collect(),
    }
}

pub fn draw(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let takes_points = matches!(open.tool(), Some(Tool::Points | Tool::Verify));
    if takes_points && let Some(readings) = view.links.readings(&open.run.machine) {
        let load = Readout::of(&Channel::new(FORCE), &readings);
        canvas.readouts(&mut area, &[load], READOUT_ROWS);
    }

    let tester = view.machine.part::<Tester>();
    let resolution_n = tester.and_then(|tester| Some(tester.resolution?.0));
    let sets = sets_to_show(open, view);
    let has_room_for_plot = sets.len() == 1;
    let mut document = Document::default();
    let mut plot = None;
    for set in sets {
        document.heading(format!("{} (n = {})", set.name, set.pairs.len()));
        match Assessment::of(set.pairs, resolution_n) {
            Ok(assessment) => {
                document.facts(figures(&assessment));
                if has_room_for_plot {
                    plot = Some(residual_plot(&assessment));
                }
            }
            Err(why) => document.paragraph(Tone::Quiet, why.describe()),
        }
    }

    let Some(plot) = plot else {
        canvas.document(area, &document);
        return;
    };
    let [above, below] = Layout::vertical([Length(FIGURE_ROWS), Fill(1)]).areas(area);
    canvas.document(above, &document);
    canvas.plot(below, &plot);
}
