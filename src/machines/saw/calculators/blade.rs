//! The speed, feed, torque and power of a cut.

use std::f64::consts::PI;

use super::{rim_speed, rpm_input};
use crate::base::error::Error;
use crate::base::quantities::{Millimetres, Rpm};
use crate::domain::calc::{Calculation, Calculator, InputValues, Kilowatts, number};

pub fn calculator() -> Calculator {
    let inputs = vec![
        number(
            "diameter",
            msg!("calc.diameter"),
            "mm",
            300.0,
            [10.0, 3000.0],
        ),
        rpm_input(),
        number("teeth", msg!("calc.teeth"), "", 80.0, [1.0, 999.0]),
        number(
            "length",
            msg!("calc.cut_length"),
            "mm",
            300.0,
            [1.0, 20_000.0],
        ),
        number("seconds", msg!("calc.cut_time"), "s", 17.0, [0.1, 3600.0]),
        number("force", msg!("calc.force"), "N", 19.8, [0.01, 9999.0]),
        number("motor", msg!("calc.motor"), "kW", 1.119, [0.01, 999.0]),
    ];
    Calculator {
        name: "saw",
        title: msg!("calc.saw"),
        inputs,
        calculate,
    }
}

fn calculate(given: &InputValues) -> Result<Vec<Calculation>, Error> {
    let diameter = given.number("diameter");
    let rpm = given.number("rpm");
    let speed = rim_speed(Millimetres(diameter), Rpm(rpm));
    let rate = 60.0 * given.number("length") / given.number("seconds");
    let feed = rate / rpm;
    let per_tooth = feed / given.number("teeth");
    let torque = given.number("force") * diameter / 2000.0;
    let watts = torque * 2.0 * PI * rpm / 60.0;

    let mut result = Calculation::default();
    result.add_figure(
        "rim_speed_m_s",
        msg!("calc.rim_speed"),
        speed,
        "m/s",
        "π D n / 60000",
    );
    result.add_figure(
        "feed_rate_mm_min",
        msg!("calc.feed_rate"),
        rate,
        "mm/min",
        "60 L / t",
    );
    result.add_figure("feed_mm_rev", msg!("calc.feed"), feed, "mm/rev", "vf / n");
    result.add_figure(
        "feed_mm_tooth",
        msg!("calc.per_tooth"),
        per_tooth,
        "mm",
        "f / z",
    );
    result.add_figure(
        "torque_n_m",
        msg!("calc.torque"),
        torque,
        "N m",
        "F D / 2000",
    );
    result.add_figure("power_w", msg!("calc.power"), watts, "W", "2 π n T / 60");
    result.check_motor(Kilowatts(watts / 1000.0), Kilowatts(given.number("motor")));
    Ok(vec![result])
}
