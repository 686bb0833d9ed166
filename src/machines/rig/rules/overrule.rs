//! A maintainer's decision to use a drive that fails the model test.

use crate::machines::rig::driver::Axis;
use crate::machines::rig::driver::identity::Exemption;
use crate::records::machines::drive::Overrule;

impl Overrule {
    /// What the driver is told. Nothing if the axis has been given another station since.
    pub fn exemption(&self, axis: &Axis) -> Option<Exemption> {
        let exemption = Exemption {
            station: self.station,
            signature: self.signature.clone(),
        };
        (self.station == axis.station).then_some(exemption)
    }
}
