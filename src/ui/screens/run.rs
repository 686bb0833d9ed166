//! Walking through a procedure beside the live machine, and its record afterwards.

use ratatui::text::Line;

use crate::base::clock;
use crate::base::ids::{MachineId, RunId};
use crate::documents;
use crate::domain::sop::{Answer, Mark, Move, Run, RunState, Step, StepKind};
use crate::records::OpenRun;
use crate::station::RunRequest;
use crate::ui::canvas::{fitted, wrapped};
use crate::ui::prelude::*;
use crate::ui::{export, theme};

pub struct RunPage(pub RunId);

/// Makes the requests for the step that is on the screen.
pub fn move_request(run: &Run) -> impl Fn(Move) -> RunRequest + Copy + use<> {
    let (run, seen) = (run.id, Some(run.entries));
    move |action| RunRequest::Move { run, seen, action }
}

fn answers(run: &Run, step: &Step) -> Vec<Command> {
    let make = move_request(run);
    let answer = move |answer: Answer| Action::ask(make(Move::Answer(answer)));
    let typed = |field: Field| {
        let form = Form::new(run.progress(), [field], move |[field], _| {
            Ok(answer(Answer::Typed(field.text())))
        });
        Command::enter(
            t!("field.answer"),
            form.with_paragraph(Tone::Plain, &step.text),
        )
    };
    match &step.kind {
        StepKind::PassFail => vec![Command::enter(t!("key.pass"), answer(Answer::Done))],
        StepKind::Confirm | StepKind::Wait { .. } | StepKind::Live { .. } => {
            vec![Command::enter(t!("key.confirm"), answer(Answer::Done))]
        }
        StepKind::Choice { options } => vec![typed(Field::choice(t!("field.answer"), options, 0))],
        StepKind::Number(_) | StepKind::Text => {
            vec![typed(
                Field::blank(t!("field.answer")).hint(or_empty(step.demand())),
            )]
        }
        StepKind::Repeat { .. } => vec![
            Command::new('y', t!("key.yes"), answer(Answer::Again(true))),
            Command::new('n', t!("key.no"), answer(Answer::Again(false))),
        ],
    }
}

fn commands_of(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let (run, make) = (&open.run, move_request(&open.run));
    let with_reason = |key: char, label: String, action: fn(String) -> Move| {
        Command::new(
            key,
            &label,
            Form::single_field(&label, t!("field.reason"), move |reason| {
                make(action(reason))
            }),
        )
    };
    let mut commands = match (run.state, open.step(), view.user) {
        (RunState::MakingSafe(_), ..) => {
            return vec![Command::new(
                'y',
                t!("key.made_safe"),
                Action::ask(make(Move::MadeSafe)),
            )];
        }
        (_, _, Some(user)) if !view.is_user(&run.operator) => vec![Command::new(
            'o',
            t!("key.take_over"),
            Action::ask(make(Move::HandOver {
                to: user.to_owned(),
            })),
        )],
        (_, Some(step), _) => view
            .views
            .iter()
            .flat_map(|views| views.step_commands(open, view))
            .chain(answers(run, step))
            .collect(),
        _ => vec![Command::enter(
            t!("key.resume"),
            Action::ask(make(Move::Resume)),
        )],
    };
    if open.step().is_some() {
        commands.push(with_reason('f', t!("key.fail"), |note| {
            Move::Answer(Answer::Fail(note))
        }));
        commands.extend(
            run.can_go_back()
                .then(|| Command::new('b', t!("key.step_back"), Action::ask(make(Move::Back)))),
        );
        commands.push(Command::new(
            'p',
            t!("key.pause"),
            Action::ask(make(Move::Pause)),
        ));
        commands.push(with_reason('s', t!("key.skip"), |reason| Move::Skip {
            reason,
        }));
    }
    let hand_over = t!("key.hand_over");
    commands.push(Command::new(
        'h',
        &hand_over,
        Form::single_field(&hand_over, t!("field.name"), move |to| {
            make(Move::HandOver { to })
        }),
    ));
    commands.push(with_reason('c', t!("key.abort"), |reason| Move::Abort {
        reason,
    }));
    commands
}

/// How the present step stands with the machine or the clock.
fn standing(open: &OpenRun, step: &Step, view: &View<'_>) -> Option<(Tone, String)> {
    let run = &open.run;
    let waiting = |why: String| (Tone::Warning, t!("run.waiting", why = why));
    Some(match &step.kind {
        StepKind::Wait { seconds } => match i64::from(*seconds) - run.waited_seconds(view.now) {
            ..=0 => (Tone::Plain, format!("✓ {}", t!("run.waited"))),
            left => waiting(clock::span(left)),
        },
        StepKind::Live { condition } => {
            match view
                .links
                .readings(&run.machine)
                .map(|readings| condition.check(&readings))
            {
                None => (Tone::Warning, t!("run.check_by_hand")),
                Some(Ok(evidence)) => (Tone::Plain, format!("✓ {}", evidence.shown)),
                Some(Err(why)) => waiting(why.to_string()),
            }
        }
        // Digits choose the screen until the field is open.
        StepKind::Number(_)
            if !view
                .views
                .iter()
                .any(|views| views.measures_answer(open, view)) =>
        {
            (Tone::Warning, t!("run.enter_first"))
        }
        _ => return None,
    })
}

