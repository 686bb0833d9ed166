//! Past runs of procedures.

use super::filter;
use super::run::RunPage;
use crate::documents::exports;
use crate::domain::sop::Run;
use crate::records::query::{RunFilter, RunOutcome, RunRecord};
use crate::ui::export::{self, TABLE_EXTENSIONS};
use crate::ui::prelude::*;

const OUTCOMES: [RunOutcome; 4] = [
    RunOutcome::Completed,
    RunOutcome::Failed,
    RunOutcome::Aborted,
    RunOutcome::Deviated,
];

/// The list of runs, with its filter.
#[derive(Default)]
pub struct RunsPage {
    filter: RunFilter,
}

fn outcome_field(chosen: Option<RunOutcome>) -> Field {
    // In the order of `OUTCOMES`.
    let labels = [
        t!("run.completed"),
        t!("run.failed"),
        t!("run.aborted"),
        t!("run.deviations").to_lowercase(),
    ];
    let chosen = OUTCOMES.iter().position(|outcome| Some(*outcome) == chosen);
    Field::filter(t!("field.state"), labels, chosen)
}

impl RunsPage {
    fn filter_command(&self, view: &View<'_>) -> Command {
        let old = &self.filter;
        let procedures = view.shop.procedures.iter();
        let ids: Vec<String> = procedures.map(|procedure| procedure.id.clone()).collect();
        let chosen_id = ids.iter().position(|id| Some(id) == old.procedure.as_ref());
        let fields = [
            outcome_field(old.outcome),
            Field::filter(t!("field.procedure"), &ids, chosen_id),
            Field::filled(t!("field.operator"), or_empty(old.operator.as_ref())),
        ];
        filter::command(&old.scope, fields, view, move |scope, fields| {
            let [outcome, procedure, operator] = fields;
            let filter = RunFilter {
                scope,
                outcome: outcome.among(&OUTCOMES),
                procedure: procedure.among(&ids),
                operator: Some(operator.text()).filter(|name| !name.is_empty()),
            };
            Ok(Self { filter })
        })
    }

    /// One table of the runs, and one of all their steps.
    fn export_command(&self) -> Command {
        let query = Query::RunRecords(self.filter.clone());
        export::command(TABLE_EXTENSIONS, move |extension, _| {
            Action::ask_then(query.clone(), move |records: &Vec<RunRecord>, view| {
                let runs = records.iter().map(|record| &record.header.run);
                let tables = vec![
                    exports::table(runs, view.render_context()),
                    exports::table(&exports::step_rows(records), view.render_context()),
                ];
                export::tables("runs", extension, tables, view)
            })
        })
    }
}

impl Page for RunsPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("history.title")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Runs(RunFilter {
            scope: filter::on_screen(&self.filter.scope),
            ..self.filter.clone()
        }))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(run) = view.chosen(view.rows::<Run>()) {
            commands.push(Command::enter(
                t!("key.open"),
                Action::open(RunPage(run.id)),
            ));
        }
        commands.push(self.filter_command(view));
        commands.push(self.export_command());
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let runs = view.rows::<Run>();
        let is_filtered = self.filter != RunFilter::default();
        filter::draw_note(is_filtered, runs.len(), canvas, &mut area);
        canvas.list(area, &listing(runs, view.render_context()), &t!("run.none"));
    }
}
