//! A maintainer's decision to use a drive that fails the model test.

use serde::{Deserialize, Serialize};

use crate::clock::Stamp;
use crate::drivers::asda::Axis;
use crate::drivers::asda::identity::{Exemption, Signature};
use crate::names::MachineId;

/// It holds until it is withdrawn, and only for a drive that answers as this one did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Overrule {
    pub machine: MachineId,
    pub axis: String,
    pub station: u8,
    pub signature: Signature,
    pub reason: String,
    pub stamp: Stamp,
}

impl Overrule {
    /// What the driver is told. Nothing if the axis has been given another station since.
    pub fn exemption(&self, axis: &Axis) -> Option<Exemption> {
        let exemption = Exemption { station: self.station, signature: self.signature.clone() };
        (self.station == axis.station).then_some(exemption)
    }
}