fn draw_steps(
    open @ OpenRun { run, procedure }: &OpenRun,
    view: &View<'_>,
    canvas: &mut Canvas<'_>,
    area: Rect,
) {
    let brief = |(step, mark): (&Step, &Option<Mark>)| {
        let (sign, tone, found) = match mark {
            Some(Mark::Done(finding)) => (
                '✓',
                Tone::Quiet,
                finding
                    .number()
                    .map(|_| format!("{}: ", finding.describe())),
            ),
            Some(Mark::Failed(_)) => ('✗', Tone::Alarm, None),
            Some(Mark::Skipped) => ('»', Tone::Warning, None),
            None => (' ', Tone::Quiet, None),
        };
        Line::styled(
            fitted(
                &format!("{sign} {}{}", or_empty(found), step.text),
                area.width.into(),
            ),
            theme::text(tone),
        )
    };
    let mut lines: Vec<Line<'_>> = procedure.steps.iter().zip(&run.marks).map(brief).collect();
    let Some(step) = run.step(procedure).filter(|_| run.cursor < lines.len()) else {
        return;
    };
    let mut present = wrapped(
        "▶ ",
        &format!("{}{}", step.text, documents::run::added_mark(step)),
        theme::STRONG,
        area.width,
    );
    let state = if run.state == RunState::Paused {
        Some((Tone::Warning, run.state.label().as_str().to_uppercase()))
    } else {
        standing(open, step, view)
    };
    for (tone, note) in state.into_iter().chain(documents::run::notes(step)) {
        present.extend(wrapped("  ", &note, theme::text(tone), area.width));
    }
    let before = usize::from(area.height).saturating_sub(present.len()) / 2;
    lines.splice(run.cursor..=run.cursor, present);
    canvas.lines(
        area,
        lines.into_iter().skip(run.cursor.saturating_sub(before)),
    );
}

fn making_safe(open: &OpenRun) -> Document {
    let mut document = Document::default();
    if let Some((step, Some(Mark::Failed(finding)))) = open
        .procedure
        .steps
        .iter()
        .zip(&open.run.marks)
        .nth(open.run.cursor)
    {
        document.paragraph(
            Tone::Alarm,
            format!("✗ {} ({})", step.text, finding.describe()),
        );
    }
    document.paragraph(Tone::Alarm, t!("run.make_safe_now"));
    (1..)
        .zip(&open.procedure.make_safe)
        .for_each(|(number, step)| document.paragraph(Tone::Plain, format!("{number}. {step}")));
    document
}

impl Page for RunPage {
    fn title(&self, view: &View<'_>) -> String {
        match (view.open_items.run(self.0), view.answer()) {
            (Some(OpenRun { run, .. }), _) => {
                let round = or_empty(
                    (run.round > 1).then(|| format!(", {}", t!("run.round", n = run.round))),
                );
                format!(
                    "{} · {}{round} · {}",
                    run.title,
                    run.progress(),
                    run.operator
                )
            }
            (None, record) => or_empty(
                record.map(|record| documents::run::record(record, view.render_context()).title),
            ),
        }
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        view.open_items
            .run(self.0)
            .is_none()
            .then_some(Query::Run(self.0))
    }

    fn machine(&self, view: &View<'_>) -> Option<MachineId> {
        view.open_items
            .run(self.0)
            .map(|open| open.run.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        match view.open_items.run(self.0) {
            Some(open) => commands_of(open, view),
            None => vec![
                Command::enter(t!("key.close"), Action::Back),
                export::print(
                    format!("run-{}", self.0),
                    Query::Run(self.0),
                    documents::run::record,
                ),
            ],
        }
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(open) = view.open_items.run(self.0) else {
            return view.answer().into_iter().for_each(|record| {
                canvas.document(area, &documents::run::record(record, view.render_context()))
            });
        };
        let own_panel = view
            .views
            .iter()
            .find_map(|views| views.step_panel(open, view));
        let split = (own_panel.is_some() || view.is_wired()) && area.width >= 70;
        let [steps, panel] = Layout::horizontal([Fill(1), Fill(split.into())])
            .spacing(if split { 2 } else { 0 })
            .areas(area);
        match own_panel {
            _ if !split => {}
            Some(draw) => draw(open, view, canvas, panel),
            None => canvas.panel(panel, view.machine, view),
        }
        match open.run.state {
            RunState::MakingSafe(_) => canvas.document(steps, &making_safe(open)),
            _ => draw_steps(open, view, canvas, steps),
        }
    }
}
