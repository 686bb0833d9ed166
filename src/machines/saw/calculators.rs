//! The saw's cut, its belts and its bearings.

use std::f64::consts::PI;

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::quantities::MM_PER_INCH;
use crate::domain::calc::{Calculator, Given, Input, Kind, Worked, motor_warning, number};

const LEAST_WRAP_DEG: f64 = 120.0;
const FASTEST_BELT_M_S: f64 = 25.0;
const BELT_CYCLES: f64 = 1e7;

fn rpm() -> Input {
    number("rpm", msg!("calc.rpm"), "rpm", 2850.0, [0.01, 100_000.0])
}

fn work_saw(given: &Given) -> Result<Vec<Worked>, Error> {
    let [diameter, rpm, teeth, length, seconds, force, motor_kw] = given.all([
        "diameter", "rpm", "teeth", "length", "seconds", "force", "motor",
    ]);
    let mut worked = Worked::default();
    worked.give(
        "rim_speed_m_s",
        msg!("calc.rim_speed"),
        PI * diameter * rpm / 60_000.0,
        "m/s",
        "π D n / 60000",
    );
    let rate = worked.give(
        "feed_rate_mm_min",
        msg!("calc.feed_rate"),
        60.0 * length / seconds,
        "mm/min",
        "60 L / t",
    );
    let feed = worked.give(
        "feed_mm_rev",
        msg!("calc.feed"),
        rate / rpm,
        "mm/rev",
        "vf / n",
    );
    worked.give(
        "feed_mm_tooth",
        msg!("calc.per_tooth"),
        feed / teeth,
        "mm",
        "f / z",
    );
    let torque = worked.give(
        "torque_n_m",
        msg!("calc.torque"),
        force * diameter / 2000.0,
        "N m",
        "F D / 2000",
    );
    let power = worked.give(
        "power_w",
        msg!("calc.power"),
        torque * 2.0 * PI * rpm / 60.0,
        "W",
        "2 π n T / 60",
    );
    worked
        .warnings
        .extend(motor_warning(power / 1000.0, motor_kw));
    Ok(vec![worked])
}

pub fn saw() -> Calculator {
    let inputs = vec![
        number(
            "diameter",
            msg!("calc.diameter"),
            "mm",
            300.0,
            [10.0, 3000.0],
        ),
        rpm(),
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
        work: work_saw,
    }
}

fn work_belt(given: &Given) -> Result<Vec<Worked>, Error> {
    let [driver, driven, centres, rpm, fatigue, stress] =
        given.all(["driver", "driven", "centres", "rpm", "fatigue", "stress"]);
    if centres <= driver.midpoint(driven) {
        return Err(msg!("calc.pulleys_touch", n = driver.midpoint(driven)).into());
    }
    let (mut worked, difference, round) = (
        Worked::default(),
        (driven - driver).abs(),
        PI * driver.midpoint(driven),
    );
    let length = 2.0 * centres + round + difference.powi(2) / (4.0 * centres);
    worked.give(
        "length_mm",
        msg!("calc.length"),
        length,
        "mm",
        "2C + π(D+d)/2 + (D-d)²/4C",
    );
    let size = worked.give(
        "standard_size_in",
        msg!("calc.size"),
        (length / MM_PER_INCH).round(),
        "in",
        "L / 25.4",
    );
    let standard = worked.give(
        "standard_length_mm",
        msg!("calc.standard"),
        (size * MM_PER_INCH).round(),
        "mm",
        "",
    );
    let straight = standard - round;
    let fitted = (straight
        + (straight.powi(2) - 2.0 * difference.powi(2))
            .max(0.0)
            .sqrt())
        / 4.0;
    worked.give(
        "standard_centres_mm",
        msg!("calc.fitted"),
        fitted,
        "mm",
        "C: L = Ls",
    );
    let wrap = 180.0 - 2.0 * (difference / (2.0 * centres)).asin().to_degrees();
    worked.give(
        "wrap_deg",
        msg!("calc.wrap"),
        wrap,
        "°",
        "180 - 2 asin((D-d)/2C)",
    );
    let speed = worked.give(
        "speed_m_s",
        msg!("calc.belt_speed"),
        PI * driver * rpm / 60_000.0,
        "m/s",
        "π d n / 60000",
    );
    worked.give(
        "driven_rpm",
        msg!("calc.driven_rpm"),
        rpm * driver / driven,
        "rpm",
        "n d / D",
    );
    let passes = worked.give(
        "passes_per_s",
        msg!("calc.passes"),
        (1000.0 * speed / standard).ceil(),
        "1/s",
        "1000 v / Ls",
    );
    let life = BELT_CYCLES / (3600.0 * passes * 2.0) * (fatigue / stress).powi(8);
    worked.give(
        "life_h",
        msg!("calc.life"),
        life,
        "h",
        "10^7/(7200 u) (Sf/S)^8",
    );
    worked
        .warnings
        .extend((wrap < LEAST_WRAP_DEG).then(|| msg!("calc.slips", n = LEAST_WRAP_DEG)));
    worked
        .warnings
        .extend((speed > FASTEST_BELT_M_S).then(|| msg!("calc.belt_fast", n = FASTEST_BELT_M_S)));
    Ok(vec![worked])
}

pub fn belt() -> Calculator {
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
        rpm(),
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
        work: work_belt,
    }
}

fn work_bearing(given: &Given) -> Result<Vec<Worked>, Error> {
    let [rating, load, rpm] = given.all(["rating", "load", "rpm"]);
    if load > rating {
        return Err(msg!("calc.over_rating").into());
    }
    let (exponent, formula) =
        [(3.0, "(C / P)^3"), (10.0 / 3.0, "(C / P)^(10/3)")][given.choice("kind")];
    let mut worked = Worked::default();
    let millions = worked.give(
        "l10_million_rev",
        Text::same("L10"),
        (rating / load).powf(exponent),
        "× 10^6 rev",
        formula,
    );
    worked.give(
        "life_h",
        msg!("calc.life"),
        1e6 * millions / (60.0 * rpm),
        "h",
        "10^6 L10 / (60 n)",
    );
    worked.notes.push(msg!("calc.same_unit"));
    Ok(vec![worked])
}

pub fn bearing() -> Calculator {
    let kinds = vec![("ball", msg!("calc.ball")), ("roller", msg!("calc.roller"))];
    let inputs = vec![
        number("rating", msg!("calc.rating"), "N", 1670.0, [1.0, 1e8]),
        number("load", msg!("calc.load"), "N", 66.8, [0.01, 1e8]),
        rpm(),
        Input {
            key: "kind",
            label: msg!("calc.bearing_kind"),
            kind: Kind::Choice(kinds),
        },
    ];
    Calculator {
        name: "bearing",
        title: msg!("calc.bearing"),
        inputs,
        work: work_bearing,
    }
}
