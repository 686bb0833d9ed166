//! Tensile tests: reading curves, finding their results, calibrating and protecting the load cell.

pub mod analysis;
pub mod calibration;
pub mod curve;
pub mod fit;
pub mod guard;
pub mod property;
pub mod pull;
pub mod read;
pub mod tester;

pub use self::analysis::Analysis;
pub use self::curve::Curve;
pub use self::property::{Property, UnitSystem};
