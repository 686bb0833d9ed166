//! The `[link]` section of a machine: its port, its serial settings and its protocol.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::fields::Fields;
use super::{MachineKinds, ProtocolReader, gauge};
use crate::link::connection::LinkConfig;
use crate::link::port::{CharFormat, PortName};

pub const BAUD_RATES: RangeInclusive<u32> = 300..=4_000_000;
const DEFAULT_STALE_AFTER: Duration = Duration::from_millis(1500);

pub(super) fn read(fields: &Fields<'_>, kinds: MachineKinds) -> Option<LinkConfig> {
    fields.require(&["protocol"]);
    let unset_port = PortName::Path(String::new());
    let port = fields.parsed("port", PortName::parse);
    let baud = fields.integer("baud", BAUD_RATES);
    let format = fields.parsed("format", CharFormat::parse);
    let stale_after = milliseconds(fields, "stale_after_ms");
    let reader = choose_protocol(fields, kinds)?;
    let protocol = (reader.read)(fields)?;
    Some(LinkConfig {
        port: port.filter(|port| *port != unset_port),
        baud: baud.unwrap_or(protocol.default_baud()),
        format: format.unwrap_or(protocol.default_format()),
        stale_after: stale_after.unwrap_or(DEFAULT_STALE_AFTER),
        protocol,
    })
}

fn choose_protocol(fields: &Fields<'_>, kinds: MachineKinds) -> Option<ProtocolReader> {
    let mut readers = Vec::new();
    for kind in kinds {
        if let Some(reader) = kind.protocol() {
            readers.push((reader.name, reader));
        }
    }
    readers.push((gauge::READER.name, gauge::READER));
    let chosen = fields.choice("protocol", &readers);
    if chosen.is_none() {
        for (_, reader) in readers {
            fields.allow_keys(reader.keys);
        }
    }
    chosen
}

/// A period or a timeout, from 10 ms to a minute.
pub fn milliseconds(fields: &Fields<'_>, key: &'static str) -> Option<Duration> {
    fields.integer(key, 10..=60_000).map(Duration::from_millis)
}
