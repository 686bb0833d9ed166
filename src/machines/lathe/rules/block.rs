//! One line's words, sorted into modes, commands and values.

use super::modes::{
    Coolant, Distance, FeedMode, Modes, Motion, Plane, Rotation, Spindle, Units, WorkSystem,
};
use super::offsets::StoredPosition;
use super::single;
use super::words::Word;
use super::{AXES, GrblError, Rejection};

pub const MAX_TOOL_NUMBER: f64 = 255.0;

/// The X, Y and Z of a line, in millimetres, as far as it names them.
pub type AxisWords = [Option<f64>; 3];

/// A code that holds for its own line only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NonModal {
    /// G4.
    Dwell,
    /// G10.
    SetSystem,
    /// G28 and G30.
    GoTo(StoredPosition),
    /// G28.1 and G30.1.
    Store(StoredPosition),
    /// G53.
    MachineFrame,
    /// G92.
    SetShift,
    /// G92.1.
    ClearShift,
}

/// A code that interrupts the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// M0.
    Pause,
    /// M2 and M30.
    End,
}

/// The one code on a line that its axis words belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxisCommand {
    Motion,
    NonModal,
    SetToolLength,
    ClearToolLength,
}

/// Two codes of one group cannot share a line.
#[derive(Clone, Copy)]
enum Group {
    NonModal,
    Motion,
    Plane,
    Distance,
    ArcCentre,
    FeedMode,
    Units,
    CutterRadius,
    ToolLength,
    System,
    PathControl,
    Flow,
    Spindle,
    Coolant,
}

impl Group {
    fn bit(self) -> u16 {
        1 << self as u16
    }
}

/// The number of a G or M word: G38.2 is 38 and 20 hundredths.
#[derive(Clone, Copy)]
struct Code {
    whole: i32,
    hundredths: i32,
}

impl Code {
    fn of(word: &Word<'_>) -> Self {
        Self {
            whole: word.value as i32,
            hundredths: (word.value.fract() * 100.0).round() as i32,
        }
    }

    fn axis_command(self) -> Option<AxisCommand> {
        match (self.whole, self.hundredths) {
            (10 | 28 | 30 | 92, 0) => Some(AxisCommand::NonModal),
            (0..=3 | 38, _) => Some(AxisCommand::Motion),
            (43, _) => Some(AxisCommand::SetToolLength),
            (49, _) => Some(AxisCommand::ClearToolLength),
            _ => None,
        }
    }

    fn non_modal(self) -> Option<NonModal> {
        match (self.whole, self.hundredths) {
            (4, 0) => Some(NonModal::Dwell),
            (10, 0) => Some(NonModal::SetSystem),
            (28, 0) => Some(NonModal::GoTo(StoredPosition::G28)),
            (30, 0) => Some(NonModal::GoTo(StoredPosition::G30)),
            (28, 10) => Some(NonModal::Store(StoredPosition::G28)),
            (30, 10) => Some(NonModal::Store(StoredPosition::G30)),
            (53, 0) => Some(NonModal::MachineFrame),
            (92, 0) => Some(NonModal::SetShift),
            (92, 10) => Some(NonModal::ClearShift),
            _ => None,
        }
    }

    fn motion(self) -> Option<Motion> {
        match (self.whole, self.hundredths) {
            (0, 0) => Some(Motion::Rapid),
            (1, 0) => Some(Motion::Feed),
            (2, 0) => Some(Motion::Arc(Rotation::Clockwise)),
            (3, 0) => Some(Motion::Arc(Rotation::Anticlockwise)),
            (38, 20 | 30 | 40 | 50) => Some(Motion::Probe),
            (80, 0) => Some(Motion::Cancelled),
            _ => None,
        }
    }

    /// The group of a G code that GRBL accepts, other than the motion and non-modal ones.
    fn mode_group(self) -> Result<Group, GrblError> {
        match (self.whole, self.hundredths) {
            (17..=19, 0) => Ok(Group::Plane),
            (20 | 21, 0) => Ok(Group::Units),
            (40, 0) => Ok(Group::CutterRadius),
            (43, 10) | (49, 0) => Ok(Group::ToolLength),
            (54..=59, 0) => Ok(Group::System),
            (61, 0) => Ok(Group::PathControl),
            (90 | 91, 0) => Ok(Group::Distance),
            (91, 10) => Ok(Group::ArcCentre),
            (93 | 94, 0) => Ok(Group::FeedMode),
            (0..=4 | 10 | 17..=21 | 40 | 53..=59 | 80 | 93 | 94, _) => {
                Err(GrblError::CODE_NOT_INTEGER)
            }
            _ => Err(GrblError::UNSUPPORTED),
        }
    }
}

/// One line, sorted but not yet carried out.
#[derive(Debug, Default)]
pub struct Block {
    /// The modes before the line, with the line's own codes applied.
    pub modes: Modes,
    pub non_modal: Option<NonModal>,
    pub flow: Option<Flow>,
    pub axis_command: Option<AxisCommand>,
    /// A bit for each [`Group`] that the line has a code of.
    groups: u16,
    /// A bit for each letter whose value has not been taken yet.
    unused_letters: u32,
    /// By letter, from A.
    values: [f64; 26],
    /// The same for the words that are lengths, as the controller reads them.
    singles: [f32; 26],
}

