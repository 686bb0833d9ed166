//! What a kind of machine adds to the shop's files: a table, a protocol and step tools.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use super::fields::Fields;
use crate::domain::sop::ToolName;
use crate::link::connection::LinkConfig;
use crate::link::{Observer, Protocol};

/// Every kind of machine that the program has.
pub type MachineKinds = &'static [&'static dyn MachineKind];

/// The seam between a kind of machine and the configuration.
pub trait MachineKind: Debug + Sync {
    /// The id of the built-in machine of this kind.
    /// Its table in a machine's file, if any, has the same name.
    fn id(&self) -> &'static str;

    /// The tools that its procedures may name.
    fn tools(&self) -> Vec<ToolName>;

    /// Whether a machine of no kind may use those tools, because they need no settings and no port.
    fn suits_any_machine(&self) -> bool {
        false
    }

    /// The protocol that it adds to those that a `[link]` may name.
    fn protocol(&self) -> Option<ProtocolReader> {
        None
    }

    /// Reads its part of a machine's file. Gives `None` if the machine is not of this kind.
    fn read(
        &self,
        _fields: &Fields<'_>,
        _link: Option<&LinkConfig>,
    ) -> Option<Arc<dyn MachinePart>> {
        None
    }
}

/// One kind's settings for one machine.
pub trait MachinePart: Any + Debug + Send + Sync {
    /// What watches the machine's live state, once it has a port.
    fn observer(&self, _link: &LinkConfig) -> Option<Box<dyn Observer>> {
        None
    }
}

/// How one protocol is read from a `[link]` section.
#[derive(Clone, Copy)]
pub struct ProtocolReader {
    /// The value of the `protocol` key.
    pub name: &'static str,
    pub read: fn(&Fields<'_>) -> Option<Arc<dyn Protocol>>,
    /// Its usual keys, which are not reported as unknown when the protocol's name is misspelt.
    pub keys: &'static [&'static str],
}
