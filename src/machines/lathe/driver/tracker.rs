//! Working out millimetres from reports whose units and frame depend on `$13` and `$10`.

use std::collections::BTreeMap;

use super::message::{Coordinates, Message, Position, State, Status};
use crate::base::input::rounded;
use crate::base::quantities::MM_PER_INCH;
use crate::domain::readings::Channel;

const REPORT_INCHES: u16 = 13;

/// One status report in millimetres. A frame is absent until the work offset has been seen.
#[derive(Debug, Clone, PartialEq)]
pub struct Fix {
    pub state: State,
    pub machine: Option<[f64; 3]>,
    pub work: Option<[f64; 3]>,
    pub feed_mm_min: Option<f64>,
    pub spindle_rpm: Option<f64>,
}

impl Fix {
    pub fn values(&self) -> Vec<(Channel, f64)> {
        let axes = |frame: Option<[f64; 3]>| [0, 1, 2].map(|axis| frame.map(|frame| frame[axis]));
        let values = axes(self.work)
            .into_iter()
            .chain(axes(self.machine))
            .chain([self.feed_mm_min, self.spindle_rpm]);
        super::channels()
            .into_iter()
            .zip(values)
            .filter_map(|(channel, value)| Some((channel, value?)))
            .collect()
    }
}

#[derive(Debug, Default)]
pub struct Tracker {
    pub settings: BTreeMap<u16, f64>,
    decimals: Option<usize>,
    pub work_offset_mm: Option<[f64; 3]>,
}

impl Tracker {
    pub fn knows_units(&self) -> bool {
        self.settings.contains_key(&REPORT_INCHES)
    }

    pub fn knows_offset(&self) -> bool {
        self.work_offset_mm.is_some()
    }

    pub fn handle(&mut self, message: &Message) -> Option<Fix> {
        match message {
            Message::Status(status) => return self.locate(status),
            Message::Setting(number, value) => {
                let before = self.settings.insert(*number, *value);
                let assumed = before.or(self
                    .decimals
                    .map(|decimals| f64::from(u8::from(decimals == 4))));
                if *number == REPORT_INCHES && assumed != Some(*value) {
                    self.work_offset_mm = None;
                }
            }
            // A reset drops G92, so the offset may have changed.
            Message::Banner => self.work_offset_mm = None,
            _ => {}
        }
        None
    }

    fn locate(&mut self, status: &Status) -> Option<Fix> {
        let (Position::Machine(reported) | Position::Work(reported)) = status.position;
        if self
            .decimals
            .replace(reported.decimals)
            .is_some_and(|before| before != reported.decimals)
        {
            self.settings.remove(&REPORT_INCHES);
        }
        // `$$` is refused while the machine moves. Until it is answered, the decimals tell the units.
        let inches = self
            .settings
            .get(&REPORT_INCHES)
            .map_or(reported.decimals == 4, |setting| *setting != 0.0);
        let scale = if inches { MM_PER_INCH } else { 1.0 };
        let in_mm =
            |coordinates: Coordinates| coordinates.values.map(|value| rounded(value * scale, 4));
        if let Some(offset) = status.work_offset {
            if offset.decimals != reported.decimals {
                return None;
            }
            self.work_offset_mm = Some(in_mm(offset));
        }
        let position = in_mm(reported);
        let shifted = |sign: f64| {
            self.work_offset_mm.map(|offset| {
                [0, 1, 2].map(|axis| rounded(position[axis] + sign * offset[axis], 4))
            })
        };
        let (machine, work) = match status.position {
            Position::Machine(_) => (Some(position), shifted(-1.0)),
            Position::Work(_) => (shifted(1.0), Some(position)),
        };
        let feed_mm_min = status.feed.map(|feed| rounded(feed * scale, 2));
        Some(Fix {
            state: status.state,
            machine,
            work,
            feed_mm_min,
            spindle_rpm: status.spindle,
        })
    }
}
