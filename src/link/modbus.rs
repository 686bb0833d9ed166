//! What every Modbus line has in common.

use rmodbus::ModbusProto;

/// How a frame is put on the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Framing {
    Rtu,
    Ascii,
}

impl Framing {
    pub fn protocol(self) -> ModbusProto {
        match self {
            Self::Rtu => ModbusProto::Rtu,
            Self::Ascii => ModbusProto::Ascii,
        }
    }
}
