//! The tool that is fitted: its kind and its diameter.

use super::error::DrillError;
use crate::base::input;
use crate::base::quantities::Millimetres;
use crate::domain::means_millimetres;
use crate::domain::sop::ChoiceOption;

pub const MIN_DIAMETER: Millimetres = Millimetres(0.1);
pub const MAX_DIAMETER: Millimetres = Millimetres(200.0);

/// A number after one of these counts the bits, and is not a size.
const NUMBERING_WORDS: [&str; 4] = ["no", "nr", "number", "nomor"];
/// Beside only these, a number with no unit is taken for millimetres.
const KIND_WORDS: [&str; 5] = ["twist", "step", "drill", "tool", "bit"];
/// Beside one of these, a size may be something other than the diameter.
const OTHER_DIMENSIONS: [&str; 9] = [
    "long", "length", "deep", "depth", "shank", "pilot", "radius", "panjang", "tangkai",
];

/// The two kinds are calculated differently.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BitKind {
    Twist,
    Step,
}

impl BitKind {
    pub const ALL: [Self; 2] = [Self::Twist, Self::Step];

    /// As a procedure's file spells it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Twist => "twist",
            Self::Step => "step",
        }
    }
}

/// A twist drill, or one size of the step tool.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bit {
    pub kind: BitKind,
    pub diameter: Millimetres,
}

impl Bit {
    /// From the option's values. Its words count only if it has none, as in older files and the runs that followed them.
    pub fn of_option(option: &ChoiceOption) -> Result<Self, DrillError> {
        let bit = if option.has_values() {
            Self::of_values(option)
        } else {
            Self::described(&option.text.en)
        };
        bit.filter(|bit| (MIN_DIAMETER..=MAX_DIAMETER).contains(&bit.diameter))
            .ok_or_else(|| DrillError::UnknownBit(option.text.clone()))
    }

    fn of_values(option: &ChoiceOption) -> Option<Self> {
        let word = option.value.as_ref()?;
        Some(Self {
            kind: BitKind::ALL.into_iter().find(|kind| kind.word() == word)?,
            diameter: option.size?,
        })
    }

    /// From words such as `Step tool, 16 mm`. Nothing unless they state one kind and one diameter for certain.
    pub fn described(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let is_step = text.contains("step");
        if is_step && text.contains("twist") {
            return None;
        }
        let kind = if is_step {
            BitKind::Step
        } else {
            BitKind::Twist
        };
        let diameter = stated_diameter(&split_words(&text))?;
        Some(Self { kind, diameter })
    }
}

/// A comma parts words only after a letter. Elsewhere it may be a decimal comma.
fn split_words(text: &str) -> Vec<&str> {
    let mut after_letter = false;
    let is_separator = move |c: char| {
        let separates = matches!(c, ' ' | '(' | ')') || (c == ',' && after_letter);
        after_letter = c.is_ascii_alphabetic();
        separates
    };
    text.split(is_separator)
        .map(|word| word.trim_end_matches(['.', ',', ':', ';']))
        .filter(|word| !word.is_empty())
        .collect()
}

fn stated_diameter(words: &[&str]) -> Option<Millimetres> {
    if words.iter().any(|word| OTHER_DIMENSIONS.contains(word)) {
        return None;
    }
    let mut sizes = (0..words.len()).filter(|index| is_size(words, *index));
    let index = sizes.next()?;
    if sizes.next().is_some() {
        return None;
    }
    let size = words[index].trim_start_matches(['ø', '⌀']);
    let next_word = words.get(index + 1).copied();
    let has_unit = size.ends_with("mm") || next_word.is_some_and(means_millimetres);
    let mut other_words = words[..index].iter().chain(&words[index + 1..]);
    if !has_unit && !other_words.all(|word| KIND_WORDS.contains(word)) {
        return None;
    }
    let digits = size.strip_suffix("mm").unwrap_or(size);
    input::number(digits).ok().map(Millimetres)
}

/// Whether this word holds a number, other than the 2 of `no. 2` or `#2`.
fn is_size(words: &[&str], index: usize) -> bool {
    let word = words[index];
    let follows_numbering = index > 0 && NUMBERING_WORDS.contains(&words[index - 1]);
    word.contains(char::is_numeric) && !word.starts_with('#') && !follows_numbering
}
