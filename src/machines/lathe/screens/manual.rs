//! Jogging, zeroing and typed commands. It is never a tab, because the arrows that change tabs move the machine here.

use super::{controller, job, overrides, x_scale};
use crate::base::input;
use crate::base::quantities::{Millimetres, Rpm};
use crate::domain::readings::{Channel, Readings};
use crate::machines::lathe::driver::jog::{Destination, Direction, Jog, STEPS, STOPPING_DISTANCE};
use crate::machines::lathe::driver::{Phase, channels};
use crate::machines::lathe::report;
use crate::machines::lathe::rules::{Axis, X, Z};
use crate::machines::lathe::service::{LatheRequest, ManualRequest};
use crate::ui::canvas::{paragraphs, take_bottom};
use crate::ui::prelude::*;
use crate::ui::widgets::panel::{self, Readout};

const FIRST_STEP: Millimetres = Millimetres(0.1);

struct ManualPage {
    /// Without one, an axis moves for as long as its key is held.
    step: Option<Millimetres>,
}

/// The key that opens manual control.
pub fn open() -> Command {
    let page = ManualPage {
        step: Some(FIRST_STEP),
    };
    Command::new('j', t!("lathe.manual"), Action::open(page))
}

impl Page for ManualPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("lathe.manual")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![
            self.jog(KeyCode::Left, Z, Direction::Negative, view),
            self.jog(KeyCode::Right, Z, Direction::Positive, view),
            self.jog(KeyCode::Down, X, Direction::Negative, view),
            self.jog(KeyCode::Up, X, Direction::Positive, view),
            self.next_step(),
            go_to(view),
            zero(X, view),
            zero(Z, view),
            switch_spindle(view),
            switch_x_scale(view),
            home(view),
            unlock(view),
            type_line(view),
        ];
        let controller = controller(view);
        if controller.jogging {
            commands.insert(
                0,
                Command::new('w', t!("lathe.halt"), view.ask(LatheRequest::Hold)),
            );
        }
        if controller.held {
            commands.insert(0, job::resume(view));
        }
        commands.extend(overrides::commands(view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(readings) = view.links.readings(&view.machine.id) else {
            return;
        };
        let [left, right] = Layout::horizontal([Fill(1), Fill(1)])
            .spacing(2)
            .areas(area);
        draw_readings(&readings, view, canvas, left);
        self.draw_controls(view, canvas, right);
    }
}

impl ManualPage {
    fn jog(&self, key: KeyCode, axis: Axis, direction: Direction, view: &View<'_>) -> Command {
        let jog = Jog {
            axis,
            direction,
            step: self.step,
        };
        Command::on(key, "", view.ask(ManualRequest::Jog(jog)))
    }

    /// The steps go from the smallest to the largest, then to holding, and round again.
    fn next_step(&self) -> Command {
        let mut steps = STEPS.into_iter();
        let step = match self.step {
            Some(current) => steps.find(|step| *step > current),
            None => steps.next(),
        };
        Command::new('s', t!("jog.step"), Action::replace(Self { step }))
    }

    fn draw_controls(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let controller = controller(view);
        let (tone, status) = panel::status(view.machine, view);
        let step = match self.step {
            Some(step) => t!("jog.by_step", mm = step),
            None => t!("lathe.by_holding", mm = STOPPING_DISTANCE),
        };
        let arrows = format!("← Z-  → Z+  ↓ X-  ↑ X+ ({})", x_scale(view).label());
        let firmware = controller.firmware.map_or("", |firmware| firmware.name());
        canvas.paragraph(&mut area, tone, format!("{status}  {firmware}"));
        if let Some(Phase::Paused { tool, .. }) = controller.phase() {
            let why = report::pause_text(tool);
            canvas.paragraph(
                &mut area,
                Tone::Warning,
                format!("{why} {}", t!("job.leave_to_go_on")),
            );
        }
        if controller.refused_steps > 0 {
            canvas.paragraph(
                &mut area,
                Tone::Warning,
                t!("lathe.steps_refused", n = controller.refused_steps),
            );
        }
        canvas.paragraph(&mut area, Tone::Plain, step);
        canvas.paragraph(&mut area, Tone::Plain, arrows);
        canvas.paragraph(&mut area, Tone::Quiet, overrides::legend(&controller));

        let transcript = controller.transcript.iter().map(|line| (Tone::Quiet, line));
        let lines = paragraphs(transcript, area.width);
        let scrolled_off = lines.len().saturating_sub(area.height.into());
        canvas.lines(area, lines.into_iter().skip(scrolled_off));
    }
}

