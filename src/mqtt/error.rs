//! Why a broker's address or a topic is wrong, and why a connection failed.

use std::time::Duration;

use rumqttc::{ConnectReturnCode, ConnectionError};

use super::topics::MAX_LEVEL_BYTES;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input::excerpt;

/// The pause before connecting again.
pub const RETRY_DELAY: Duration = Duration::from_secs(1);
/// Asking again and again with a wrong password would fill the broker's log.
const RETRY_DELAY_AFTER_REFUSAL: Duration = Duration::from_secs(30);

/// A mistake in the MQTT settings.
#[derive(Debug)]
pub enum SettingError {
    /// It does not carry the URL, which may hold a password.
    BadUrl,
    BadTopicLevel(String),
    NoCertificate,
}

impl UserError for SettingError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::BadUrl => msg!("mqtt.bad_url"),
            Self::BadTopicLevel(text) => {
                msg!("mqtt.bad_level", text = excerpt(text), n = MAX_LEVEL_BYTES)
            }
            Self::NoCertificate => msg!("mqtt.no_certificate"),
        }
    }
}

/// Why there is no connection to a broker.
#[derive(Debug)]
pub enum BrokerError {
    /// The file of certificates cannot be used.
    CaFile(Error),
    TlsSetup(rustls::Error),
    BadCredentials {
        address: String,
    },
    Untrusted {
        address: String,
        cause: String,
    },
    SubscriptionDenied {
        prefix: String,
    },
    Unreachable {
        address: String,
        cause: String,
    },
}

impl BrokerError {
    pub fn from_connection(address: String, error: &ConnectionError) -> Self {
        match error {
            ConnectionError::ConnectionRefused(
                ConnectReturnCode::BadUserNamePassword | ConnectReturnCode::NotAuthorized,
            ) => Self::BadCredentials { address },
            ConnectionError::Tls(cause) if cause.to_string().contains("certificate") => {
                let cause = cause.to_string();
                Self::Untrusted { address, cause }
            }
            _ => {
                let cause = error.to_string();
                Self::Unreachable { address, cause }
            }
        }
    }

    /// Whether trying again is useless until somebody changes a setting.
    pub fn is_refusal(&self) -> bool {
        !matches!(self, Self::Unreachable { .. })
    }

    pub fn retry_delay(&self) -> Duration {
        if self.is_refusal() {
            RETRY_DELAY_AFTER_REFUSAL
        } else {
            RETRY_DELAY
        }
    }
}

impl UserError for BrokerError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::CaFile(cause) => cause.code(),
            _ => ErrorCode::LinkDown,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::CaFile(cause) => cause.describe(),
            Self::TlsSetup(cause) => Text::same(cause.to_string()),
            Self::BadCredentials { address } => msg!("mqtt.refused", broker = address),
            Self::Untrusted { address, cause } => {
                msg!("mqtt.untrusted", broker = address, cause = cause)
            }
            Self::SubscriptionDenied { prefix } => msg!("mqtt.may_not_read", prefix = prefix),
            Self::Unreachable { address, cause } => {
                msg!("mqtt.unreachable", broker = address, cause = cause)
            }
        }
    }
}
