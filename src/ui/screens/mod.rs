//! The screens, and the pages that each has side by side.

pub mod blocked;
mod calculators;
mod calendar;
mod catalogue;
pub mod fault;
mod faults;
pub mod files;
pub mod filter;
mod hand_over;
mod help;
mod history;
mod import;
pub mod lockout;
mod machine;
mod orders;
mod overview;
pub mod people;
pub mod procedures;
pub mod run;
mod runs;
mod statistics;
mod status;
mod task;
mod tasks;

use std::rc::Rc;

use super::AllViews;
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

fn machine_tabs(machine: &Machine, views: AllViews) -> Vec<Rc<dyn Page>> {
    let mut tabs: Vec<Rc<dyn Page>> = vec![Rc::new(machine::Panel)];
    tabs.extend(views.iter().flat_map(|views| views.tabs(machine)));
    tabs.push(Rc::new(history::History::of(Some(machine.id.clone()))));
    tabs
}

impl Screen {
    pub const NUMBERED: [Self; 6] = [
        Self::Overview,
        Self::Machine,
        Self::Procedures,
        Self::Faults,
        Self::Upkeep,
        Self::Shop,
    ];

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
    pub fn tabs(self, machine: &Machine, views: AllViews) -> Vec<Rc<dyn Page>> {
        match self {
            Self::Overview => vec![Rc::new(overview::Overview)],
            Self::Machine => machine_tabs(machine, views),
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
                vec![
                    Rc::new(tasks::Tasks),
                    Rc::new(calendar::Calendar::default()),
                    Rc::new(orders::Orders),
                ]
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
