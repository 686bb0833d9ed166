//! The Pareto chart of faults, with downtime, MTBF and MTTR.

use crate::base::ids::MachineId;
use crate::base::input;
use crate::documents::exports;
use crate::domain::faults::statistics::Statistics;
use crate::ui::export;
use crate::ui::prelude::*;

pub struct Pareto {
    machine: Option<MachineId>,
    days: u32,
}

impl Default for Pareto {
    fn default() -> Self {
        Self {
            machine: None,
            days: 30,
        }
    }
}

impl Page for Pareto {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.statistics")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Statistics {
            machine: self.machine.clone(),
            days: self.days,
        })
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let machines = &view.shop.machines;
        let fields = [
            Field::filter(
                t!("field.machine"),
                machines.iter().map(|machine| &machine.name),
                machines
                    .iter()
                    .position(|machine| Some(&machine.id) == self.machine.as_ref()),
            ),
            Field::filled(t!("field.days"), self.days),
        ];
        let filter = Form::new(t!("key.filter"), fields, |[machine, days], view| {
            Ok(Action::replace(Self {
                machine: machine.among(&view.shop.machines).map(|machine| machine.id),
                days: days.read(input::whole)?,
            }))
        });
        let export = export::command(&["xlsx", "csv"], |ending, view| {
            let tables = |all: &Statistics| {
                vec![
                    exports::table(&all.pareto, view.render_context()),
                    exports::table(&all.machines, view.render_context()),
                ]
            };
            export::tables(
                "statistics",
                ending,
                view.answer().map(tables).unwrap_or_default(),
                view,
            )
        });
        vec![Command::new('/', t!("key.filter"), filter), export]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(Statistics {
            pareto, machines, ..
        }) = view.answer()
        else {
            return;
        };
        let mut chart = listing(pareto, view.render_context());
        let (most, longest) = (
            pareto.first().map_or(1, |share| share.faults),
            usize::from(area.width).saturating_sub(66).clamp(4, 60),
        );
        chart.headings.insert(1, String::new());
        for ((_, cells), share) in chart.rows.iter_mut().zip(pareto) {
            cells.insert(
                1,
                "■".repeat((share.faults * longest).div_ceil(most.max(1))),
            );
        }
        let mut document = Document::default();
        document.table(t!("stats.pareto", n = self.days), chart);
        document.table(
            t!("stats.reliability"),
            listing(machines, view.render_context()),
        );
        document.paragraph(Tone::Quiet, t!("stats.meaning"));
        canvas.document(area, &document);
    }
}
