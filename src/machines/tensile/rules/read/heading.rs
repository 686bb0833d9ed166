//! What a column's heading, or a value's label, says.

use super::sizes::Size;
use super::units::{Dimension, Unit};
use super::vocabulary::{
    EXTENSION, EXTENSOMETER, FORCE, MODULUS, STRAIN, STRESS, TIME, TRAVEL, UNWANTED,
};
use crate::base::input;
use crate::base::tabular::heading_words;

/// A heading no longer than this is a symbol, such as `s mm`.
const MAX_SYMBOL_BYTES: usize = 4;
/// A capital letter begins a new word only after this many bytes.
const MIN_JOINED_WORD_BYTES: usize = 3;
/// From a full-width character to its ASCII form.
const FULL_WIDTH_OFFSET: u32 = 0xFEE0;

/// What a column may be to a curve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Time,
    Force,
    Stress,
    /// Strain or extension.
    Deformation,
}

/// A name, with the unit that stands in it or under it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Heading {
    pub name: String,
    pub unit: Option<Unit>,
    /// What stood where the unit belongs, if it is none that we know.
    pub unknown_unit: Option<String>,
    /// The name as the vocabulary spells it, with a space at each end.
    words: String,
}

impl Heading {
    /// `unit_text` is what stands where a unit might: under the name, or beside the value.
    pub fn parse(name: &str, unit_text: &str) -> Self {
        let name = input::excerpt(&to_half_width(name));
        let unit_text = to_half_width(unit_text);
        let spaced = split_camel_case(&name);
        let unit = Unit::named(&unit_text)
            .or_else(|| unit_in_brackets(&spaced))
            .or_else(|| unit_at_end(&spaced))
            .or_else(|| unit_as_name(&name));
        let unit_text = input::excerpt(&unit_text);
        let is_unknown = unit.is_none() && unit_text.contains(char::is_alphabetic);
        Self {
            name,
            unit,
            unknown_unit: is_unknown.then_some(unit_text),
            words: searchable_words(&spaced),
        }
    }

    /// Whether the name has any word of a list in the vocabulary.
    pub fn mentions(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.words.contains(word))
    }

    pub fn dimension(&self) -> Option<Dimension> {
        self.unit.map(|unit| unit.dimension)
    }

    /// The unit decides where there is one, since machines use the names loosely.
    pub fn role(&self) -> Option<Role> {
        if self.mentions(UNWANTED) {
            return None;
        }
        let Some(dimension) = self.dimension() else {
            return self.role_by_name();
        };
        match dimension {
            Dimension::Force => Some(Role::Force),
            Dimension::Stress if self.mentions(MODULUS) => None,
            Dimension::Stress => Some(Role::Stress),
            Dimension::Time => Some(Role::Time),
            Dimension::Length | Dimension::Strain => {
                let is_symbol = self.words.trim().len() <= MAX_SYMBOL_BYTES;
                let fits = self.names_deformation() || (is_symbol && Size::named(self).is_none());
                fits.then_some(Role::Deformation)
            }
            Dimension::Area | Dimension::Other => None,
        }
    }

    fn role_by_name(&self) -> Option<Role> {
        if self.mentions(STRESS) {
            Some(Role::Stress)
        } else if self.mentions(FORCE) {
            Some(Role::Force)
        } else if self.names_deformation() {
            Some(Role::Deformation)
        } else if self.mentions(TIME) {
            Some(Role::Time)
        } else {
            None
        }
    }

    fn names_deformation(&self) -> bool {
        [STRAIN, EXTENSION, EXTENSOMETER, TRAVEL]
            .iter()
            .any(|words| self.mentions(words))
    }

    pub fn names_extensometer(&self) -> bool {
        self.mentions(EXTENSOMETER)
    }

    pub fn names_grip_travel(&self) -> bool {
        self.mentions(TRAVEL) && !self.names_extensometer()
    }
}

/// Japanese and Chinese programs write `（ｋＮ）` in full-width forms.
fn to_half_width(text: &str) -> String {
    let convert = |c: char| match c {
        '！'..='～' => char::from_u32(u32::from(c) - FULL_WIDTH_OFFSET).unwrap_or(c),
        _ => c,
    };
    text.chars().map(convert).collect()
}

/// `forceN` is two words, and `kN` is one.
fn split_camel_case(name: &str) -> String {
    if name.chars().all(char::is_alphanumeric) {
        for (index, c) in name.char_indices() {
            let (first, second) = name.split_at(index);
            if index >= MIN_JOINED_WORD_BYTES
                && c.is_ascii_uppercase()
                && first.ends_with(char::is_lowercase)
            {
                return format!("{first} {second}");
            }
        }
    }
    name.to_owned()
}

fn searchable_words(name: &str) -> String {
    let without_accent = |c: char| match c {
        'é' | 'è' | 'ê' => 'e',
        'ä' | 'à' => 'a',
        'ö' => 'o',
        'ü' => 'u',
        _ => c,
    };
    let words: String = heading_words(name).chars().map(without_accent).collect();
    let words = words.replace('ß', "ss").replace("laeng", "lang");
    format!(" {words} ")
}

/// The last unit in brackets: `Load (kN)`, `Weg [mm]`.
fn unit_in_brackets(name: &str) -> Option<Unit> {
    let (_, bracketed) = name.split_once(['(', '['])?;
    bracketed
        .rsplit(['(', '['])
        .find_map(|part| Unit::named(part.split([')', ']']).next()?))
}

/// The longest ending that is a unit: `Kraft in N`, `F/kN`, `stress_N_mm2`, `Strain%`.
fn unit_at_end(name: &str) -> Option<Unit> {
    for (index, _) in name.match_indices([' ', '_', ',', '/', '-']) {
        let ending = name[index + 1..].replace('_', "/");
        if let Some(unit) = Unit::named(&ending) {
            return Some(unit);
        }
    }
    if name.ends_with('%') {
        Unit::named("%")
    } else {
        None
    }
}

/// A heading that is only a unit. A single letter is more often a symbol, unless it is `N`.
fn unit_as_name(name: &str) -> Option<Unit> {
    Unit::named(name).filter(|unit| unit.name.len() > 1 || name == "N")
}
