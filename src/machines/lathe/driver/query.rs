//! What the driver asks a controller of its own accord. None of it moves or changes anything.

/// In the order in which they are asked: each answer is read in the light of those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Query {
    Settings,
    Identity,
    /// For a grblHAL that passes itself off as stock GRBL.
    ExtendedIdentity,
    Modes,
    Offsets,
    /// For FluidNC, whose reports have no alarm number.
    ActiveAlarm,
}

impl Query {
    /// What is asked of a controller that has just been found.
    pub const FIRST: [Self; 4] = [Self::Settings, Self::Identity, Self::Modes, Self::Offsets];

    pub fn code(self) -> &'static str {
        match self {
            Self::Settings => "$$",
            Self::Identity => "$I",
            Self::ExtendedIdentity => "$I+",
            Self::Modes => "$G",
            Self::Offsets => "$#",
            Self::ActiveAlarm => "$A",
        }
    }
}
