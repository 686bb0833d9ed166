//! The calibrations that have been entered, and the certificate of each.

use crate::machines::tensile::report::calibration::{certificate, validity_warning};
use crate::machines::tensile::service::{CalibrationRecord, TensileQuery};
use crate::machines::tensile::tool::Tool;
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::procedures;

/// The tab that lists the chosen tester's calibrations.
pub struct Calibrations;

impl Page for Calibrations {
    fn title(&self, _: &View<'_>) -> String {
        t!("calibration.title")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(TensileQuery::Calibrations(view.machine.id.clone()).into())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(record) = view.chosen(view.rows::<CalibrationRecord>()) {
            let open = Action::open(Certificate(record.clone()));
            commands.push(Command::enter(t!("key.open"), open));
        }
        commands.extend(procedures::with_tool(Tool::Calibrate, 'n', view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let in_force = view.open_items.calibrations.get(&view.machine.id);
        if let Some(warning) = validity_warning(in_force, view.open_items.today) {
            canvas.paragraph(&mut area, Tone::Warning, warning);
        }
        let records = view.rows::<CalibrationRecord>().iter();
        let calibrations = records.map(|record| &record.calibration);
        let list = listing(calibrations, view.render_context());
        canvas.list(area, &list, &t!("calibration.how"));
    }
}

struct Certificate(CalibrationRecord);

impl Page for Certificate {
    fn title(&self, view: &View<'_>) -> String {
        certificate(&self.0, view.render_context()).title
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        let record = self.0.clone();
        let print = Action::Later(Box::new(move |view| {
            let document = certificate(&record, view.render_context());
            export::html("calibration", &document, view)
        }));
        vec![Command::new('x', t!("key.print"), print)]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.document(area, &certificate(&self.0, view.render_context()));
    }
}
