//! The tensile tester's pages.

pub mod calibration;
pub mod pull;
pub mod results;
pub mod test_list;
