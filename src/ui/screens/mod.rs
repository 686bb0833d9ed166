//! The screens, and the pages that each has side by side.

pub mod blocked;
mod calculators;
mod calendar;
mod catalogue;
mod cut_list;
pub mod fault;
mod faults;
mod files;
mod filter;
mod hand_over;
mod help;
mod history;
mod import;
mod lathe;
pub mod lockout;
mod machine;
mod orders;
mod overview;
pub mod people;
mod procedures;
mod rig;
mod run;
mod runs;
mod statistics;
mod status;
mod task;
mod tasks;
mod tensile;
mod tools;

use std::rc::Rc;

use super::page::Page;
use crate::config::Machine;
use crate::station::{Request, ShopRequest};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Screen {
    Overview,
    Machine,
    Procedures,
    Faults,
    Upkeep,
    Shop,
    Help,
}

fn machine_tabs(machine: &Machine) -> Vec<Rc<dyn Page>> {
    let mut tabs: Vec<Rc<dyn Page>> = vec![Rc::new(machine::Panel)];
    if machine.tester.is_some() {
        tabs.push(Rc::new(tensile::tests::Tests(crate::records::Scope {
            machine: Some(machine.id.clone()),
            ..Default::default()
        })));
        tabs.push(Rc::new(tensile::calibration::Calibrations));
    }
    if machine.rig().is_ok() {
        tabs.push(Rc::new(rig::drives::Drives));
    }
    if machine.saw.is_some() {
        tabs.push(Rc::new(cut_list::CutListPage));
    }
    if machine.lathe.is_some() {
        tabs.push(Rc::new(lathe::program::ProgramPage));
        tabs.push(Rc::new(lathe::records::Jobs));
        tabs.push(Rc::new(lathe::records::SettingsPage::default()));
    }
    tabs.push(Rc::new(history::History::of(Some(machine.id.clone()))));
    tabs
}

impl Screen {
    pub const NUMBERED: [Self; 6] =
        [Self::Overview, Self::Machine, Self::Procedures, Self::Faults, Self::Upkeep, Self::Shop];

    pub fn label(self) -> String {
        match self {
            Self::Overview => t!("screen.overview"),
            Self::Machine => t!("field.machine"),
            Self::Procedures => t!("screen.procedures"),
            Self::Faults => t!("screen.faults"),
            Self::Upkeep => t!("screen.upkeep"),
            Self::Shop => t!("screen.shop"),
            Self::Help => t!("screen.help"),
        }
    }

    /// Never empty.
    pub fn tabs(self, machine: &Machine) -> Vec<Rc<dyn Page>> {
        match self {
            Self::Overview => vec![Rc::new(overview::Overview)],
            Self::Machine => machine_tabs(machine),
            Self::Procedures => {
                vec![
                    Rc::new(procedures::Procedures),
                    Rc::new(runs::Runs::default()),
                    Rc::new(runs::Trends),
                    Rc::new(calculators::Calculators),
                ]
            }
            Self::Faults => vec![
                Rc::new(faults::Faults::default()),
                Rc::new(catalogue::Catalogue::default()),
                Rc::new(statistics::Pareto::default()),
            ],
            Self::Upkeep => {
                vec![Rc::new(tasks::Tasks), Rc::new(calendar::Calendar::default()), Rc::new(orders::Orders)]
            }
            Self::Shop => vec![
                Rc::new(hand_over::Shift::default()),
                Rc::new(lockout::Locks),
                Rc::new(people::People),
                Rc::new(history::History::of(None)),
                Rc::new(status::Status),
            ],
            Self::Help => vec![Rc::new(help::Help)],
        }
    }

    /// A file that was edited meanwhile shows without a restart.
    pub fn on_entering(self) -> Option<Request> {
        matches!(self, Self::Procedures | Self::Shop).then(|| ShopRequest::Reload.into())
    }
}
