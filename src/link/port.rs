//! Naming ports, and finding and opening the serial ones.

use std::path::Path;
use std::{fmt, fs};

use rustix::fs::{Access, access};
use tokio_serial::{
    ClearBuffer, ErrorKind, SerialPort, SerialPortBuilderExt, SerialPortInfo, SerialPortType,
    SerialStream,
};

use super::PortError;
pub use super::char_format::CharFormat;
use super::tcp::{Address, TcpError};
use crate::base::error::Error;

/// A port as a machine's file names it. A path changes with the order of plugging in;
/// a USB identity does not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PortName {
    Path(String),
    Usb {
        vendor: u16,
        product: u16,
        serial: Option<String>,
    },
    Tcp(Address),
}

impl PortName {
    /// Reads a path, `tcp://HOST:PORT`, or `usb:VENDOR:PRODUCT[:SERIAL]` with the ids in hexadecimal.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if Address::is_meant_by(text) {
            return Ok(Self::Tcp(Address::parse(text)?));
        }
        let identity = text.strip_prefix("usb:").or(text.strip_prefix("USB:"));
        let Some(identity) = identity else {
            return Ok(Self::Path(text.to_owned()));
        };
        Self::parse_usb(identity).ok_or_else(|| PortError::BadIdentity(text.to_owned()).into())
    }

    fn parse_usb(identity: &str) -> Option<Self> {
        let mut parts = identity.splitn(3, ':');
        let vendor = u16::from_str_radix(parts.next()?, 16).ok()?;
        let product = u16::from_str_radix(parts.next()?, 16).ok()?;
        let serial = parts.next().map(String::from);
        Some(Self::Usb {
            vendor,
            product,
            serial,
        })
    }

    fn without_serial(&self) -> Self {
        let mut name = self.clone();
        if let Self::Usb { serial, .. } = &mut name {
            *serial = None;
        }
        name
    }

    fn path(&self) -> Result<String, Error> {
        match self {
            Self::Path(path) => Ok(path.clone()),
            Self::Usb { .. } | Self::Tcp(_) => self.find_among(&list()),
        }
    }

    pub fn is_network(&self) -> bool {
        matches!(self, Self::Tcp(_))
    }

    /// Whether both names lead to one device. This can wait for a name server.
    pub fn is_same_port(&self, other: &Self) -> bool {
        if let (Self::Tcp(one), Self::Tcp(other)) = (self, other) {
            let ours = one.look_up().unwrap_or_default();
            let theirs = other.look_up().unwrap_or_default();
            return ours.iter().any(|address| theirs.contains(address));
        }
        let device = |name: &Self| fs::canonicalize(name.path().ok()?).ok();
        device(self).is_some_and(|ours| device(other) == Some(ours))
    }

    fn find_among(&self, ports: &[Found]) -> Result<String, Error> {
        let paths: Vec<String> = ports
            .iter()
            .filter(|port| port.is(self))
            .map(|port| port.path.clone())
            .collect();
        match &paths[..] {
            [path] => Ok(path.clone()),
            [] => Err(PortError::Missing(self.clone()).into()),
            _ => {
                let port = self.clone();
                Err(PortError::Ambiguous { port, paths }.into())
            }
        }
    }

    /// Checks that the port could be opened, without opening it: that would reset an Arduino,
    /// or take a grblHAL away from the program that is driving it.
    pub fn reachable(&self) -> Result<String, Error> {
        if let Self::Tcp(address) = self {
            address.look_up()?;
            return Ok(address.to_string());
        }
        let path = self.path()?;
        if !Path::new(&path).exists() {
            return Err(match Address::without_scheme(&path) {
                Some(address) => TcpError::NoScheme(address).into(),
                None => PortError::Missing(self.clone()).into(),
            });
        }
        match access(&path, Access::READ_OK | Access::WRITE_OK) {
            Ok(()) => Ok(path),
            Err(_) => Err(PortError::Denied { path }.into()),
        }
    }

    pub fn open_serial(&self, baud: u32, format: CharFormat) -> Result<SerialStream, Error> {
        let path = self.reachable()?;
        let builder = tokio_serial::new(&path, baud)
            .data_bits(format.data)
            .parity(format.parity)
            .stop_bits(format.stop);
        let port = builder
            .open_native_async()
            .map_err(|error| match error.kind() {
                // The path exists, so this is how a busy port is reported.
                ErrorKind::NoDevice => PortError::Busy { path },
                _ => PortError::Failed {
                    path,
                    system_error: error.to_string(),
                },
            })?;
        // Whatever was waiting in the buffer is of unknown age.
        let _ = port.clear(ClearBuffer::Input);
        Ok(port)
    }
}

impl fmt::Display for PortName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => formatter.write_str(path),
            Self::Tcp(address) => address.fmt(formatter),
            Self::Usb {
                vendor,
                product,
                serial,
            } => {
                write!(formatter, "usb:{vendor:04x}:{product:04x}")?;
                if let Some(serial) = serial {
                    write!(formatter, ":{serial}")?;
                }
                Ok(())
            }
        }
    }
}

/// A port that this computer has now.
#[derive(Debug, Clone, PartialEq)]
pub struct Found {
    pub path: String,
    pub identity: Option<PortName>,
    pub description: Option<String>,
}

impl Found {
    fn new(port: SerialPortInfo) -> Self {
        let SerialPortType::UsbPort(usb) = port.port_type else {
            return Self {
                path: port.port_name,
                identity: None,
                description: None,
            };
        };
        Self {
            path: port.port_name,
            identity: Some(PortName::Usb {
                vendor: usb.vid,
                product: usb.pid,
                serial: usb.serial_number,
            }),
            description: usb.product.or(usb.manufacturer),
        }
    }

    /// Whether the name means this port. A USB identity with no serial number fits any.
    pub fn is(&self, name: &PortName) -> bool {
        if name.is_network() {
            return self.path == name.to_string();
        }
        if let PortName::Path(path) = name {
            return fs::canonicalize(path).is_ok_and(|real| real == Path::new(&self.path));
        }
        let Some(identity) = &self.identity else {
            return false;
        };
        name == identity || *name == identity.without_serial()
    }
}

/// The ports that this computer has now. USB ports come first.
pub fn list() -> Vec<Found> {
    // The library panics where /sys is not mounted.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let available = tokio_serial::available_ports().unwrap_or_default();
    let mut ports: Vec<Found> = available.into_iter().map(Found::new).collect();
    ports.sort_by_key(|port| (port.identity.is_none(), port.path.clone()));
    ports
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usb_identity_finds_one_port_or_says_why_not() {
        let found = |path: &str, identity: &str| Found {
            path: path.into(),
            identity: PortName::parse(identity).ok(),
            description: None,
        };
        let ports = [
            found("/dev/ttyUSB0", "usb:0403:6001:A1"),
            found("/dev/ttyUSB1", "usb:0403:6001:B2"),
            found("/dev/ttyUSB2", "usb:1a86:7523"),
        ];
        let find = |name: &str| {
            PortName::parse(name)
                .unwrap()
                .find_among(&ports)
                .map_err(|error| error.describe().en)
        };
        assert_eq!(find("usb:1A86:7523"), Ok("/dev/ttyUSB2".into()));
        assert_eq!(find("usb:0403:6001:B2"), Ok("/dev/ttyUSB1".into()));
        assert!(find("usb:0403:6001").unwrap_err().contains("serial number"));
        assert!(find("usb:2341:0043").unwrap_err().contains("is not there"));
        assert!(PortName::parse("usb:arduino").is_err());
    }
}
