//! A second model of the firmware's arithmetic. It shares no code with the interpreter.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

/// Z and X, in the order of the G18 plane.
pub type Pair = [f32; 2];

/// The circle that the firmware steps along.
#[derive(Debug)]
pub struct Circle {
    pub to_centre: Pair,
    /// Negative when clockwise.
    pub sweep: f32,
}

/// Runs lines in G18 that each name their motion.
#[derive(Default)]
pub struct Firmware {
    pub zero: Pair,
    pub position: Pair,
    pub inches: bool,
    pub relative: bool,
}

/// Up to eight digits make a whole number, which is then scaled down.
fn number(text: &str) -> f32 {
    let (whole, fraction) = text
        .trim_start_matches('-')
        .split_once('.')
        .unwrap_or((text.trim_start_matches('-'), ""));
    let fraction = &fraction[..fraction.len().min(8 - whole.len())];
    let mut value = format!("{whole}{fraction}").parse::<u32>().unwrap() as f32;
    for pair in fraction.as_bytes().chunks(2) {
        value *= if pair.len() == 2 { 0.01 } else { 0.1 };
    }
    if text.starts_with('-') { -value } else { value }
}

impl Firmware {
    /// The error is GRBL's number.
    pub fn run(&mut self, code: &str) -> Result<Option<Circle>, u16> {
        let mut lengths = BTreeMap::new();
        let mut clockwise = None;
        let letters = code.matches(char::is_alphabetic);
        for (letter, digits) in letters.zip(code.split(char::is_alphabetic).skip(1)) {
            match (letter, digits) {
                ("G", "2" | "3") => clockwise = Some(digits == "2"),
                ("G", "20" | "21") => self.inches = digits == "20",
                ("G", "90" | "91") => self.relative = digits == "91",
                _ => drop(lengths.insert(letter, number(digits))),
            }
        }
        let unit = if self.inches { 25.4 } else { 1.0 };
        let length = |letter: &str| lengths.get(letter).map(|value| value * unit);
        let start = self.position;
        let origin = if self.relative { start } else { self.zero };
        let end = [0, 1].map(|n| length(["Z", "X"][n]).map_or(start[n], |word| word + origin[n]));
        let Some(clockwise) = clockwise else {
            self.position = end;
            return Ok(None);
        };
        let chord = [end[0] - start[0], end[1] - start[1]];
        let to_centre = match length("R") {
            Some(radius) => centre(chord, radius, clockwise)?,
            None => fitting(
                chord,
                ["K", "I"].map(|letter| length(letter).unwrap_or(0.0)),
            )?,
        };
        let [a, b] = to_centre.map(|part| -part);
        let [c, d] = [0, 1].map(|n| end[n] - (start[n] + to_centre[n]));
        let mut sweep = (a * d - b * c).atan2(a * c + b * d);
        if clockwise && sweep >= -5e-7 {
            sweep -= TAU;
        }
        if !clockwise && sweep <= 5e-7 {
            sweep += TAU;
        }
        self.position = end;
        Ok(Some(Circle { to_centre, sweep }))
    }
}

fn size([a, b]: Pair) -> f32 {
    (a * a + b * b).sqrt()
}

fn centre([z, x]: Pair, radius: f32, clockwise: bool) -> Result<Pair, u16> {
    let square = 4.0 * radius * radius - z * z - x * x;
    if [z, x] == [0.0; 2] {
        return Err(33);
    }
    if square < 0.0 {
        return Err(34);
    }
    let side = if clockwise { -1.0 } else { 1.0 } * radius.signum();
    let lean = side * square.sqrt() / size([z, x]);
    Ok([0.5 * (z - x * lean), 0.5 * (x + z * lean)])
}

fn fitting(chord: Pair, to_centre: Pair) -> Result<Pair, u16> {
    let radius = size(to_centre);
    let misfit = (size([chord[0] - to_centre[0], chord[1] - to_centre[1]]) - radius).abs();
    if misfit > 0.005 && (misfit > 0.5 || misfit > 0.001 * radius) {
        return Err(33);
    }
    Ok(to_centre)
}
