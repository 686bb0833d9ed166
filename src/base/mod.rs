//! What every other layer builds on: ids, quantities, time, text, files and tables.

#[macro_use]
pub mod i18n;
#[macro_use]
pub mod quantities;

pub mod clock;
pub mod error;
pub mod files;
pub mod ids;
pub mod input;
pub mod logging;
pub mod payload;
pub mod platform;
pub mod tabular;
pub mod type_map;
