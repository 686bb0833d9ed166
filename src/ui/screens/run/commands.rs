//! The keys of an open run.

use crate::domain::sop::{Answer, Move, Run, RunState, Step, StepKind};
use crate::records::OpenRun;
use crate::station::RunRequest;
use crate::ui::prelude::*;

/// Makes the requests for the step that is on the screen. The station refuses them once the run has moved on.
pub fn move_request(run: &Run) -> impl Fn(Move) -> RunRequest + Copy + use<> {
    let id = run.id;
    let seen = Some(run.entries);
    move |action| RunRequest::Move {
        run: id,
        seen,
        action,
    }
}

fn ask_move(run: &Run, action: Move) -> Action {
    Action::ask(move_request(run)(action))
}

/// A form for a move that needs one text.
fn move_form(run: &Run, title: String, label: String, to_move: fn(String) -> Move) -> Form {
    let request = move_request(run);
    Form::single_field(title, label, move |text| request(to_move(text)))
}

fn reason_form(run: &Run, title: String, to_move: fn(String) -> Move) -> Form {
    move_form(run, title, t!("field.reason"), to_move)
}

fn typed_answer_command(run: &Run, step: &Step, field: Field) -> Command {
    let request = move_request(run);
    let form = Form::new(run.progress(), [field], move |[field], _| {
        let answer = Answer::Typed(field.text());
        Ok(Action::ask(request(Move::Answer(answer))))
    });
    let form = form.with_paragraph(Tone::Plain, &step.text);
    Command::enter(t!("field.answer"), form)
}

fn answer_commands(run: &Run, step: &Step) -> Vec<Command> {
    let answer = |answer: Answer| ask_move(run, Move::Answer(answer));
    match &step.kind {
        StepKind::PassFail => vec![Command::enter(t!("key.pass"), answer(Answer::Done))],
        StepKind::Confirm | StepKind::Wait { .. } | StepKind::Live { .. } => {
            vec![Command::enter(t!("key.confirm"), answer(Answer::Done))]
        }
        StepKind::Choice { options } => {
            let field = Field::choice(t!("field.answer"), options, 0);
            vec![typed_answer_command(run, step, field)]
        }
        StepKind::Number(_) | StepKind::Text => {
            let field = Field::blank(t!("field.answer")).hint(or_empty(step.prompt()));
            vec![typed_answer_command(run, step, field)]
        }
        StepKind::Repeat { .. } => vec![
            Command::new('y', t!("key.yes"), answer(Answer::Again(true))),
            Command::new('n', t!("key.no"), answer(Answer::Again(false))),
        ],
    }
}

/// The ways on. Somebody else's run must be taken over first, and a paused one resumed.
fn forward_commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let run = &open.run;
    if let Some(user) = view.user
        && !view.is_user(&run.operator)
    {
        let take_over = ask_move(run, Move::HandOver { to: user.into() });
        return vec![Command::new('o', t!("key.take_over"), take_over)];
    }
    let Some(step) = open.step() else {
        return vec![Command::enter(
            t!("key.resume"),
            ask_move(run, Move::Resume),
        )];
    };
    let mut commands = Vec::new();
    for views in view.machine_views {
        commands.extend(views.step_commands(open, view));
    }
    commands.extend(answer_commands(run, step));
    commands
}

/// The ways to leave a step without doing it.
fn leave_step_commands(run: &Run) -> Vec<Command> {
    let fail = reason_form(run, t!("key.fail"), |note| Move::Answer(Answer::Fail(note)));
    let skip = reason_form(run, t!("key.skip"), |reason| Move::Skip { reason });
    let mut commands = vec![Command::form('f', fail)];
    if run.can_go_back() {
        let back = ask_move(run, Move::Back);
        commands.push(Command::new('b', t!("key.step_back"), back));
    }
    let pause = ask_move(run, Move::Pause);
    commands.push(Command::new('p', t!("key.pause"), pause));
    commands.push(Command::form('s', skip));
    commands
}

pub fn for_open_run(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let run = &open.run;
    if let RunState::MakingSafe(_) = run.state {
        let made_safe = ask_move(run, Move::MadeSafe);
        return vec![Command::new('y', t!("key.made_safe"), made_safe)];
    }
    let mut commands = forward_commands(open, view);
    if open.step().is_some() {
        commands.extend(leave_step_commands(run));
    }
    let hand_over = move_form(run, t!("key.hand_over"), t!("field.name"), |to| {
        Move::HandOver { to }
    });
    let abort = reason_form(run, t!("key.abort"), |reason| Move::Abort { reason });
    commands.push(Command::form('h', hand_over));
    commands.push(Command::form('c', abort));
    commands
}
