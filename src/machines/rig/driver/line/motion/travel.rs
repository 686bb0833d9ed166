//! Referencing an axis, and the limits of its travel that follow from it.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::{Line, Run};
use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::error::MoveError;

/// What a late stop can add at full speed.
pub const LIMIT_MARGIN: Millimetres = Millimetres(0.75);

impl Line<'_> {
    /// Makes the axis read `position` where it stands.
    pub async fn reference(
        &mut self,
        axis: usize,
        position: Millimetres,
    ) -> Result<(), DriveError> {
        let servo = &mut self.servos[axis];
        let old_position = servo.read_position(&mut self.bus).await?;
        if servo.is_turning {
            return Err(MoveError::AlreadyMoving.into());
        }
        servo.origin = servo.origin + old_position - position;
        servo.state.referenced = true;
        // The gap in the readings keeps the meters from counting the jump as travel.
        servo.report_readings_lost(Text::default());
        servo.read_position(&mut self.bus).await?;
        self.state.trace.clear();
        Ok(())
    }

    /// Where the axis may go. Nothing unless it is referenced.
    pub(super) fn limits(&self, axis: usize) -> Option<RangeInclusive<Millimetres>> {
        let servo = &self.servos[axis];
        if !servo.state.referenced {
            return None;
        }
        Some(LIMIT_MARGIN..=servo.axis.travel? - LIMIT_MARGIN)
    }

    /// By the last reading. It is negative past the target.
    pub(super) fn distance_to_target(&self, run: &Run) -> Option<Millimetres> {
        let position = self.servos[run.axis].position()?;
        Some(run.direction?.along(run.target? - position))
    }

    /// From the last reading on.
    pub(super) fn time_to_target(&self, run: &Run) -> Option<Duration> {
        let distance = self.distance_to_target(run)?;
        let time = self.servos[run.axis].axis.time_for(distance, run.speed);
        Some(time.unwrap_or(Duration::ZERO))
    }
}
