//! Orders that move nothing: parameters, referencing and the alarm reset.

use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::{Line, motion, unless_port};
use crate::base::i18n::Text;
use crate::machines::rig::driver::bus::Failure;
use crate::machines::rig::driver::register::INPUTS;
use crate::records::machines::drive::Parameter;

const MOST_WORDS: usize = 10;
/// Alarm reset, on a contact that is normally open.
const RESET_FUNCTION: u16 = 102;
const RESET_PULSE: Duration = Duration::from_millis(60);

impl Line<'_> {
    /// Neighbours are read together. No register that was not asked for is touched.
    pub(super) async fn read(
        &mut self,
        axis: usize,
        parameters: &[Parameter],
    ) -> Result<Vec<u16>, Failure> {
        let servo = &mut self.servos[axis];
        servo.require_fresh_test(&mut self.bus).await?;
        let mut words = Vec::new();
        for run in parameters
            .chunk_by(|one, next| one.plus(1) == *next)
            .flat_map(|run| run.chunks(MOST_WORDS))
        {
            words.extend(servo.read(&mut self.bus, run[0], run.len() as u16).await?);
        }
        Ok(words)
    }

    pub(super) async fn store(
        &mut self,
        axis: usize,
        parameter: Parameter,
        word: u16,
    ) -> Result<Vec<u16>, Failure> {
        let servo = &mut self.servos[axis];
        servo.identify(&mut self.bus).await?;
        servo.use_eeprom(&mut self.bus).await?;
        servo.write(&mut self.bus, parameter, word).await?;
        servo.refresh_details();
        self.read(axis, &[parameter]).await
    }

    pub(super) async fn reference(&mut self, axis: usize, mm: f64) -> Result<Vec<u16>, Failure> {
        let servo = &mut self.servos[axis];
        let standing = servo.locate(&mut self.bus).await?;
        if servo.turning {
            return Err(motion::already_moving().into());
        }
        (servo.origin_mm, servo.state.referenced) = (servo.origin_mm + standing - mm, true);
        // The jump is no travel for the meters.
        servo.lose_readings(Text::default());
        servo.locate(&mut self.bus).await?;
        self.state.trace.clear();
        Ok(Vec::new())
    }

    pub(super) async fn reset_alarm(&mut self, axis: usize) -> Result<Vec<u16>, Failure> {
        let (registers, servo) = (&self.settings.registers, &mut self.servos[axis]);
        servo.identify(&mut self.bus).await?;
        servo.valid_permit()?;
        let functions = servo
            .read(&mut self.bus, registers.first_input_function, INPUTS)
            .await?;
        let input = servo
            .shown(&functions)
            .iter()
            .position(|function| *function == RESET_FUNCTION);
        let bit = 1 << input.ok_or_else(|| msg!("rig.no_reset_input"))?;
        if servo.read_one(&mut self.bus, registers.input_mask).await? & !bit != 0 {
            return Err(msg!("rig.inputs_taken", parameter = registers.input_mask).into());
        }
        servo.spare_eeprom(&mut self.bus).await?;
        // A jog that the watchdog cut off must not go on when its alarm is gone.
        servo
            .write(&mut self.bus, registers.jog, registers.jog_stop)
            .await?;
        servo.owes_inputs = true;
        for (parameter, word) in [
            (registers.input_mask, bit),
            (registers.inputs, 0),
            (registers.inputs, bit),
        ] {
            servo.write(&mut self.bus, parameter, word).await?;
        }
        self.bus.pause(Instant::now() + RESET_PULSE).await?;
        self.hand_back(axis).await?;
        Ok(vec![self.servos[axis].read_alarm(&mut self.bus).await?])
    }

    /// It stays owed until the drive has answered.
    pub(super) async fn hand_back(&mut self, axis: usize) -> io::Result<()> {
        let (registers, servo) = (&self.settings.registers, &mut self.servos[axis]);
        if !servo.is_silent() {
            let _ = unless_port(
                servo
                    .write_without_permit(&mut self.bus, registers.inputs, 0)
                    .await,
            )?;
            let outcome = unless_port(
                servo
                    .write_without_permit(&mut self.bus, registers.input_mask, 0)
                    .await,
            )?;
            servo.owes_inputs = matches!(outcome, Err(Failure::Silent));
        }
        Ok(())
    }
}
