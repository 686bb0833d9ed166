//! Taking orders from the station, and answering them.

use std::io;

use tokio::time::Instant;

use super::Line;
use crate::link::orders::{OrderResult, Reply};
use crate::machines::rig::driver::error::{ignore_drive_error, split_port_error};
use crate::machines::rig::driver::identity::Exemption;
use crate::machines::rig::driver::permit::Permit;
use crate::machines::rig::driver::{Command, DriveError};

impl Line<'_> {
    /// A bare `watch` has none. Only a station shares permits.
    pub fn has_station(&self) -> bool {
        self.inbox.shared.borrow().get::<Vec<Permit>>().is_some()
    }

    /// Takes over the permits and the exemptions that the station has shared.
    pub fn update_permits(&mut self) {
        let shared = self.inbox.shared.borrow();
        let permits = shared.get::<Vec<Permit>>().map(Vec::as_slice);
        let exemptions = shared.get::<Vec<Exemption>>().map(Vec::as_slice);
        let permits = permits.unwrap_or_default();
        let exemptions = exemptions.unwrap_or_default();
        for servo in &mut self.servos {
            let station = servo.axis.station;
            let exemption = exemptions.iter().find(|each| each.station == station);
            servo.set_exemption(exemption.map(|exemption| &exemption.signature));
            servo.permit = permits.iter().find(|each| each.station == station).copied();
        }
    }

    /// Serves a stop and the next order. Jogs that follow one another do not wait for routine
    /// polling.
    pub async fn serve_orders(&mut self) -> io::Result<()> {
        loop {
            self.update_permits();
            self.clean_up().await?;
            let Ok(order) = self.inbox.orders.try_recv() else {
                return Ok(());
            };
            let Some(command) = order.command.downcast() else {
                continue;
            };
            let is_jog = matches!(command, Command::Jog(_));
            self.prepare_for_order().await?;
            self.execute(command, order.asked_at, order.reply).await?;
            self.clean_up().await?;
            if !is_jog {
                return Ok(());
            }
            // A drive with a new alarm or with no reply needs a full poll before the next jog.
            if split_port_error(self.poll_all_overdue().await)?.is_err() {
                return Ok(());
            }
        }
    }

    async fn prepare_for_order(&mut self) -> io::Result<()> {
        self.standstill.restart();
        // The order may have been given after its permit, while the line was busy.
        self.update_permits();
        for servo in &mut self.servos {
            ignore_drive_error(servo.read_firmware_if_needed(&mut self.bus).await)?;
        }
        Ok(())
    }

    async fn execute(
        &mut self,
        command: Command,
        asked_at: Instant,
        reply: Reply,
    ) -> io::Result<()> {
        let no_words = |()| Vec::new();
        let (axis, outcome) = match command {
            Command::Jog(jog) => return self.jog(jog, asked_at, reply).await,
            Command::Go { legs, speed } => return self.go(&legs, speed, reply).await,
            Command::Nudge { axis, word } => (axis, self.nudge(axis, word).await.map(no_words)),
            Command::Reference { axis, position } => {
                (axis, self.reference(axis, position).await.map(no_words))
            }
            Command::Identify { axis } => (axis, self.run_model_test(axis).await.map(no_words)),
            Command::Read { axis, parameters } => {
                (axis, self.read_parameters(axis, &parameters).await)
            }
            Command::Write {
                axis,
                parameter,
                word,
            } => (axis, self.write_parameter(axis, parameter, word).await),
            Command::ResetAlarm { axis } => (axis, self.reset_alarm(axis).await),
        };
        reply.send(self.verdict(axis, outcome)?);
        Ok(())
    }

    /// A drive that fails the test is an outcome, and no error.
    async fn run_model_test(&mut self, axis: usize) -> Result<(), DriveError> {
        match self.servos[axis].identify(&mut self.bus).await {
            Err(DriveError::Rejected(_)) => Ok(()),
            outcome => outcome,
        }
    }

    /// The state is published first, so that whoever gets the verdict sees what the order did.
    pub fn verdict(
        &mut self,
        axis: usize,
        outcome: Result<Vec<u16>, DriveError>,
    ) -> io::Result<OrderResult> {
        self.publish_state();
        let outcome = split_port_error(outcome)?;
        Ok(outcome.map_err(|error| error.on(self.servos[axis].axis).into()))
    }
}
