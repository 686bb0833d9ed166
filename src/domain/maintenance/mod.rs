//! Schedules, meters and work orders.

pub mod dates;
mod due;
pub mod import;
pub mod meter;
pub mod order;
pub mod recurrence;
pub mod schedule;
pub mod task;

pub use due::{Due, Status};
pub use meter::{Meter, Meters};
pub use order::{OrderChange, OrderOrigin, WorkOrder};
pub use recurrence::Basis;
pub use schedule::Schedule;
pub use task::{Completion, CompletionRow, Task, TaskPlan};
