//! Reading and writing a drive's parameters.

use super::Line;
use crate::machines::rig::driver::DriveError;
use crate::records::machines::drive::Parameter;

/// The drives refuse a longer read.
const MAX_WORDS_PER_READ: usize = 10;

impl Line<'_> {
    /// Neighbours are read together. No register that was not asked for is touched.
    pub async fn read_parameters(
        &mut self,
        axis: usize,
        parameters: &[Parameter],
    ) -> Result<Vec<u16>, DriveError> {
        let servo = &mut self.servos[axis];
        servo.require_fresh_test(&mut self.bus).await?;
        let mut words = Vec::new();
        for neighbours in parameters.chunk_by(|one, next| one.plus(1) == *next) {
            for block in neighbours.chunks(MAX_WORDS_PER_READ) {
                let count = block.len() as u16;
                words.extend(servo.read(&mut self.bus, block[0], count).await?);
            }
        }
        Ok(words)
    }

    /// Into the EEPROM. Gives the word that was read back.
    pub async fn write_parameter(
        &mut self,
        axis: usize,
        parameter: Parameter,
        word: u16,
    ) -> Result<Vec<u16>, DriveError> {
        let servo = &mut self.servos[axis];
        servo.identify(&mut self.bus).await?;
        servo.resume_eeprom(&mut self.bus).await?;
        servo.write(&mut self.bus, parameter, word).await?;
        servo.refresh_details();
        self.read_parameters(axis, &[parameter]).await
    }
}
