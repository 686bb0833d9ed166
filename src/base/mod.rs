//! What every other layer builds on: ids, quantities, time, text, files and tables.

#[macro_use]
pub mod i18n;

pub mod clock;
pub mod files;
pub mod ids;
pub mod input;
pub mod logging;
pub mod payload;
pub mod platform;
pub mod quantities;
pub mod tabular;
pub mod type_map;
