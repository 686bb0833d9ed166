//! Telling the station the state of the whole rig.

use super::Line;
use crate::base::payload::Payload;
use crate::base::quantities::Millimetres;
use crate::link::Report;
use crate::machines::rig::driver::PenPosition;
use crate::machines::rig::driver::servo::Servo;

const MAX_TRACE_POINTS: usize = 1000;
const MIN_TRACE_STEP: Millimetres = Millimetres(0.2);

fn distance([x1, y1]: PenPosition, [x2, y2]: PenPosition) -> Millimetres {
    Millimetres((x1 - x2).0.hypot((y1 - y2).0))
}

impl Line<'_> {
    /// Reports the state, if it has changed.
    pub fn publish_state(&mut self) {
        let drives = self.servos.iter().map(|servo| servo.state.clone());
        self.state.drives = drives.collect();
        self.update_trace();
        if self.published_state != self.state {
            self.published_state.clone_from(&self.state);
            let status = Payload::new(self.state.clone());
            self.sink.report(Report::Status(status));
        }
    }

    fn pen_position(&self) -> Option<PenPosition> {
        let [x, y] = self.servos.first_chunk()?;
        Some([x.position()?, y.position()?])
    }

    fn update_trace(&mut self) {
        let mut paper_drives = self.state.drives.iter().take(2);
        if paper_drives.any(|drive| drive.rejection().is_some()) {
            self.state.trace.clear();
        }
        let Some(pen) = self.pen_position() else {
            return;
        };
        let trace = &mut self.state.trace;
        let has_moved = trace
            .back()
            .is_none_or(|last| distance(pen, *last) > MIN_TRACE_STEP);
        if has_moved {
            if trace.len() > MAX_TRACE_POINTS {
                trace.pop_front();
            }
            trace.push_back(pen);
        }
    }

    pub fn report_round(&mut self) {
        self.publish_state();
        if !self.servos.iter().any(Servo::has_readings) {
            return;
        }
        let running = self.servos.iter().any(|servo| servo.is_turning);
        let state = if self.servos.iter().any(|servo| servo.alarm.is_some()) {
            "Alarm"
        } else if running {
            "Run"
        } else {
            "Idle"
        };
        self.sink.report(Report::PollComplete {
            state: Some(state.to_owned()),
            running,
        });
    }
}
