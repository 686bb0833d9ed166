//! The names of a lathe's readings.

/// The position in work coordinates, by axis.
pub const WORK: [&str; 3] = ["x_mm", "y_mm", "z_mm"];
/// The position in machine coordinates, by axis.
pub const MACHINE: [&str; 3] = ["machine_x_mm", "machine_y_mm", "machine_z_mm"];
pub const FEED: &str = "feed_mm_min";
pub const SPINDLE_SPEED: &str = "spindle_rpm";

pub const ALL: [&str; 8] = [
    WORK[0],
    WORK[1],
    WORK[2],
    MACHINE[0],
    MACHINE[1],
    MACHINE[2],
    FEED,
    SPINDLE_SPEED,
];
