//! The length, wrap, speed and life of a V-belt on two pulleys.

use std::f64::consts::PI;

use super::{rim_speed, rpm_input};
use crate::base::error::Error;
use crate::base::quantities::{MM_PER_INCH, Millimetres, Rpm};
use crate::domain::calc::{Calculation, Calculator, InputValues, number};
use crate::machines::saw::error::CalculationError;

const MIN_WRAP_DEG: f64 = 120.0;
const MAX_SPEED_M_S: f64 = 25.0;
/// How many bends a belt survives at its fatigue limit.
const FATIGUE_CYCLES: f64 = 1e7;
const FATIGUE_EXPONENT: i32 = 8;
/// Each bends the belt once a pass.
const PULLEYS: f64 = 2.0;

pub fn calculator() -> Calculator {
    let inputs = vec![
        number("driver", msg!("calc.driver"), "mm", 76.2, [10.0, 5000.0]),
        number("driven", msg!("calc.driven"), "mm", 76.2, [10.0, 5000.0]),
        number(
            "centres",
            msg!("calc.centres"),
            "mm",
            460.0,
            [10.0, 20_000.0],
        ),
        rpm_input(),
        number(
            "fatigue",
            msg!("calc.fatigue"),
            "kgf/cm²",
            90.0,
            [1.0, 999.0],
        ),
        number(
            "stress",
            msg!("calc.stress"),
            "kgf/cm²",
            109.0,
            [1.0, 999.0],
        ),
    ];
    Calculator {
        name: "belt",
        title: msg!("calc.belt"),
        inputs,
        calculate,
    }
}

/// Two pulleys, in millimetres.
struct Pulleys {
    driver: f64,
    driven: f64,
    centres: f64,
}

impl Pulleys {
    fn mean_diameter(&self) -> f64 {
        self.driver.midpoint(self.driven)
    }

    fn difference(&self) -> f64 {
        (self.driven - self.driver).abs()
    }

    fn belt_length(&self) -> f64 {
        let slant = self.difference().powi(2) / (4.0 * self.centres);
        2.0 * self.centres + PI * self.mean_diameter() + slant
    }

    /// The inverse of [`Pulleys::belt_length`].
    fn centres_for(&self, belt_length: f64) -> f64 {
        let straight = belt_length - PI * self.mean_diameter();
        let discriminant = straight.powi(2) - 2.0 * self.difference().powi(2);
        (straight + discriminant.max(0.0).sqrt()) / 4.0
    }

    /// On the smaller pulley.
    fn wrap_degrees(&self) -> f64 {
        let slope = (self.difference() / (2.0 * self.centres)).asin();
        180.0 - 2.0 * slope.to_degrees()
    }
}

fn calculate(given: &InputValues) -> Result<Vec<Calculation>, Error> {
    let pulleys = Pulleys {
        driver: given.number("driver"),
        driven: given.number("driven"),
        centres: given.number("centres"),
    };
    if pulleys.centres <= pulleys.mean_diameter() {
        let min_centres = Millimetres(pulleys.mean_diameter());
        return Err(CalculationError::PulleysTouch { min_centres }.into());
    }
    let mut result = Calculation::default();
    let standard_length = add_geometry(&mut result, &pulleys);
    add_speed_and_life(&mut result, &pulleys, standard_length, given);
    Ok(vec![result])
}

/// Returns the length of the nearest standard belt.
fn add_geometry(result: &mut Calculation, pulleys: &Pulleys) -> f64 {
    let length = pulleys.belt_length();
    let inches = (length / MM_PER_INCH).round();
    let standard = (inches * MM_PER_INCH).round();
    let centres = pulleys.centres_for(standard);
    let wrap = pulleys.wrap_degrees();
    result.add_figure(
        "length_mm",
        msg!("calc.length"),
        length,
        "mm",
        "2C + π(D+d)/2 + (D-d)²/4C",
    );
    result.add_figure(
        "standard_size_in",
        msg!("calc.size"),
        inches,
        "in",
        "L / 25.4",
    );
    result.add_figure(
        "standard_length_mm",
        msg!("calc.standard"),
        standard,
        "mm",
        "",
    );
    result.add_figure(
        "standard_centres_mm",
        msg!("calc.fitted"),
        centres,
        "mm",
        "C: L = Ls",
    );
    result.add_figure(
        "wrap_deg",
        msg!("calc.wrap"),
        wrap,
        "°",
        "180 - 2 asin((D-d)/2C)",
    );
    if wrap < MIN_WRAP_DEG {
        result.warnings.push(msg!("calc.slips", n = MIN_WRAP_DEG));
    }
    standard
}

fn add_speed_and_life(
    result: &mut Calculation,
    pulleys: &Pulleys,
    belt_length: f64,
    given: &InputValues,
) {
    let rpm = given.number("rpm");
    let speed = rim_speed(Millimetres(pulleys.driver), Rpm(rpm));
    let driven_rpm = rpm * pulleys.driver / pulleys.driven;
    let passes = (1000.0 * speed / belt_length).ceil();
    let bends_per_hour = 3600.0 * passes * PULLEYS;
    let margin = given.number("fatigue") / given.number("stress");
    let life = FATIGUE_CYCLES / bends_per_hour * margin.powi(FATIGUE_EXPONENT);
    result.add_figure(
        "speed_m_s",
        msg!("calc.belt_speed"),
        speed,
        "m/s",
        "π d n / 60000",
    );
    result.add_figure(
        "driven_rpm",
        msg!("calc.driven_rpm"),
        driven_rpm,
        "rpm",
        "n d / D",
    );
    result.add_figure(
        "passes_per_s",
        msg!("calc.passes"),
        passes,
        "1/s",
        "1000 v / Ls",
    );
    result.add_figure(
        "life_h",
        msg!("calc.life"),
        life,
        "h",
        "10^7/(7200 u) (Sf/S)^8",
    );
    if speed > MAX_SPEED_M_S {
        result
            .warnings
            .push(msg!("calc.belt_fast", n = MAX_SPEED_M_S));
    }
}
