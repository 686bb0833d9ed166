//! Where a broker is, how to connect to it, and why that failed.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use std::{fmt, process};

use rumqttc::{
    AsyncClient, ConnectReturnCode, ConnectionError, EventLoop, LastWill, MqttOptions,
    TlsConfiguration, Transport,
};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

use crate::base::error::Error;
use crate::base::files::{self, MIB, Problem};
use crate::base::i18n::Text;

/// The broker sends the last will after one and a half times this.
const KEEP_ALIVE: Duration = Duration::from_secs(10);
const LARGEST_INCOMING: usize = 4 * MIB as usize;
/// The longest record, and its topic.
const LARGEST_OUTGOING: usize = 17 * MIB as usize;
const QUEUED_MESSAGES: usize = 512;
pub const RETRY: Duration = Duration::from_secs(1);
/// Asking again and again with a wrong password would fill the broker's log.
pub const RETRY_REFUSED: Duration = Duration::from_secs(30);

/// Kept out of logs and messages.
#[derive(Clone, PartialEq)]
pub struct Secret(pub String);

impl fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("***")
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Broker {
    pub host: String,
    pub port: u16,
    pub tls: bool,
    pub user: Option<String>,
    pub password: Option<Secret>,
    pub ca_file: Option<PathBuf>,
}

impl fmt::Display for Broker {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}://{}:{}",
            if self.tls { "mqtts" } else { "mqtt" },
            self.host,
            self.port
        )
    }
}

pub struct Trouble {
    pub why: Text,
    /// Trying again will not help until somebody changes something.
    pub refused: bool,
}

impl Broker {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let wrong = || msg!("mqtt.bad_url");
        let text = text.trim();
        let url = url::Url::parse(&if text.contains("://") {
            text.to_owned()
        } else {
            format!("mqtt://{text}")
        })
        .map_err(|_| wrong())?;
        let tls = match url.scheme() {
            "mqtt" | "tcp" => false,
            "mqtts" | "ssl" | "tls" => true,
            _ => return Err(wrong().into()),
        };
        let decoded = |part: &str| {
            percent_encoding::percent_decode_str(part)
                .decode_utf8_lossy()
                .into_owned()
        };
        Ok(Self {
            host: url
                .host_str()
                .filter(|host| !host.is_empty())
                .ok_or_else(wrong)?
                .to_owned(),
            port: url.port().unwrap_or(if tls { 8883 } else { 1883 }),
            tls,
            user: Some(decoded(url.username())).filter(|user| !user.is_empty()),
            password: url.password().map(decoded).map(Secret),
            ca_file: None,
        })
    }

    fn trust(&self) -> Result<rustls::ClientConfig, Error> {
        let mut roots = rustls::RootCertStore::empty();
        if let Some(path) = &self.ca_file {
            roots.add_parsable_certificates(
                CertificateDer::pem_slice_iter(&files::read(path, MIB)?).flatten(),
            );
            if roots.is_empty() {
                return Err(Problem::new(path, None, msg!("mqtt.no_certificate")).into());
            }
        } else {
            roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        }
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but it builds quickly on a Raspberry Pi"
        )]
        let builder = rustls::ClientConfig::builder_with_provider(Arc::new(
            rustls::crypto::ring::default_provider(),
        ));
        let builder = builder
            .with_safe_default_protocol_versions()
            .map_err(|error| Text::same(error.to_string()))?;
        Ok(builder.with_root_certificates(roots).with_no_client_auth())
    }

    /// Nothing is opened until the loop is polled.
    pub fn client(
        &self,
        id: &str,
        will: Option<LastWill>,
    ) -> Result<(AsyncClient, EventLoop), Trouble> {
        let mut options = MqttOptions::new(id, &self.host, self.port);
        options
            .set_keep_alive(KEEP_ALIVE)
            .set_max_packet_size(LARGEST_INCOMING, LARGEST_OUTGOING);
        if let Some(user) = &self.user {
            options.set_credentials(user, self.password.as_ref().map_or("", |secret| &secret.0));
        }
        if let Some(will) = will {
            options.set_last_will(will);
        }
        if self.tls {
            // A password is never sent in the clear in place of TLS that could not be set up.
            let trust = self.trust().map_err(|why| Trouble {
                why: why.describe(),
                refused: true,
            })?;
            options.set_transport(Transport::tls_with_config(TlsConfiguration::Rustls(
                Arc::new(trust),
            )));
        }
        let (client, mut events) = AsyncClient::new(options, QUEUED_MESSAGES);
        events.network_options.set_tcp_nodelay(true);
        Ok((client, events))
    }

    pub fn trouble(&self, error: &ConnectionError) -> Trouble {
        let (why, refused) = match error {
            ConnectionError::ConnectionRefused(
                ConnectReturnCode::BadUserNamePassword | ConnectReturnCode::NotAuthorized,
            ) => (msg!("mqtt.refused", broker = self), true),
            ConnectionError::Tls(cause) if cause.to_string().contains("certificate") => {
                (msg!("mqtt.untrusted", broker = self, cause = cause), true)
            }
            cause => (
                msg!("mqtt.unreachable", broker = self, cause = cause),
                false,
            ),
        };
        Trouble { why, refused }
    }

    /// Connects and leaves again, to see whether that works.
    pub fn probe(&self) -> Result<(), Error> {
        let (client, mut events) = self
            .client(&passing_id("probe"), None)
            .map_err(|trouble| trouble.why)?;
        runtime()?.block_on(async {
            events
                .poll()
                .await
                .map_err(|error| self.trouble(&error).why)?;
            let _ = (client.try_disconnect(), events.poll().await);
            Ok(())
        })
    }
}

/// A broker drops a client whose id another one takes.
pub fn passing_id(kind: &str) -> String {
    let seed = format!("{:?}{}", SystemTime::now(), process::id());
    format!("bengkel-{kind}-{}", &files::sha256(seed.as_bytes())[..8])
}

/// Apart from the drivers' runtime, so that no network can hold up a stop.
pub fn runtime() -> Result<tokio::runtime::Runtime, Error> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(Error::from)
}
