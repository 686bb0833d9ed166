//! The screens, and the pages that each has as its tabs.

pub mod blocked;
pub mod calculators;
mod calendar;
mod catalogue;
mod demo;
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
mod machine_notes;
mod orders;
mod overview;
mod people;
mod port;
pub mod procedures;
pub mod run;
mod runs;
pub mod sign_in;
mod statistics;
mod status;
mod task;
mod task_form;
mod tasks;
mod trends;

use std::rc::Rc;

use self::calculators::CalculatorsPage;
use self::calendar::CalendarPage;
use self::catalogue::CataloguePage;
use self::faults::FaultsPage;
use self::hand_over::HandOverPage;
use self::help::HelpPage;
use self::history::HistoryPage;
use self::lockout::LocksPage;
use self::machine::PanelPage;
use self::orders::OrdersPage;
use self::overview::OverviewPage;
use self::people::PeoplePage;
use self::procedures::ProceduresPage;
use self::runs::RunsPage;
use self::statistics::StatisticsPage;
use self::status::StatusPage;
use self::tasks::TasksPage;
use self::trends::TrendsPage;
use super::AllViews;
use super::page::Page;
use crate::config::Machine;
use crate::station::{Request, ShopRequest};

/// A group of pages that one key leads to from anywhere.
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

fn machine_tabs(machine: &Machine, machine_views: AllViews) -> Vec<Rc<dyn Page>> {
    let mut tabs: Vec<Rc<dyn Page>> = vec![Rc::new(PanelPage)];
    for views in machine_views {
        tabs.extend(views.tabs(machine));
    }
    tabs.push(Rc::new(HistoryPage::of_machine(machine.id.clone())));
    tabs
}

impl Screen {
    /// The screens of the top row, each with the digit that shows it.
    pub fn numbered() -> impl Iterator<Item = (char, Self)> {
        ('1'..).zip([
            Self::Overview,
            Self::Machine,
            Self::Procedures,
            Self::Faults,
            Self::Upkeep,
            Self::Shop,
        ])
    }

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
    pub fn tabs(self, machine: &Machine, machine_views: AllViews) -> Vec<Rc<dyn Page>> {
        match self {
            Self::Overview => vec![Rc::new(OverviewPage)],
            Self::Machine => machine_tabs(machine, machine_views),
            Self::Procedures => vec![
                Rc::new(ProceduresPage),
                Rc::new(RunsPage::default()),
                Rc::new(TrendsPage),
                Rc::new(CalculatorsPage),
            ],
            Self::Faults => vec![
                Rc::new(FaultsPage::default()),
                Rc::new(CataloguePage::default()),
                Rc::new(StatisticsPage::default()),
            ],
            Self::Upkeep => vec![
                Rc::new(TasksPage),
                Rc::new(CalendarPage::default()),
                Rc::new(OrdersPage),
            ],
            Self::Shop => vec![
                Rc::new(HandOverPage::default()),
                Rc::new(LocksPage),
                Rc::new(PeoplePage),
                Rc::new(HistoryPage::default()),
                Rc::new(StatusPage),
            ],
            Self::Help => vec![Rc::new(HelpPage)],
        }
    }

    /// A file that was edited meanwhile shows without a restart.
    pub fn on_entering(self) -> Option<Request> {
        match self {
            Self::Procedures | Self::Shop => Some(ShopRequest::Reload.into()),
            _ => None,
        }
    }
}
