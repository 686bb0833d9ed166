//! The one place that lists the kinds of machine and wires them into the core.

mod calc_command;
#[cfg(test)]
mod calculator_tests;
mod command_line;
mod demo;
#[cfg(test)]
mod expiry_tests;
#[cfg(test)]
mod layering_tests;
mod sim_command;
pub mod simulators;

pub use self::command_line::run;
use crate::cli::context::Kinds;
use crate::domain::calc::Calculator;
use crate::machines::drill::config::DrillKind;
use crate::machines::drill::service::DrillService;
use crate::machines::drill::views::DrillViews;
use crate::machines::lathe::config::LatheKind;
use crate::machines::lathe::service::LatheService;
use crate::machines::lathe::views::LatheViews;
use crate::machines::rig::config::RigKind;
use crate::machines::rig::service::RigService;
use crate::machines::rig::views::RigViews;
use crate::machines::saw::config::SawKind;
use crate::machines::saw::service::SawService;
use crate::machines::saw::views::SawViews;
use crate::machines::tensile::config::TensileKind;
use crate::machines::tensile::service::TensileService;
use crate::machines::tensile::views::TensileViews;
use crate::station::MachineServices;

/// Every kind of machine. The calculators are listed in the order of `views`.
pub static KINDS: Kinds = Kinds {
    config: &[&LatheKind, &DrillKind, &SawKind, &TensileKind, &RigKind],
    services,
    views: &[
        &LatheViews,
        &DrillViews,
        &SawViews,
        &TensileViews,
        &RigViews,
    ],
};

fn services() -> MachineServices {
    vec![
        Box::<LatheService>::default(),
        Box::new(DrillService),
        Box::new(SawService),
        Box::<TensileService>::default(),
        Box::<RigService>::default(),
    ]
}

fn calculators() -> Vec<Calculator> {
    KINDS
        .views
        .iter()
        .flat_map(|views| views.calculators())
        .collect()
}
