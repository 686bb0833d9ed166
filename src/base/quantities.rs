//! Conversions between units.

pub const MM_PER_INCH: f64 = 25.4;

pub const NEWTONS_PER_KGF: f64 = 9.806_65;
