//! Loading and checking a shop's configuration. A shop's file replaces the built-in file of the
//! same name.

pub mod catalogue;
pub mod edit;
mod error;
pub mod fields;
mod gauge;
pub mod home;
mod kind;
pub mod link;
pub mod machine;
mod parser;
mod procedure;
mod schedules;
pub mod settings;
mod shop;
pub mod source;
#[cfg(test)]
pub mod tests;

pub use self::error::ConfigError;
pub use self::home::Home;
pub use self::kind::{MachineKind, MachineKinds, MachinePart, ProtocolReader};
pub use self::machine::Machine;
pub use self::settings::{Backups, Publishing, Settings};
pub use self::shop::Shop;
pub use self::source::is_as_built;
