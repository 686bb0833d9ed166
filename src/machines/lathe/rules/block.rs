//! One line's words, sorted into modes, commands and values.

use super::Rejection;
use super::modes::{Modes, Motion, Plane, Spindle};
use super::words::Word;

/// Codes that hold for their own line only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Once {
    Dwell,
    SetSystem,
    /// 0 is G28 and 1 is G30.
    GoToStored(usize),
    Store(usize),
    MachineFrame,
    Shift,
    Unshift,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Pause,
    End,
}

/// The one code on a line that its axis words belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxisUser {
    Motion,
    Once,
    ToolLength { set: bool },
}

/// Two codes of one group cannot share a line.
#[derive(Clone, Copy)]
enum Group {
    Once,
    Motion,
    Plane,
    Distance,
    ArcCentre,
    FeedMode,
    Units,
    CutterRadius,
    ToolLength,
    System,
    Path,
    Flow,
    Spindle,
    Coolant,
}

#[derive(Debug, Default)]
pub struct Block {
    pub modes: Modes,
    pub once: Option<Once>,
    pub flow: Option<Flow>,
    pub axis_user: Option<AxisUser>,
    groups: u16,
    unused: u32,
    values: [f64; 26],
}

impl Block {
    pub fn of(words: &[Word<'_>], modes: Modes) -> Result<Self, Rejection> {
        let mut block = Self {
            modes,
            ..Self::default()
        };
        for word in words {
            block.add(word).map_err(|code| word.refused(code))?;
        }
        Ok(block)
    }

    fn add(&mut self, word: &Word<'_>) -> Result<(), u16> {
        let (whole, hundredths) = (
            word.value as i32,
            (word.value.fract() * 100.0).round() as i32,
        );
        let group = match word.letter {
            b'G' => self.add_g(whole, hundredths)?,
            b'M' if hundredths != 0 => return Err(23),
            b'M' => self.add_m(whole)?,
            _ => return self.add_value(word),
        };
        let before = self.groups;
        self.groups |= 1 << group as u16;
        if self.groups == before {
            Err(21)
        } else {
            Ok(())
        }
    }

    fn claim_axes(&mut self, user: AxisUser) -> Result<(), u16> {
        self.axis_user.replace(user).map_or(Ok(()), |_| Err(24))
    }

    fn add_g(&mut self, whole: i32, hundredths: i32) -> Result<Group, u16> {
        match (whole, hundredths) {
            (10 | 28 | 30 | 92, 0) => self.claim_axes(AxisUser::Once)?,
            (0..=3 | 38, _) => self.claim_axes(AxisUser::Motion)?,
            (43 | 49, _) => self.claim_axes(AxisUser::ToolLength { set: whole == 43 })?,
            _ => {}
        }
        let Self { modes, once, .. } = self;
        let mut just_once = |code: Once| (Group::Once, *once = Some(code));
        let (group, ()) = match (whole, hundredths) {
            (4, 0) => just_once(Once::Dwell),
            (10, 0) => just_once(Once::SetSystem),
            (28 | 30, 0) => just_once(Once::GoToStored((whole == 30).into())),
            (28 | 30, 10) => just_once(Once::Store((whole == 30).into())),
            (53, 0) => just_once(Once::MachineFrame),
            (92, 0) => just_once(Once::Shift),
            (92, 10) => just_once(Once::Unshift),
            (0, 0) => (Group::Motion, modes.motion = Motion::Rapid),
            (1, 0) => (Group::Motion, modes.motion = Motion::Feed),
            (2 | 3, 0) => (
                Group::Motion,
                modes.motion = Motion::Arc {
                    clockwise: whole == 2,
                },
            ),
            (38, 20 | 30 | 40 | 50) => (Group::Motion, modes.motion = Motion::Probe),
            (80, 0) => (Group::Motion, modes.motion = Motion::Cancelled),
            (17, 0) => (Group::Plane, modes.plane = Plane::Xy),
            (18, 0) => (Group::Plane, modes.plane = Plane::Zx),
            (19, 0) => (Group::Plane, modes.plane = Plane::Yz),
            (20 | 21, 0) => (Group::Units, modes.inches = whole == 20),
            (90 | 91, 0) => (Group::Distance, modes.relative = whole == 91),
            (93 | 94, 0) => (Group::FeedMode, modes.inverse_time = whole == 93),
            (54..=59, 0) => (Group::System, modes.system = whole as usize - 54),
            (91, 10) => (Group::ArcCentre, ()),
            (40, 0) => (Group::CutterRadius, ()),
            (43, 10) | (49, 0) => (Group::ToolLength, ()),
            (61, 0) => (Group::Path, ()),
            (0..=4 | 10 | 17..=21 | 40 | 53..=59 | 80 | 93 | 94, _) => return Err(23),
            _ => return Err(20),
        };
        Ok(group)
    }

    fn add_m(&mut self, code: i32) -> Result<Group, u16> {
        let (group, ()) = match code {
            0 => (Group::Flow, self.flow = Some(Flow::Pause)),
            1 => (Group::Flow, ()),
            2 | 30 => (Group::Flow, self.flow = Some(Flow::End)),
            3 => (Group::Spindle, self.modes.spindle = Spindle::Forward),
            4 => (Group::Spindle, self.modes.spindle = Spindle::Reverse),
            5 => (Group::Spindle, self.modes.spindle = Spindle::Off),
            8 | 9 => (Group::Coolant, self.modes.coolant = code == 8),
            _ => return Err(20),
        };
        Ok(group)
    }

    fn add_value(&mut self, word: &Word<'_>) -> Result<(), u16> {
        match word.letter {
            b'A'..=b'E' | b'H' | b'O' | b'Q' | b'U'..=b'W' => return Err(20),
            b'T' if word.value > 255.0 => return Err(38),
            letter if self.has(letter) => return Err(25),
            b'F' | b'N' | b'P' | b'S' | b'T' if word.value < 0.0 => return Err(4),
            _ => {}
        }
        self.unused |= 1 << (word.letter - b'A');
        self.values[usize::from(word.letter - b'A')] = word.value;
        Ok(())
    }

    pub fn has(&self, letter: u8) -> bool {
        self.unused & 1 << (letter - b'A') != 0
    }

    /// A word's value, which then counts as used.
    pub fn take(&mut self, letter: u8) -> Option<f64> {
        let value = self
            .has(letter)
            .then(|| self.values[usize::from(letter - b'A')]);
        self.unused &= !(1 << (letter - b'A'));
        value
    }

    pub fn require_all_used(&self) -> Result<(), Rejection> {
        match self.unused {
            0 => Ok(()),
            unused => Err(Rejection {
                code: 36,
                word: char::from(b'A' + unused.trailing_zeros() as u8).into(),
            }),
        }
    }

    pub fn suits_a_jog(&self) -> bool {
        let allowed = [Group::Units, Group::Distance, Group::Once]
            .iter()
            .fold(0, |all, group| all | 1 << *group as u16);
        self.groups & !allowed == 0 && self.once.is_none_or(|once| once == Once::MachineFrame)
    }
}
