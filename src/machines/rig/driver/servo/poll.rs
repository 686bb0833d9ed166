//! Reading a drive's alarm, position, speed and load.

use super::{Sample, Servo};
use crate::base::quantities::{Millimetres, Rpm};
use crate::link::Report;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::bus::Bus;

/// Feedback counts, feedback turns, speed and load.
pub const MONITOR_COUNT: u16 = 4;
/// Finer than one count, so that only the error of floating point is rounded away.
const POSITION_DECIMALS: i32 = 7;

impl Servo<'_> {
    /// Gives the alarm word.
    pub async fn read_alarm(&mut self, bus: &mut Bus<'_>) -> Result<u16, DriveError> {
        let registers = &self.settings.registers;
        let word = self.read_one(bus, registers.alarm).await?;
        self.alarm_read_at = bus.sent_at;
        let alarm = registers.alarm_code(word);
        if alarm != self.alarm {
            self.alarm = alarm;
            self.refresh_details();
        }
        self.report_alarm();
        Ok(word)
    }

    /// Reads the alarm word, and sets the monitors up if that is still to do.
    pub async fn begin_poll(&mut self, bus: &mut Bus<'_>) -> Result<u16, DriveError> {
        let alarm_word = self.read_alarm(bus).await?;
        if !self.selectors_written {
            let registers = &self.settings.registers;
            for (offset, selector) in (0..).zip(registers.selectors) {
                let monitor = registers.first_monitor.plus(offset);
                self.write_without_permit(bus, monitor, selector).await?;
            }
            self.selectors_written = true;
        }
        Ok(alarm_word)
    }

    pub async fn finish_poll(
        &mut self,
        bus: &mut Bus<'_>,
        alarm_word: u16,
    ) -> Result<(), DriveError> {
        self.read_position(bus).await?;
        let alarm_reading = (self.axis.alarm_channel(), alarm_word.into());
        self.sink.report(Report::Values(vec![alarm_reading]));
        self.missed_polls = 0;
        Ok(())
    }

    /// Reads and reports the speed and the load with it.
    pub async fn read_position(&mut self, bus: &mut Bus<'_>) -> Result<Millimetres, DriveError> {
        // One request, or turns and counts could come from different moments.
        let first_monitor = self.settings.registers.first_monitor;
        let words = self.read(bus, first_monitor, MONITOR_COUNT).await?;
        if !self.selectors_written {
            return Err(DriveError::NoReply);
        }
        let Ok(words) = <[u16; MONITOR_COUNT as usize]>::try_from(words) else {
            return Err(DriveError::NoReply);
        };
        let [counts, whole_turns, rpm, load_pct] = words.map(|word| f64::from(word.cast_signed()));
        let turns = whole_turns + counts / f64::from(self.settings.counts_per_turn);
        let position = (self.axis.mm_per_turn * turns - self.origin).rounded(POSITION_DECIMALS);

        self.is_turning = Rpm(rpm).abs() > self.settings.standstill_speed;
        self.has_stopped |= !self.is_turning;
        self.sample = Some(Sample {
            position,
            at: bus.sent_at,
        });
        self.sink.report(Report::Values(vec![
            (self.axis.position_channel(), position.0),
            (self.axis.speed_channel(), rpm),
            (self.axis.load_channel(), load_pct),
        ]));
        Ok(position)
    }
}
