//! What the tester adds to the console's shared screens.

use std::rc::Rc;

use super::calculators;
use super::load_cell::{FORCE, TesterMonitor};
use super::rules::guard::{Level, Tester};
use super::screens::results::Results;
use super::screens::test_list::Tests;
use super::screens::{calibration, pull};
use super::tool::Tool;
use crate::config::Machine;
use crate::domain::calc::Calculator;
use crate::domain::readings::Channel;
use crate::records::history::Target;
use crate::records::{OpenRun, Scope};
use crate::ui::canvas::take_top;
use crate::ui::prelude::*;
use crate::ui::widgets::panel;
use crate::ui::{DrawStep, MachineViews, theme};

/// This kind of machine's side of the console.
pub struct TensileViews;

impl MachineViews for TensileViews {
    fn tabs(&self, machine: &Machine) -> Vec<Rc<dyn Page>> {
        if machine.part::<Tester>().is_none() {
            return Vec::new();
        }
        let scope = Scope {
            machine: Some(machine.id.clone()),
            ..Scope::default()
        };
        vec![Rc::new(Tests(scope)), Rc::new(calibration::Calibrations)]
    }

    /// On every screen and under no dialog, whichever machine is chosen.
    fn draw_alerts(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
        for (machine, monitor) in view.links.all() {
            let load = format!(
                "{}: {}",
                view.shop.machine_name(&machine),
                panel::reading(&Channel::new(FORCE), &monitor.readings()).1
            );
            match monitor.load_level() {
                Level::Safe => {}
                Level::High => canvas.banner(area, Tone::Warning, &t!("pull.high", load = load)),
                Level::Overload => {
                    let words = t!("pull.overload");
                    let rows = take_top(area, 4);
                    canvas
                        .buffer
                        .set_style(rows, theme::bar(Tone::Alarm).slow_blink());
                    canvas.lines(
                        rows,
                        ["", &words, &load]
                            .map(|line| format!("{line:^0$}", rows.width.into()).into()),
                    );
                }
            }
        }
    }

    fn open(&self, target: &Target) -> Option<Action> {
        let Target::Test(id) = target else {
            return None;
        };
        Some(Results::open(*id))
    }

    fn calculators(&self) -> Vec<Calculator> {
        vec![calculators::specimen()]
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        let Some(tool) = open.tool() else {
            return Vec::new();
        };
        match tool {
            Tool::Specimen => vec![pull::enter_specimen(open, view)],
            Tool::Pull => pull::end_unbroken(open, view).into_iter().collect(),
            Tool::Results => pull::results(open, view),
            Tool::Tare if view.is_wired() => vec![pull::tare(view)],
            Tool::Points | Tool::Verify | Tool::Calibrate if view.is_wired() => {
                calibration::commands(tool, open, view)
            }
            Tool::Tare
            | Tool::Points
            | Tool::Verify
            | Tool::Calibrate
            | Tool::Scale
            | Tool::Fit => Vec::new(),
        }
    }

    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        match open.tool().filter(|_| view.is_wired())? {
            Tool::Pull => Some(|_, view, canvas, area| pull::draw(view, canvas, area)),
            Tool::Results => Some(pull::draw_series),
            Tool::Points | Tool::Fit | Tool::Calibrate | Tool::Verify => {
                Some(|open, view, canvas, area| {
                    if let Some(tool) = open.tool() {
                        calibration::draw(tool, open, view, canvas, area);
                    }
                })
            }
            Tool::Specimen | Tool::Tare | Tool::Scale => None,
        }
    }
}
