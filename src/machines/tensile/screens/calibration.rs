//! Taking calibration points from the live machine, and the calibrations that were entered.

use crate::base::error::Error;
use crate::base::input;
use crate::base::quantities::NEWTONS_PER_KGF;
use crate::domain::readings::Channel;
use crate::domain::sop::Finding;
use crate::machines::tensile::load_cell::FORCE;
use crate::machines::tensile::report::calibration::{certificate, doubt, figures, residuals};
use crate::machines::tensile::rules::calibration::{self, Assessment};
use crate::machines::tensile::rules::guard::Tester;
use crate::machines::tensile::service::{TensileQuery, TensileRequest};
use crate::machines::tensile::tool::Tool;
use crate::records::OpenRun;
use crate::records::machines::calibration::{Calibration, Line, Point};
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::procedures;
use crate::ui::widgets::panel::Readout;

fn points(open: &OpenRun, view: &View<'_>) -> Vec<Point> {
    view.open_items
        .points
        .iter()
        .filter(|point| point.run == open.run.id)
        .cloned()
        .collect()
}

/// Kilograms, as a scale shows them, unless it ends in N.
fn reference_n(text: &str) -> Result<f64, Error> {
    let text = text.to_lowercase();
    match text.strip_suffix('n') {
        Some(newtons) => input::number(newtons),
        None => Ok(input::number(text.trim_end_matches(['k', 'g', 'f']))? * NEWTONS_PER_KGF),
    }
}

pub fn commands(tool: Tool, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let run = open.run.id;
    if tool == Tool::Calibrate {
        let (title, taken) = (t!("calibration.enter"), points(open, view));
        let form = Form::new(
            &title,
            [Field::choice(
                t!("calibration.reference"),
                calibration::scales(&taken),
                0,
            )],
            move |[scale], _| {
                Ok(Action::ask(TensileRequest::Calibrate {
                    run,
                    scale: scale.text(),
                }))
            },
        );
        return vec![Command::new('e', title, form)];
    }
    let title = t!("calibration.take");
    let field = Field::blank(format!("{}, kg", t!("calibration.reference")))
        .hint(t!("calibration.take_hint"));
    let form = Form::new(&title, [field], move |[reference], _| {
        Ok(Action::ask(TensileRequest::TakePoint {
            run,
            reference_n: reference.read(reference_n)?,
        }))
    });
    vec![
        Command::new('t', title, form),
        Command::new(
            'd',
            t!("calibration.drop"),
            Action::ask(TensileRequest::DropPoint(run)),
        ),
    ]
}

pub fn draw(tool: Tool, open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let (taken, current) = (
        points(open, view),
        open.found_by(Tool::Scale).map(Finding::describe),
    );
    let entered = view
        .open_items
        .calibrations
        .get(&open.run.machine)
        .filter(|calibration| calibration.run == open.run.id);
    let verifying = tool == Tool::Verify || (tool == Tool::Fit && entered.is_some());
    let scales: Vec<Option<&str>> = match tool {
        _ if verifying => vec![None],
        Tool::Points => vec![Some(current.as_deref().unwrap_or("-"))],
        _ => calibration::scales(&taken).into_iter().map(Some).collect(),
    };
    if let Some(readings) = view
        .links
        .readings(&open.run.machine)
        .filter(|_| matches!(tool, Tool::Points | Tool::Verify))
    {
        canvas.readouts(
            &mut area,
            &[Readout::of(&Channel::new(FORCE), &readings)],
            9,
        );
    }
    let correction = entered
        .filter(|_| verifying)
        .map_or(Line::IDENTITY, |calibration| calibration.line);
    let (mut document, mut graph) = (Document::default(), None);
    for scale in &scales {
        let pairs = calibration::pairs(&taken, *scale, correction);
        document.heading(format!(
            "{} (n = {})",
            scale.map_or_else(|| t!("calibration.verified"), String::from),
            pairs.len()
        ));
        match Assessment::of(
            pairs,
            view.machine
                .part::<Tester>()
                .copied()
                .and_then(|tester| tester.resolution_n),
        ) {
            Ok(found) => {
                document.facts(figures(&found));
                graph = Some(residuals(&found)).filter(|_| scales.len() == 1);
            }
            Err(why) => document.paragraph(Tone::Quiet, why),
        }
    }
    let [text, below] = Layout::vertical([
        Length(if graph.is_some() { 12 } else { area.height }),
        Fill(1),
    ])
    .areas(area);
    canvas.document(text, &document);
    graph.iter().for_each(|graph| canvas.plot(below, graph));
}

pub struct Calibrations;

impl Page for Calibrations {
    fn title(&self, _: &View<'_>) -> String {
        t!("calibration.title")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(TensileQuery::Calibrations(view.machine.id.clone()).into())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let open = view
            .chosen(view.rows::<(Calibration, Vec<Point>)>())
            .map(|chosen| {
                Command::enter(t!("key.open"), Action::open(Certificate(chosen.clone())))
            });
        open.into_iter()
            .chain(procedures::with_tool(Tool::Calibrate, 'n', view))
            .collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        doubt(
            view.open_items.calibrations.get(&view.machine.id),
            view.open_items.today,
        )
        .into_iter()
        .for_each(|why| canvas.paragraph(&mut area, Tone::Warning, why));
        let entered = view
            .rows::<(Calibration, Vec<Point>)>()
            .iter()
            .map(|(calibration, _)| calibration);
        canvas.list(
            area,
            &listing(entered, view.render_context()),
            &t!("calibration.how"),
        );
    }
}

struct Certificate((Calibration, Vec<Point>));

impl Page for Certificate {
    fn title(&self, view: &View<'_>) -> String {
        certificate(&self.0, view.render_context()).title
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        let entered = self.0.clone();
        vec![Command::new(
            'x',
            t!("key.print"),
            Action::Later(Box::new(move |view| {
                export::html(
                    "calibration",
                    &certificate(&entered, view.render_context()),
                    view,
                )
            })),
        )]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.document(area, &certificate(&self.0, view.render_context()));
    }
}
