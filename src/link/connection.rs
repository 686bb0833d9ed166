//! Keeping one port open, and reopening it when it is lost.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::spawn_blocking;
use tokio::time::sleep;
use tokio_serial::SerialStream;

use super::orders::Controls;
use super::port::{CharFormat, PortName};
use super::wire::Wire;
use super::{PortError, Protocol, Report, Sink};
use crate::base::error::Error;
use crate::base::ids::MachineId;

const REOPEN_AFTER: Duration = Duration::from_millis(500);

/// A machine's `[link]` section.
#[derive(Debug, Clone)]
pub struct Link {
    pub port: Option<PortName>,
    pub baud: u32,
    pub format: CharFormat,
    /// A reading older than this is stale.
    pub stale_after: Duration,
    pub protocol: Arc<dyn Protocol>,
}

/// A bad adapter can block its opening and its closing for seconds. All drivers share one thread, and
/// another machine's stop must not wait for that.
async fn open(port: &PortName, link: &Link) -> Result<SerialStream, Error> {
    let name = port.clone();
    let link = link.clone();
    match spawn_blocking(move || name.open(link.baud, link.format)).await {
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
    link: Link,
    mut controls: Controls,
    sink: Arc<dyn Sink>,
) {
    let mut last_reason = None;
    loop {
        let reason = match open(&port, &link).await {
            Ok(stream) => {
                tracing::info!(%machine, %port, "port opened");
                last_reason = None;
                controls.void_orders();
                sink.report(Report::Opened);
                let mut wire = Wire::new(machine.clone(), stream);
                let driver = link.protocol.drive(&link, &mut wire, &mut controls, &*sink);
                let Err(error) = driver.await;
                // Closing can block too.
                spawn_blocking(move || drop(wire));
                tracing::warn!(%machine, %port, %error, "port lost");
                msg!("port.lost", port = port)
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
