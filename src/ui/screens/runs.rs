//! Past runs, and the trends of what they measured.

use super::filter;
use super::run::RunPage;
use crate::documents::exports;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::domain::sop::Run;
use crate::records::query::{RunFilter, RunOutcome, RunRecord};
use crate::records::tables::TrendPoint;
use crate::ui::export;
use crate::ui::prelude::*;

const OUTCOMES: [RunOutcome; 4] = [
    RunOutcome::Completed,
    RunOutcome::Failed,
    RunOutcome::Aborted,
    RunOutcome::Deviated,
];

#[derive(Default)]
pub struct Runs(RunFilter);

impl Page for Runs {
    fn title(&self, _: &View<'_>) -> String {
        t!("history.title")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Runs(RunFilter {
            scope: filter::on_screen(&self.0.scope),
            ..self.0.clone()
        }))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let ids: Vec<String> = view
            .shop
            .procedures
            .iter()
            .map(|procedure| procedure.id.clone())
            .collect();
        let outcomes = [
            t!("run.completed"),
            t!("run.failed"),
            t!("run.aborted"),
            t!("run.deviations").to_lowercase(),
        ];
        let fields = [
            Field::filter(
                t!("field.state"),
                outcomes,
                OUTCOMES
                    .iter()
                    .position(|outcome| Some(*outcome) == self.0.outcome),
            ),
            Field::filter(
                t!("field.procedure"),
                &ids,
                ids.iter()
                    .position(|id| Some(id) == self.0.procedure.as_ref()),
            ),
            Field::filled(t!("field.operator"), or_empty(self.0.operator.as_ref())),
        ];
        let mut commands: Vec<Command> = view
            .chosen(view.rows::<Run>())
            .map(|run| Command::enter(t!("key.open"), Action::open(RunPage(run.id))))
            .into_iter()
            .collect();
        commands.push(filter::command(
            &self.0.scope,
            fields,
            view,
            move |scope, [outcome, procedure, operator]| {
                Ok(Self(RunFilter {
                    scope,
                    outcome: outcome.among(&OUTCOMES),
                    procedure: procedure.among(&ids),
                    operator: Some(operator.text()).filter(|name| !name.is_empty()),
                }))
            },
        ));
        let query = Query::RunRecords(self.0.clone());
        commands.push(export::command(&["xlsx", "csv"], move |ending, _| {
            Action::ask_then(query.clone(), move |records: &Vec<RunRecord>, view| {
                let runs = exports::table(
                    records.iter().map(|record| &record.header.run),
                    view.render_context(),
                );
                export::tables(
                    "runs",
                    ending,
                    vec![
                        runs,
                        exports::table(&exports::step_rows(records), view.render_context()),
                    ],
                    view,
                )
            })
        }));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        filter::draw_note(
            self.0 != RunFilter::default(),
            view.rows::<Run>().len(),
            canvas,
            &mut area,
        );
        canvas.list(
            area,
            &listing(view.rows::<Run>(), view.render_context()),
            &t!("run.none"),
        );
    }
}

pub struct Trends;

impl Page for Trends {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.trends")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(Query::Trends(view.machine.id.clone()))
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        vec![export::command(&["xlsx", "csv"], |ending, view| {
            export::tables(
                "trends",
                ending,
                vec![exports::table(
                    view.rows::<Vec<TrendPoint>>().iter().flatten(),
                    view.render_context(),
                )],
                view,
            )
        })]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let trends = view.rows::<Vec<TrendPoint>>();
        let latest = listing(
            trends.iter().filter_map(|points| points.last()),
            view.render_context(),
        );
        let [list, graph] =
            Layout::vertical([Length(trends.len().clamp(2, 6) as u16 + 1), Fill(1)])
                .spacing(1)
                .areas(area);
        canvas.list(list, &latest, &t!("run.no_trends"));
        if let Some(points @ [first, ..]) = view.chosen(trends).map(Vec::as_slice) {
            let placed: Vec<_> = points
                .iter()
                .map(|point| {
                    (
                        (point.at - view.now).num_minutes() as f64 / 1440.0,
                        point.value,
                    )
                })
                .collect();
            let series = vec![
                Series::new(&first.name, Stroke::Curve, placed.clone()),
                Series::new("", Stroke::Marks, placed),
            ];
            canvas.plot(
                graph,
                &Plot {
                    x_label: t!("word.days"),
                    y_label: first.unit.clone(),
                    series,
                    ..Plot::default()
                },
            );
        }
    }
}
