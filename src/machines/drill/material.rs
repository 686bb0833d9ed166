//! The materials that can be drilled, and how each cuts.

use std::ops::RangeInclusive;

use super::error::DrillError;
use crate::base::i18n::Text;
use crate::base::quantities::Megapascals;
use crate::domain::sop::ChoiceOption;

quantity!(
    /// A cutting speed.
    MetresPerMinute
);

/// What a tool's cutting edge is made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    HighSpeedSteel,
    Carbide,
}

impl Edge {
    pub const ALL: [Self; 2] = [Self::HighSpeedSteel, Self::Carbide];

    /// As a flag spells it.
    pub fn word(self) -> &'static str {
        match self {
            Self::HighSpeedSteel => "hss",
            Self::Carbide => "carbide",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::HighSpeedSteel => Text::same("HSS"),
            Self::Carbide => msg!("calc.carbide"),
        }
    }
}

/// What the plate is made of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Material {
    MildSteel,
    MachineSteel,
    AlloySteel,
    ToolSteel,
    SoftCastIron,
    MediumCastIron,
    Aluminium,
    Copper,
}

impl Material {
    pub const ALL: [Self; 8] = [
        Self::MildSteel,
        Self::MachineSteel,
        Self::AlloySteel,
        Self::ToolSteel,
        Self::SoftCastIron,
        Self::MediumCastIron,
        Self::Aluminium,
        Self::Copper,
    ];

    /// An option with no values must be exactly a material's word or name.
    pub fn of_option(option: &ChoiceOption) -> Result<Self, DrillError> {
        let words = option.value.as_ref().unwrap_or(&option.text.en);
        Self::named(words).ok_or_else(|| DrillError::UnknownMaterial(option.text.clone()))
    }

    /// By its word, or by its whole name in either language.
    pub fn named(words: &str) -> Option<Self> {
        let is_meant = |material: &Self| {
            material.word().eq_ignore_ascii_case(words) || material.name().is(words)
        };
        Self::ALL.into_iter().find(is_meant)
    }

    /// Its place in [`Material::ALL`].
    pub fn index(self) -> usize {
        let found = Self::ALL.iter().position(|material| *material == self);
        found.unwrap_or_default()
    }

    /// As a flag or a procedure's file spells it.
    pub fn word(self) -> &'static str {
        match self {
            Self::MildSteel => "mild-steel",
            Self::MachineSteel => "machine-steel",
            Self::AlloySteel => "alloy-steel",
            Self::ToolSteel => "tool-steel",
            Self::SoftCastIron => "soft-cast-iron",
            Self::MediumCastIron => "medium-cast-iron",
            Self::Aluminium => "aluminium",
            Self::Copper => "copper",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::MildSteel => msg!("calc.mild_steel"),
            Self::MachineSteel => msg!("calc.machine_steel"),
            Self::AlloySteel => msg!("calc.alloy_steel"),
            Self::ToolSteel => msg!("calc.tool_steel"),
            Self::SoftCastIron => msg!("calc.soft_iron"),
            Self::MediumCastIron => msg!("calc.medium_iron"),
            Self::Aluminium => msg!("calc.aluminium"),
            Self::Copper => msg!("calc.copper"),
        }
    }

    /// The recommended range.
    pub fn cutting_speeds(self, edge: Edge) -> RangeInclusive<MetresPerMinute> {
        let (high_speed_steel, carbide) = match self {
            Self::MildSteel => ([25.0, 35.0], [60.0, 70.0]),
            Self::MachineSteel => ([30.0, 55.0], [80.0, 100.0]),
            Self::AlloySteel => ([20.0, 35.0], [50.0, 70.0]),
            Self::ToolSteel => ([20.0, 30.0], [50.0, 60.0]),
            Self::SoftCastIron => ([40.0, 75.0], [100.0, 150.0]),
            Self::MediumCastIron => ([30.0, 50.0], [70.0, 100.0]),
            Self::Aluminium => ([80.0, 150.0], [200.0, 300.0]),
            Self::Copper => ([25.0, 50.0], [60.0, 100.0]),
        };
        let [slowest, fastest] = match edge {
            Edge::HighSpeedSteel => high_speed_steel,
            Edge::Carbide => carbide,
        };
        MetresPerMinute(slowest)..=MetresPerMinute(fastest)
    }

    /// The specific cutting force, kc. Only that of mild steel is documented.
    /// The rest are round figures in proportion to it.
    pub fn specific_force(self) -> Megapascals {
        Megapascals(match self {
            Self::MildSteel => 2800.0,
            Self::MachineSteel => 3000.0,
            Self::AlloySteel => 3400.0,
            Self::ToolSteel => 3600.0,
            Self::SoftCastIron => 1400.0,
            Self::MediumCastIron => 1900.0,
            Self::Aluminium => 1100.0,
            Self::Copper => 1400.0,
        })
    }
}
