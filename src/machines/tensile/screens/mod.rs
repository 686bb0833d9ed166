//! The tensile tester's pages, and the panels of its steps.

pub mod calibration;
pub mod calibration_list;
pub mod pull;
pub mod results;
pub mod specimen;
pub mod test_list;
