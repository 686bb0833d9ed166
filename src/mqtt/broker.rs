//! Where a broker is, and how to connect to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;
use std::{fmt, process};

use percent_encoding::percent_decode_str;
use rumqttc::{
    AsyncClient, ConnectionError, EventLoop, LastWill, MqttOptions, TlsConfiguration, Transport,
};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use tokio::runtime::{Builder, Runtime};
use url::Url;

use super::error::{BrokerError, SettingError};
use crate::base::error::Error;
use crate::base::files::{self, MIB, Problem};

const DEFAULT_PORT: u16 = 1883;
const DEFAULT_TLS_PORT: u16 = 8883;
/// The broker sends the last will after one and a half times this.
const KEEP_ALIVE_SECONDS: u16 = 10;
const MAX_INCOMING_BYTES: usize = 4 * MIB as usize;
/// The longest record, and its topic.
const MAX_OUTGOING_BYTES: usize = 17 * MIB as usize;
const MAX_QUEUED_MESSAGES: usize = 512;
const CLIENT_ID_DIGITS: usize = 8;

/// A password, which is kept out of logs and messages.
#[derive(Clone, PartialEq)]
pub struct Secret(pub String);

impl fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("***")
    }
}

/// A broker's address and credentials. It is displayed as its address alone.
#[derive(Debug, Clone, PartialEq)]
pub struct Broker {
    pub host: String,
    pub port: u16,
    pub tls: bool,
    pub user: Option<String>,
    pub password: Option<Secret>,
    /// The authority to trust, in place of the system's.
    pub ca_file: Option<PathBuf>,
}

impl fmt::Display for Broker {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = if self.tls { "mqtts" } else { "mqtt" };
        write!(formatter, "{scheme}://{}:{}", self.host, self.port)
    }
}

fn percent_decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

fn read_ca_file(path: &Path) -> Result<RootCertStore, Error> {
    let pem = files::read(path, MIB)?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(CertificateDer::pem_slice_iter(&pem).flatten());
    if roots.is_empty() {
        return Err(Problem::new(path, None, SettingError::NoCertificate).into());
    }
    Ok(roots)
}

fn system_roots() -> RootCertStore {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    roots
}

impl Broker {
    /// Reads a URL. A bare host is taken as `mqtt://host`.
    pub fn parse(text: &str) -> Result<Self, SettingError> {
        let mut text = text.trim().to_owned();
        if !text.contains("://") {
            text.insert_str(0, "mqtt://");
        }
        let url = Url::parse(&text).map_err(|_| SettingError::BadUrl)?;
        let tls = match url.scheme() {
            "mqtt" | "tcp" => false,
            "mqtts" | "ssl" | "tls" => true,
            _ => return Err(SettingError::BadUrl),
        };
        let host = url.host_str().unwrap_or_default();
        if host.is_empty() {
            return Err(SettingError::BadUrl);
        }
        let default_port = if tls { DEFAULT_TLS_PORT } else { DEFAULT_PORT };
        let user = match url.username() {
            "" => None,
            user => Some(percent_decoded(user)),
        };
        Ok(Self {
            host: host.to_owned(),
            port: url.port().unwrap_or(default_port),
            tls,
            user,
            password: url.password().map(percent_decoded).map(Secret),
            ca_file: None,
        })
    }

    pub fn has_address_of(&self, other: &Self) -> bool {
        self.host == other.host && self.port == other.port && self.tls == other.tls
    }

    fn tls_config(&self) -> Result<ClientConfig, BrokerError> {
        let roots = match &self.ca_file {
            Some(path) => read_ca_file(path).map_err(BrokerError::CaFile)?,
            None => system_roots(),
        };
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but it builds quickly on a Raspberry Pi"
        )]
        let provider = rustls::crypto::ring::default_provider();
        let builder = ClientConfig::builder_with_provider(Arc::new(provider))
            .with_safe_default_protocol_versions()
            .map_err(BrokerError::TlsSetup)?;
        Ok(builder.with_root_certificates(roots).with_no_client_auth())
    }

    /// Nothing is opened until the event loop is polled.
    pub fn client(
        &self,
        id: &str,
        will: Option<LastWill>,
    ) -> Result<(AsyncClient, EventLoop), BrokerError> {
        let mut options = MqttOptions::new(id, rumqttc::Broker::tcp(&self.host, self.port));
        options.set_keep_alive(KEEP_ALIVE_SECONDS);
        options.set_max_packet_size(MAX_INCOMING_BYTES, MAX_OUTGOING_BYTES);
        if let Some(user) = &self.user {
            let password = match &self.password {
                Some(Secret(password)) => password.as_str(),
                None => "",
            };
            options.set_credentials(user, password.to_owned());
        }
        if let Some(will) = will {
            options.set_last_will(will);
        }
        if self.tls {
            // If TLS cannot be set up, the password is not sent in the clear instead.
            let config = TlsConfiguration::Rustls(Arc::new(self.tls_config()?));
            options.set_transport(Transport::tls_with_config(config));
        }
        let (client, mut events) = AsyncClient::builder(options)
            .capacity(MAX_QUEUED_MESSAGES)
            .build();
        events.network_options.set_tcp_nodelay(true);
        Ok((client, events))
    }

    pub fn connection_error(&self, error: &ConnectionError) -> BrokerError {
        BrokerError::from_connection(self.to_string(), error)
    }

    /// Connects and disconnects, to see whether that works.
    pub fn probe(&self) -> Result<(), Error> {
        let (client, mut events) = self.client(&unique_client_id("probe"), None)?;
        runtime()?.block_on(async {
            if let Err(error) = events.poll().await {
                return Err(self.connection_error(&error).into());
            }
            let _ = client.try_disconnect();
            let _ = events.poll().await;
            Ok(())
        })
    }
}

/// A broker drops a client whose id another one takes.
pub(super) fn unique_client_id(role: &str) -> String {
    let seed = format!("{:?}{}", SystemTime::now(), process::id());
    let hash = files::sha256(seed.as_bytes());
    format!("bengkel-{role}-{}", &hash[..CLIENT_ID_DIGITS])
}

/// A runtime apart from the drivers', so that no network can hold up a stop.
pub fn runtime() -> Result<Runtime, Error> {
    Ok(Builder::new_current_thread().enable_all().build()?)
}
