//! Keeping one port open, and reopening it when it is lost.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::orders::DriverInbox;
use super::port::{CharFormat, PortName};
use super::tcp::{self, Claim};
use super::wire::Wire;
use super::{PortError, Protocol, Report, Sink};
use crate::base::error::Error;
use crate::base::ids::MachineId;

const REOPEN_AFTER: Duration = Duration::from_millis(500);

/// A machine's `[link]` section.
#[derive(Debug, Clone)]
pub struct LinkConfig {
    pub port: Option<PortName>,
    pub baud: u32,
    pub format: CharFormat,
    /// A reading older than this is stale.
    pub stale_after: Duration,
    pub protocol: Arc<dyn Protocol>,
}

struct OpenPort {
    wire: Wire,
    /// A serial port is locked by the system, and needs none.
    _claim: Option<Claim>,
}

fn open_blocking(
    machine: MachineId,
    port: &PortName,
    link: &LinkConfig,
) -> Result<OpenPort, Error> {
    if let PortName::Tcp(address) = port {
        let (stream, claim) = tcp::connect(address, link.baud)?;
        return Ok(OpenPort {
            wire: Wire::over_network(machine, stream),
            _claim: Some(claim),
        });
    }
    Ok(OpenPort {
        wire: Wire::new(machine, port.open_serial(link.baud, link.format)?),
        _claim: None,
    })
}

/// A bad adapter, a name server or a silent host can block the opening for seconds. All drivers share
/// one thread, and another machine's stop must not wait for that.
async fn open(machine: &MachineId, port: &PortName, link: &LinkConfig) -> Result<OpenPort, Error> {
    let machine = machine.clone();
    let name = port.clone();
    let link = link.clone();
    match spawn_blocking(move || open_blocking(machine, &name, &link)).await {
        Ok(opened) => opened,
        Err(join_error) => {
            let error = PortError::Failed {
                path: port.to_string(),
                system_error: join_error.to_string(),
            };
            Err(error.into())
        }
    }
}

/// Runs the driver whenever the port can be opened. It never returns.
pub async fn keep_connected(
    machine: MachineId,
    port: PortName,
    link: LinkConfig,
    mut inbox: DriverInbox,
    sink: Arc<dyn Sink>,
) {
    let mut last_reason = None;
    loop {
        let reason = match open(&machine, &port, &link).await {
            Ok(mut opened) => {
                tracing::info!(%machine, %port, "port opened");
                last_reason = None;
                inbox.cancel_orders();
                sink.report(Report::Opened);
                let wire = &mut opened.wire;
                let driver = link.protocol.drive(&link, wire, &mut inbox, &*sink);
                let Err(error) = driver.await;
                // Closing can block too.
                spawn_blocking(move || drop(opened));
                tracing::warn!(%machine, %port, %error, "port lost");
                if port.is_network() {
                    msg!("tcp.lost", port = port)
                } else {
                    msg!("port.lost", port = port)
                }
            }
            Err(error) => error.describe(),
        };
        if last_reason.as_ref() != Some(&reason) {
            tracing::info!(%machine, "{}", reason.en);
            last_reason = Some(reason.clone());
            sink.report(Report::Closed(reason));
        }
        sleep(REOPEN_AFTER).await;
    }
}
