//! Tensile tests: reading curves, finding their results, calibrating and protecting the load cell.

pub mod analysis;
pub mod calibration;
pub mod curve;
pub mod fit;
pub mod guard;
pub mod pull;
pub mod quantity;
pub mod read;
pub mod specimen;

pub use self::analysis::Analysis;
pub use self::curve::Curve;
pub use self::quantity::{Quantity, Units};
pub use self::specimen::{Geometry, Method, Section, Specimen};

pub const NEWTONS_PER_KGF: f64 = 9.806_65;