impl Block {
    pub fn parse(words: &[Word<'_>], modes: Modes) -> Result<Self, Rejection> {
        let mut block = Self {
            modes,
            ..Self::default()
        };
        for word in words {
            block.add(word).map_err(|error| error.at(word.text()))?;
        }
        Ok(block)
    }

    fn add(&mut self, word: &Word<'_>) -> Result<(), GrblError> {
        let group = match word.letter {
            b'G' => self.add_g(Code::of(word))?,
            b'M' => self.add_m(Code::of(word))?,
            _ => return self.add_value(word),
        };
        if self.groups & group.bit() != 0 {
            return Err(GrblError::MODAL_GROUP_CONFLICT);
        }
        self.groups |= group.bit();
        Ok(())
    }

    fn add_g(&mut self, code: Code) -> Result<Group, GrblError> {
        if let Some(command) = code.axis_command() {
            if self.axis_command.is_some() {
                return Err(GrblError::AXIS_COMMAND_CONFLICT);
            }
            self.axis_command = Some(command);
        }
        if let Some(motion) = code.motion() {
            self.modes.motion = motion;
            return Ok(Group::Motion);
        }
        if let Some(non_modal) = code.non_modal() {
            self.non_modal = Some(non_modal);
            return Ok(Group::NonModal);
        }
        let group = code.mode_group()?;
        match (code.whole, code.hundredths) {
            (17, 0) => self.modes.plane = Plane::Xy,
            (18, 0) => self.modes.plane = Plane::Zx,
            (19, 0) => self.modes.plane = Plane::Yz,
            (20, 0) => self.modes.units = Units::Inches,
            (21, 0) => self.modes.units = Units::Millimetres,
            (54..=59, 0) => self.modes.system = WorkSystem(code.whole as usize - 54),
            (90, 0) => self.modes.distance = Distance::Absolute,
            (91, 0) => self.modes.distance = Distance::Relative,
            (93, 0) => self.modes.feed_mode = FeedMode::InverseTime,
            (94, 0) => self.modes.feed_mode = FeedMode::PerMinute,
            _ => {}
        }
        Ok(group)
    }

    fn add_m(&mut self, code: Code) -> Result<Group, GrblError> {
        if code.hundredths != 0 {
            return Err(GrblError::CODE_NOT_INTEGER);
        }
        let group = match code.whole {
            0..=2 | 30 => Group::Flow,
            3..=5 => Group::Spindle,
            8 | 9 => Group::Coolant,
            _ => return Err(GrblError::UNSUPPORTED),
        };
        match code.whole {
            0 => self.flow = Some(Flow::Pause),
            2 | 30 => self.flow = Some(Flow::End),
            3 => self.modes.spindle = Spindle::Forward,
            4 => self.modes.spindle = Spindle::Reverse,
            5 => self.modes.spindle = Spindle::Off,
            8 => self.modes.coolant = Coolant::On,
            9 => self.modes.coolant = Coolant::Off,
            // GRBL ignores M1, the optional stop.
            _ => {}
        }
        Ok(group)
    }

    fn add_value(&mut self, word: &Word<'_>) -> Result<(), GrblError> {
        match word.letter {
            b'A'..=b'E' | b'H' | b'O' | b'Q' | b'U'..=b'W' => Err(GrblError::UNSUPPORTED),
            b'T' if word.value > MAX_TOOL_NUMBER => Err(GrblError::TOOL_NUMBER_TOO_LARGE),
            letter if self.has(letter) => Err(GrblError::WORD_REPEATED),
            b'F' | b'N' | b'P' | b'S' | b'T' if word.value < 0.0 => Err(GrblError::NEGATIVE_VALUE),
            letter => {
                self.unused_letters |= letter_bit(letter);
                self.values[letter_index(letter)] = word.value;
                if matches!(letter, b'I'..=b'K' | b'R' | b'X'..=b'Z') {
                    self.singles[letter_index(letter)] = single::read_number(word.digits);
                }
                Ok(())
            }
        }
    }

    pub fn has(&self, letter: u8) -> bool {
        self.unused_letters & letter_bit(letter) != 0
    }

    pub fn peek(&self, letter: u8) -> Option<f64> {
        self.has(letter).then(|| self.values[letter_index(letter)])
    }

    /// A word's value, which then counts as used.
    pub fn take(&mut self, letter: u8) -> Option<f64> {
        let value = self.peek(letter)?;
        self.unused_letters &= !letter_bit(letter);
        Some(value)
    }

    /// As [`Block::take`], converted from the line's units to millimetres.
    pub fn take_mm(&mut self, letter: u8) -> Option<f64> {
        Some(self.take(letter)? * self.modes.units.in_mm())
    }

    /// A length in the controller's precision, whether it has been taken or not. Zero if the line has none.
    pub fn single_mm(&self, letter: u8) -> f32 {
        self.singles[letter_index(letter)] * self.modes.units.in_mm() as f32
    }

    /// Whether the line calls on its motion mode. Ask before the axes are taken.
    pub fn commands_motion(&self) -> bool {
        match self.axis_command {
            Some(command) => command == AxisCommand::Motion,
            None => AXES.iter().any(|axis| self.has(axis.letter() as u8)),
        }
    }

    pub fn take_axes(&mut self) -> AxisWords {
        AXES.map(|axis| self.take_mm(axis.letter() as u8))
    }

    pub fn require_all_used(&self) -> Result<(), Rejection> {
        if self.unused_letters == 0 {
            return Ok(());
        }
        let first_unused = b'A' + self.unused_letters.trailing_zeros() as u8;
        Err(GrblError::UNUSED_WORDS.at(char::from(first_unused)))
    }

    /// A jog may name its units, its distance mode and G53, and no other code.
    pub fn is_valid_jog(&self) -> bool {
        let allowed = Group::Units.bit() | Group::Distance.bit() | Group::NonModal.bit();
        self.groups & !allowed == 0 && matches!(self.non_modal, None | Some(NonModal::MachineFrame))
    }
}

fn letter_index(letter: u8) -> usize {
    usize::from(letter - b'A')
}

fn letter_bit(letter: u8) -> u32 {
    1 << letter_index(letter)
}
