//! What a column's heading says, in English, Indonesian, German, French or Japanese.

use super::facts;
use super::units::{Kind, Unit};
use crate::base::input;
use crate::base::tabular::heading_words;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Time,
    Force,
    Stress,
    Stretch,
}

// A word that begins or ends in a space must stand alone on that side. German joins its words, so the rest may be parts.
const TIME: &[&str] = &["time", "zeit", "temps", "waktu", " t ", " millis ", "時間"];
const FORCE: &[&str] = &[
    "force",
    " load",
    "kraft",
    " last ",
    "belastung",
    "charge",
    " effort",
    "gaya",
    "beban",
    " weight",
    " berat",
    " f ",
    " p ",
    "試験力",
    "荷重",
];
const STRESS: &[&str] = &[
    "stress",
    "spannung",
    "contrainte",
    "tegangan",
    " sigma",
    " σ ",
    "応力",
];
const STRAIN: &[&str] = &[
    "strain",
    "dehnung",
    "deformation",
    "regangan",
    " eps",
    " ε ",
    "ひずみ",
];
const EXTENSION: &[&str] = &[
    "extension",
    "elongation",
    "elongasi",
    " disp",
    "weg ",
    "verlangerung",
    "langenanderung",
    "allongement",
    "deplacement",
    " course",
    "travel",
    "perpanjangan",
    "pertambahan",
    "perpindahan",
    "pemanjangan",
    "ekstensi",
    "deflection",
    "distance",
    "jarak",
    " dl ",
    " δl ",
    " delta l",
    "変位",
    "伸び",
];
const EXTENSOMETER: &[&str] = &[
    "extensomet",
    "ekstensomet",
    "aufnehmer",
    "feindehn",
    "feinweg",
    " strain 1 ",
    " ext 1 ",
    " ext1 ",
    " clip",
    " gauge",
    " gage",
    " video",
    " dic ",
];
const TRAVEL: &[&str] = &[
    "crosshead",
    "cross head",
    "xhead",
    "travers",
    "stroke",
    "machine",
    "maschine",
    "position",
    "posisi",
    " lvdt",
    "actuator",
    "kolben",
    " grip",
    "penjepit",
    " nominal strain",
    "strain displacement",
    "strain extension",
    "ストローク",
];
const NOT_WANTED: &[&str] = &[
    "true",
    "wahre",
    "vrai",
    "sebenarnya",
    " tstrain",
    " tstress",
    "transvers",
    "lateral",
    "querdehn",
    "poisson",
    " plastic",
    "plastisch",
    "command",
    "setpoint",
    " soll",
    "error",
    " rate ",
    "speed",
    "geschwindigkeit",
    "vitesse",
    "kecepatan",
    " max",
    " peak",
];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Heading {
    pub name: String,
    pub unit: Option<Unit>,
    /// What stood where the unit belongs, if it is none that we know.
    pub strange_unit: Option<String>,
    /// Lower case, with no accents and a space at each end.
    words: String,
}

/// Japanese and Chinese programs write `（ｋＮ）` in full-width forms.
fn narrowed(text: &str) -> String {
    let narrow = |c: char| match c {
        '！'..='～' => char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c),
        _ => c,
    };
    text.chars().map(narrow).collect()
}

/// `forceN` is two words, and `kN` is one.
fn unjoined(name: &str) -> String {
    let upper = name.char_indices().find(|(place, c)| {
        *place > 2 && c.is_ascii_uppercase() && name[..*place].ends_with(char::is_lowercase)
    });
    match upper {
        Some((place, _)) if name.chars().all(char::is_alphanumeric) => {
            format!("{} {}", &name[..place], &name[place..])
        }
        _ => name.to_owned(),
    }
}

/// The last thing in brackets, or else the last word: `Load (kN)`, `Kraft in N`, `force_N`, `F/kN`.
fn unit_within(name: &str) -> Option<Unit> {
    let bracketed = name
        .rsplit(['(', '['])
        .take(name.matches(['(', '[']).count())
        .find_map(|part| Unit::named(part.split([')', ']']).next()?));
    let tails = || {
        name.match_indices([' ', '_', ',', '/', '-'])
            .filter_map(|(place, _)| Unit::named(&name[place + 1..].replace('_', "/")))
            .next()
    };
    bracketed
        .or_else(tails)
        .or_else(|| name.ends_with('%').then(|| Unit::named("%"))?)
}

impl Heading {
    pub fn read(name: &str, below: &str) -> Self {
        let (name, below) = (input::excerpt(&narrowed(name)), &narrowed(below));
        let spaced = unjoined(&name);
        let unit = Unit::named(below)
            .or_else(|| unit_within(&spaced))
            .or_else(|| {
                Unit::named(&name)
                    .filter(|unit| unit.name.len() > 1 || unit.name == "N" && name == "N")
            });
        let unaccented = |c: char| match c {
            'é' | 'è' | 'ê' => 'e',
            'ä' | 'à' => 'a',
            'ö' => 'o',
            'ü' => 'u',
            _ => c,
        };
        let words = format!(
            " {} ",
            heading_words(&spaced)
                .chars()
                .map(unaccented)
                .collect::<String>()
                .replace('ß', "ss")
                .replace("laeng", "lang")
        );
        let strange_unit = Some(input::excerpt(below))
            .filter(|below| unit.is_none() && below.contains(char::is_alphabetic));
        Self {
            name,
            unit,
            strange_unit,
            words,
        }
    }

    pub fn says(&self, any: &[&str]) -> bool {
        any.iter().any(|word| self.words.contains(word))
    }

    pub fn kind(&self) -> Option<Kind> {
        self.unit.map(|unit| unit.kind)
    }

    /// The unit decides where there is one, since machines use the names loosely.
    pub fn role(&self) -> Option<Role> {
        let stretches = || {
            [STRAIN, EXTENSION, EXTENSOMETER, TRAVEL]
                .iter()
                .any(|words| self.says(words))
        };
        match self.kind() {
            _ if self.says(NOT_WANTED) => None,
            Some(Kind::Force) => Some(Role::Force),
            Some(Kind::Stress) => (!self.says(&["modul"])).then_some(Role::Stress),
            Some(Kind::Time) => Some(Role::Time),
            Some(Kind::Length | Kind::Strain) => (stretches()
                || self.words.trim().len() <= 4 && facts::size_named(self).is_none())
            .then_some(Role::Stretch),
            Some(Kind::Area | Kind::Other) => None,
            None if self.says(STRESS) => Some(Role::Stress),
            None if self.says(FORCE) => Some(Role::Force),
            None if stretches() => Some(Role::Stretch),
            None => self.says(TIME).then_some(Role::Time),
        }
    }

    pub fn names_force(&self) -> bool {
        self.says(FORCE)
    }

    pub fn names_strain(&self) -> bool {
        self.says(STRAIN)
    }

    pub fn names_extensometer(&self) -> bool {
        self.says(EXTENSOMETER)
    }

    pub fn names_travel(&self) -> bool {
        self.says(TRAVEL) && !self.names_extensometer()
    }
}
