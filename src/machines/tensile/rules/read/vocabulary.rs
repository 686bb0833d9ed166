//! The words of headings and labels, in English, Indonesian, German, French and Japanese.
//!
//! Words are in lower case with no accents. One that begins or ends in a space must stand alone
//! on that side. The rest may be parts of words, since German joins its words.

// Columns of samples.

pub const TIME: &[&str] = &["time", "zeit", "temps", "waktu", " t ", " millis ", "時間"];

pub const FORCE: &[&str] = &[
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

pub const STRESS: &[&str] = &[
    "stress",
    "spannung",
    "contrainte",
    "tegangan",
    " sigma",
    " σ ",
    "応力",
];

pub const STRAIN: &[&str] = &[
    "strain",
    "dehnung",
    "deformation",
    "regangan",
    " eps",
    " ε ",
    "ひずみ",
];

pub const EXTENSION: &[&str] = &[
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

/// A sensor on the specimen itself.
pub const EXTENSOMETER: &[&str] = &[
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

/// The travel of the grips, which includes the machine's own stretch.
pub const TRAVEL: &[&str] = &[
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

/// Derived values, commands and other axes, which a curve is not made of.
pub const UNWANTED: &[&str] = &[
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

pub const MODULUS: &[&str] = &["modul"];

/// A position that was not zeroed at the start of the test.
pub const ABSOLUTE: &[&str] = &[" abs"];

// Sizes of the specimen.

pub const AREA: &[&str] = &[" area", "section", "querschnitt", " luas", " s0 ", " su "];

/// These name an area only beside a unit of area. In German files a0 is the thickness.
pub const AREA_SYMBOLS: &[&str] = &[" a0 ", " a "];

pub const WIDTH: &[&str] = &["width", "breite", "largeur", "lebar", " b0 "];

pub const THICKNESS: &[&str] = &["thickness", "dicke", "epaisseur", "tebal", " a0 "];

pub const DIAMETER: &[&str] = &["diamet", "durchmesser", " d0 ", " du "];

pub const GAUGE_LENGTH: &[&str] = &[
    "gauge length",
    "gage length",
    "gaugelength",
    "messlange",
    " l0 ",
    " lo ",
    " le ",
    " gl ",
    " lu ",
    " lf ",
    "original length",
    "initial length",
    "final length",
    "longueur initiale",
    "longueur de jauge",
    "longueur finale",
    "panjang ukur",
    "panjang awal",
    "panjang akhir",
];

/// A size that was measured on the broken pieces.
pub const AFTER_FRACTURE: &[&str] = &[
    "final", " after", " nach ", "apres", "akhir", "setelah", " lu ", " su ", " du ", " lf ",
];

/// As in "reduction of area" and "area under the curve".
pub const NOT_A_SIZE: &[&str] = &["reduction", "under ", "change", " grip", "susut"];

// Columns of calibration points.

pub const INDICATED: &[&str] = &[
    "indicat",
    " reading",
    "display",
    "measured",
    "terbaca",
    "bacaan",
    "tampilan",
    "penunjukan",
    "indikasi",
    "anzeige",
    "indique",
    " x ",
];

pub const REFERENCE: &[&str] = &[
    "referen", " ref ", "standar", "acuan", "applied", " true ", " y ",
];