fn draw_readings(readings: &Readings, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    if controller(view).homing {
        canvas.paragraph(&mut area, Tone::Warning, t!("lathe.homing"));
    } else {
        canvas.reading_warnings(&mut area, readings);
    }
    let speeds_area = take_bottom(&mut area, 2);
    let position = [X, Z].map(|axis| Readout::of(&Channel::new(channels::WORK[axis]), readings));
    canvas.readouts(&mut area, &position, 0);
    let speeds = [channels::SPINDLE_SPEED, channels::FEED]
        .map(|name| panel::reading(&Channel::new(name), readings));
    canvas.lines(speeds_area, paragraphs(speeds, speeds_area.width));
}

fn zero(axis: Axis, view: &View<'_>) -> Command {
    let field = if axis == X {
        Field::blank(format!("X ({}), mm", x_scale(view).label()))
    } else {
        Field::filled("Z, mm", 0)
    };
    let field = field.hint(t!("lathe.zero_hint"));
    let title = t!("lathe.zero", axis = axis);
    let form = Form::new(&title, [field], move |[value], view| {
        let shown = Millimetres(value.read(input::number)?);
        Ok(view.ask(ManualRequest::Zero { axis, shown }))
    });
    Command::new(axis.letter().to_ascii_lowercase(), title, form)
}

fn go_to(view: &View<'_>) -> Command {
    let x_field = Field::blank(format!("X ({}), mm", x_scale(view).label()));
    let fields = [x_field, Field::blank("Z, mm")].map(|field| field.hint(t!("lathe.go_to_hint")));
    let title = t!("lathe.go_to");
    let form = Form::new(&title, fields, |[x, z], view| {
        let destination = Destination {
            x: x.optional(input::number)?.map(Millimetres),
            z: z.optional(input::number)?.map(Millimetres),
        };
        Ok(view.ask(ManualRequest::GoTo(destination)))
    });
    Command::new(
        't',
        title,
        form.with_paragraph(Tone::Warning, t!("lathe.go_to_way")),
    )
}

fn is_spindle_turning(view: &View<'_>) -> bool {
    let readings = view.links.readings(&view.machine.id);
    let speed = readings.and_then(|all| all.live(&Channel::new(channels::SPINDLE_SPEED)));
    controller(view).spindle_on || speed.is_some_and(|rpm| rpm > 0.0)
}

fn switch_spindle(view: &View<'_>) -> Command {
    if is_spindle_turning(view) {
        let action = view.ask(LatheRequest::SpindleOff);
        return Command::new('p', t!("lathe.spindle_off"), action);
    }
    let title = t!("lathe.spindle_on");
    let form = Form::new(&title, [Field::blank("rpm")], |[speed], view| {
        let speed = Rpm(speed.read(input::amount)?);
        Ok(view.ask(ManualRequest::SpindleOn(speed)))
    });
    let form = form.with_paragraph(Tone::Warning, t!("lathe.chuck_key"));
    Command::new('p', title, form)
}

fn switch_x_scale(view: &View<'_>) -> Command {
    let other = x_scale(view).other();
    Command::new('d', other.symbol(), view.ask(LatheRequest::ShowX(other)))
}

fn home(view: &View<'_>) -> Command {
    let title = t!("lathe.home");
    let form = view.confirm(&title, t!("lathe.home_question"), ManualRequest::Home);
    Command::new('h', title, form)
}

fn unlock(view: &View<'_>) -> Command {
    let title = t!("lathe.unlock");
    let form = view.confirm(&title, t!("lathe.unlock_question"), ManualRequest::Unlock);
    Command::new('k', title, form)
}

fn type_line(view: &View<'_>) -> Command {
    let mut history: Vec<String> = controller(view).sent_lines().map(String::from).collect();
    history.dedup();
    let field = Field::blank(">")
        .one_line()
        .recalling(history)
        .hint(t!("lathe.command_hint"));
    let title = t!("lathe.command");
    let form = Form::new(&title, [field], |[line], view| {
        Ok(view.ask(ManualRequest::Line(line.text())))
    });
    Command::new(':', title, form)
}
