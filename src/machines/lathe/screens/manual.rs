//! Jogging, zeroing and typed commands. It is never a tab, because the arrows that change tabs move the machine here.

use super::{controller, job, x_scale};
use crate::base::input;
use crate::domain::readings::Channel;
use crate::machines::lathe::driver::jog::{self, Jog};
use crate::machines::lathe::rules::{LETTERS, X, Z};
use crate::machines::lathe::service::LatheRequest;
use crate::ui::canvas::{paragraphs, take_bottom};
use crate::ui::prelude::*;
use crate::ui::widgets::panel::{self, Readout};

const FIRST_STEP_MM: f64 = 0.1;

pub struct Manual {
    /// Without one, an axis moves for as long as its key is held.
    step_mm: Option<f64>,
}

pub fn open() -> Command {
    let page = Manual {
        step_mm: Some(FIRST_STEP_MM),
    };
    Command::new('j', t!("lathe.manual"), Action::open(page))
}

fn zero(axis: usize, view: &View<'_>) -> Command {
    let label = if axis == X {
        format!("X ({}), mm", x_scale(view).label())
    } else {
        "Z, mm".into()
    };
    let title = t!("lathe.zero", axis = LETTERS[axis]);
    let hint = t!("lathe.zero_hint");
    let field = if axis == X {
        Field::blank(label)
    } else {
        Field::filled(label, 0)
    };
    let form = Form::new(&title, [field.hint(hint)], move |[value], view| {
        Ok(view.ask(LatheRequest::Zero {
            axis,
            shown_mm: value.read(input::number)?,
        }))
    });
    Command::new(LETTERS[axis].to_ascii_lowercase(), title, form)
}

fn spindle(view: &View<'_>) -> Command {
    let turning = view
        .links
        .readings(&view.machine.id)
        .and_then(|all| all.live(&Channel::new("spindle_rpm")));
    if controller(view).spindle_on || turning.is_some_and(|rpm| rpm > 0.0) {
        return Command::new(
            'p',
            t!("lathe.spindle_off"),
            view.ask(LatheRequest::Spindle(None)),
        );
    }
    let title = t!("lathe.spindle_on");
    let form = Form::new(&title, [Field::blank("rpm")], |[rpm], view| {
        Ok(view.ask(LatheRequest::Spindle(Some(rpm.read(input::amount)?))))
    });
    Command::new(
        'p',
        title,
        form.with_paragraph(Tone::Warning, t!("lathe.chuck_key")),
    )
}

fn command_line(view: &View<'_>) -> Command {
    let mut earlier: Vec<String> = controller(view)
        .transcript
        .iter()
        .filter_map(|line| line.strip_prefix("> "))
        .map(String::from)
        .collect();
    earlier.dedup();
    let hint = t!("lathe.command_hint");
    let title = t!("lathe.command");
    let form = Form::new(
        &title,
        [Field::blank(">").one_line().recalling(earlier).hint(hint)],
        |[line], view| Ok(view.ask(LatheRequest::Line(line.text()))),
    );
    Command::new(':', title, form)
}

fn confirmed(
    key: char,
    title: String,
    question: String,
    request: LatheRequest,
    view: &View<'_>,
) -> Command {
    Command::new(key, &title, view.confirm(&title, question, request))
}

impl Manual {
    fn next_size(&self, view: &View<'_>) -> Self {
        let steps = jog::steps_mm(&[X, Z], &controller(view).settings);
        Self {
            step_mm: steps
                .into_iter()
                .find(|mm| self.step_mm.is_none_or(|now| *mm > now)),
        }
    }
}

impl Page for Manual {
    fn title(&self, _: &View<'_>) -> String {
        t!("lathe.manual")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let arrows = [
            (KeyCode::Left, Z, false),
            (KeyCode::Right, Z, true),
            (KeyCode::Down, X, false),
            (KeyCode::Up, X, true),
        ];
        let jog = |(key, axis, forward)| {
            Command::on(
                key,
                "",
                view.ask(LatheRequest::Jog(Jog {
                    axis,
                    forward,
                    step_mm: self.step_mm,
                })),
            )
        };
        let other = x_scale(view).other();
        let mut commands = Vec::from(arrows.map(jog));
        commands.extend([
            Command::new('s', t!("jog.step"), Action::replace(self.next_size(view))),
            zero(X, view),
            zero(Z, view),
            spindle(view),
            Command::new('d', other.sign(), view.ask(LatheRequest::Show(other))),
            confirmed(
                'h',
                t!("lathe.home"),
                t!("lathe.home_question"),
                LatheRequest::Home,
                view,
            ),
            confirmed(
                'k',
                t!("lathe.unlock"),
                t!("lathe.unlock_question"),
                LatheRequest::Unlock,
                view,
            ),
            command_line(view),
        ]);
        commands.extend(controller(view).held.then(|| job::hold_or_resume(view)));
        commands.extend(job::overrides(view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(readings) = view.links.readings(&view.machine.id) else {
            return;
        };
        let [mut left, mut right] = Layout::horizontal([Fill(1), Fill(1)])
            .spacing(2)
            .areas(area);
        let controller = controller(view);
        if controller.homing {
            canvas.paragraph(&mut left, Tone::Warning, t!("lathe.homing"));
        } else {
            canvas.doubts(&mut left, &readings);
        }
        let facts = take_bottom(&mut left, 2);
        canvas.readouts(
            &mut left,
            &["x_mm", "z_mm"].map(|name| Readout::of(&Channel::new(name), &readings)),
            0,
        );
        let small = ["spindle_rpm", "feed_mm_min"]
            .map(|name| panel::reading(&Channel::new(name), &readings));
        canvas.lines(facts, paragraphs(small, facts.width));

        let (tone, status) = panel::status(view.machine, view);
        canvas.paragraph(&mut right, tone, status);
        canvas.paragraph(
            &mut right,
            Tone::Plain,
            match self.step_mm {
                Some(mm) => t!("jog.by_step", mm = mm),
                None => t!("jog.by_holding"),
            },
        );
        canvas.paragraph(
            &mut right,
            Tone::Plain,
            format!("← Z-  → Z+  ↓ X-  ↑ X+ ({})", x_scale(view).label()),
        );
        canvas.paragraph(&mut right, Tone::Quiet, job::override_words(&controller));
        let lines = paragraphs(
            controller.transcript.iter().map(|line| (Tone::Quiet, line)),
            right.width,
        );
        let hidden = lines.len().saturating_sub(right.height.into());
        canvas.lines(right, lines.into_iter().skip(hidden));
    }
}
