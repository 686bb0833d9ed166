//! `tcp://HOST:PORT`: reading it, and looking its host up.

use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::num::NonZeroU16;

use super::TcpError;

const SCHEME: &str = "tcp";

/// Where a controller or a serial gateway listens.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    /// In lower case, and without the brackets of an IPv6 address.
    host: String,
    port: NonZeroU16,
}

impl Address {
    /// Whether the text is meant as an address, rightly written or not.
    pub fn is_meant_by(text: &str) -> bool {
        let scheme = text.split_once(':').map(|(scheme, _)| scheme);
        text.contains("://") || scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case(SCHEME))
    }

    pub fn parse(text: &str) -> Result<Self, TcpError> {
        let Some((scheme, rest)) = text.split_once("://") else {
            return Err(TcpError::BadHost(text.to_owned()));
        };
        if !scheme.eq_ignore_ascii_case(SCHEME) {
            return Err(TcpError::OtherScheme(text.to_owned()));
        }
        let (host, port) = split_port(rest.trim_end_matches('/'));
        let host = parse_host(host).ok_or_else(|| TcpError::BadHost(text.to_owned()))?;
        let port = port.parse();
        let port = port.map_err(|_| TcpError::BadPortNumber(text.to_owned()))?;
        Ok(Self { host, port })
    }

    /// The address that `HOST:PORT` would be with `tcp://` before it.
    pub fn without_scheme(text: &str) -> Option<Self> {
        Self::parse(&format!("{SCHEME}://{text}")).ok()
    }

    /// At least one address. This can wait for a name server.
    pub fn look_up(&self) -> Result<Vec<SocketAddr>, TcpError> {
        let found = (self.host.as_str(), self.port.get()).to_socket_addrs();
        let mut addresses: Vec<SocketAddr> = found.into_iter().flatten().collect();
        if addresses.is_empty() {
            return Err(TcpError::UnknownHost(self.clone()));
        }
        for address in &mut addresses {
            // `::ffff:10.0.0.1` is `10.0.0.1`.
            address.set_ip(address.ip().to_canonical());
        }
        Ok(addresses)
    }
}

/// The colons inside the brackets of an IPv6 address do not start a port number.
fn split_port(text: &str) -> (&str, &str) {
    match text.rsplit_once(':') {
        Some((host, port)) if !port.contains(']') => (host, port),
        _ => (text, ""),
    }
}

fn parse_host(host: &str) -> Option<String> {
    if let Some(bracketed) = host.strip_prefix('[') {
        return parse_ipv6(bracketed.strip_suffix(']')?);
    }
    let host = host.to_ascii_lowercase();
    let is_ipv4 = host.parse::<Ipv4Addr>().is_ok();
    (is_ipv4 || is_name(&host)).then_some(host)
}

/// A link-local address names its interface, as in `fe80::1%eth0`.
fn parse_ipv6(text: &str) -> Option<String> {
    let (address, interface) = text.split_at(text.find('%').unwrap_or(text.len()));
    let address: Ipv6Addr = address.parse().ok()?;
    Some(format!("{address}{interface}"))
}

/// The system would take `10.0.1` or `10.0.0.010` for the address of some other machine.
fn is_name(host: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let is_label = |label: &str| !label.is_empty() && label.chars().all(is_allowed);
    let is_number = |label: &str| label.starts_with("0x") || label.parse::<u64>().is_ok();
    let labels = || host.strip_suffix('.').unwrap_or(host).split('.');
    labels().all(is_label) && !labels().next_back().is_some_and(is_number)
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') {
            write!(formatter, "{SCHEME}://[{host}]:{port}")
        } else {
            write!(formatter, "{SCHEME}://{host}:{port}")
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::link::port::PortName;

    #[test]
    fn an_address_has_one_spelling() {
        for (typed, spelling) in [
            (" TCP://Lathe.Local:23/ ", "tcp://lathe.local:23"),
            ("tcp://192.168.1.50:65535", "tcp://192.168.1.50:65535"),
            ("tcp://3d_printer:23", "tcp://3d_printer:23"),
            ("tcp://[2001:DB8:0::1]:23", "tcp://[2001:db8::1]:23"),
            ("tcp://[fe80::1%wlP1]:23", "tcp://[fe80::1%wlP1]:23"),
        ] {
            let name = PortName::parse(typed).unwrap();
            assert!(matches!(name, PortName::Tcp(_)), "{typed}");
            assert_eq!(name.to_string(), spelling);
        }
    }

    #[test]
    fn a_wrong_address_is_told_its_cure() {
        let no_number = ["tcp://lathe", "tcp://lathe:", "tcp://[::1]"];
        let bad_number = ["tcp://lathe:0", "tcp://lathe:65536", "tcp://lathe:23/x"];
        let bad_form = ["tcp://", "tcp://:23", "tcp:lathe:23", "tcp://::1:23"];
        let bad_name = ["tcp://me@lathe:23", "tcp://é:23", "tcp://[lathe]:23"];
        let misread = ["tcp://10.0.1:23", "tcp://10.0.0.010:23", "tcp://0x7f:23"];
        let other = ["telnet://lathe:23", "ws://lathe:81", "://"];
        for (texts, cure) in [
            ([no_number, bad_number].concat(), "from 1 to 65535"),
            ([&bad_form[..], &bad_name, &misread].concat(), "brackets"),
            (other.to_vec(), "only tcp://"),
        ] {
            for text in texts {
                let message = PortName::parse(text).unwrap_err().describe().en;
                assert!(message.contains(cure), "{text}: {message}");
            }
        }
    }

    #[test]
    fn a_path_with_colons_is_still_a_path() {
        let path = "/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0-port0";
        assert_eq!(PortName::parse(path), Ok(PortName::Path(path.into())));
    }
}
