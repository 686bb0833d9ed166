//! The controller's states and alarms, and what each means for a sender.

pub const STATE_NAMES: [&str; 11] = [
    "Idle", "Run", "Hold", "Jog", "Alarm", "Door", "Check", "Home", "Sleep", "Tool", "Starting",
];

/// The first field of a status report.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Idle,
    Run,
    Hold {
        at_rest: bool,
    },
    Jog,
    Alarm,
    Door {
        at_rest: bool,
    },
    Check,
    Home,
    Sleep,
    /// grblHAL waits in an M6 that another sender gave it.
    Tool,
    /// FluidNC is not ready, and may give no name for that.
    Starting,
}

impl State {
    pub(super) fn parse(word: &str) -> Option<Self> {
        Some(match word {
            "Idle" => Self::Idle,
            "Run" | "Run:1" | "Run:2" => Self::Run,
            "Hold:0" => Self::Hold { at_rest: true },
            "Hold:1" | "Hold" => Self::Hold { at_rest: false },
            "Jog" => Self::Jog,
            "Alarm" => Self::Alarm,
            "Door:0" | "Door:1" => Self::Door { at_rest: true },
            "Door:2" | "Door:3" | "Door:4" | "Door" => Self::Door { at_rest: false },
            "Check" => Self::Check,
            "Home" => Self::Home,
            "Sleep" => Self::Sleep,
            "Tool" => Self::Tool,
            "Starting" | "" => Self::Starting,
            _ => {
                Alarm::parse(word.strip_prefix("Alarm:")?)?;
                Self::Alarm
            }
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Idle => "Idle",
            Self::Run => "Run",
            Self::Hold { .. } => "Hold",
            Self::Jog => "Jog",
            Self::Alarm => "Alarm",
            Self::Door { .. } => "Door",
            Self::Check => "Check",
            Self::Home => "Home",
            Self::Sleep => "Sleep",
            Self::Tool => "Tool",
            Self::Starting => "Starting",
        }
    }

    pub fn is_moving(self) -> bool {
        matches!(
            self,
            Self::Run
                | Self::Jog
                | Self::Home
                | Self::Hold { at_rest: false }
                | Self::Door { at_rest: false }
        )
    }

    /// Whether it is at rest, and waits to be resumed.
    pub fn is_held(self) -> bool {
        matches!(
            self,
            Self::Hold { at_rest: true } | Self::Door { at_rest: true }
        )
    }

    /// Whether `$` lines are accepted, and answered at once.
    pub fn takes_system_lines(self) -> bool {
        matches!(self, Self::Idle | Self::Alarm)
    }
}

/// The number in an `ALARM:` line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Alarm(pub u16);

impl Alarm {
    const HARD_LIMIT: Self = Self(1);
    const SOFT_LIMIT: Self = Self(2);
    const PROBE_ALREADY_TRIGGERED: Self = Self(4);
    const PROBE_NO_CONTACT: Self = Self(5);

    pub(super) fn parse(number: &str) -> Option<Self> {
        number.parse().ok().map(Self)
    }

    /// After a limit alarm, stock GRBL ignores all but a reset.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::HARD_LIMIT | Self::SOFT_LIMIT)
    }

    pub fn is_probe_failure(self) -> bool {
        matches!(self, Self::PROBE_ALREADY_TRIGGERED | Self::PROBE_NO_CONTACT)
    }

    /// Whether the axes stopped in good order.
    pub fn keeps_position(self) -> bool {
        self == Self::SOFT_LIMIT || self.is_probe_failure()
    }
}
