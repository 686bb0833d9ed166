//! What the tester adds to the console's shared screens.

use std::rc::Rc;

use super::calculators;
use super::load_cell::{FORCE, TesterMonitor};
use super::rules::guard::Level;
use super::rules::tester::Tester;
use super::screens::calibration_list::Calibrations;
use super::screens::results::Results;
use super::screens::test_list::Tests;
use super::screens::{calibration, pull, specimen};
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

const OVERLOAD_BANNER_ROWS: usize = 4;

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
        vec![Rc::new(Tests(scope)), Rc::new(Calibrations)]
    }

    /// On every screen and under no dialog, whichever machine is chosen.
    fn draw_alerts(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
        for (machine, monitor) in view.links.all() {
            let level = monitor.load_level();
            if level == Level::Safe {
                continue;
            }
            let (_, reading) = panel::reading(&Channel::new(FORCE), &monitor.readings());
            let load = format!("{}: {reading}", view.shop.machine_name(&machine));
            if level == Level::Overload {
                draw_overload(&load, canvas, area);
            } else {
                canvas.banner(area, Tone::Warning, &t!("pull.high", load = load));
            }
        }
    }

    fn open(&self, target: &Target) -> Option<Action> {
        match target {
            Target::Test(id) => Some(Results::open(*id)),
            _ => None,
        }
    }

    fn calculators(&self) -> Vec<Calculator> {
        vec![calculators::specimen()]
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        let Some(tool) = open.tool() else {
            return Vec::new();
        };
        match tool {
            Tool::Specimen => vec![specimen::enter_command(open, view)],
            Tool::Pull => Vec::from_iter(pull::end_unbroken_command(open, view)),
            Tool::Results => Vec::from_iter(pull::results_command(open, view)),
            Tool::Scale | Tool::Fit => Vec::new(),
            _ if !view.is_wired() => Vec::new(),
            Tool::Tare => vec![pull::tare_command(view)],
            Tool::Points | Tool::Verify => calibration::point_commands(open.run.id),
            Tool::Calibrate => vec![calibration::enter_command(open, view)],
        }
    }

    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        if !view.is_wired() {
            return None;
        }
        match open.tool()? {
            Tool::Pull => Some(pull::draw_live),
            Tool::Results => Some(pull::draw_series),
            Tool::Points | Tool::Fit | Tool::Calibrate | Tool::Verify => Some(calibration::draw),
            Tool::Specimen | Tool::Tare | Tool::Scale => None,
        }
    }
}

fn draw_overload(load: &str, canvas: &mut Canvas<'_>, area: &mut Rect) {
    let banner = take_top(area, OVERLOAD_BANNER_ROWS);
    let style = theme::bar(Tone::Alarm).slow_blink();
    canvas.buffer.set_style(banner, style);
    let width = usize::from(banner.width);
    let warning = t!("pull.overload");
    let lines = ["", &warning, load].map(|line| format!("{line:^width$}").into());
    canvas.lines(banner, lines);
}
