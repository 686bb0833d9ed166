//! Twist drills, and the magnetic drill's step tool.

use std::f64::consts::PI;

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::domain::calc::{Calculator, Given, Input, Kind, Typed, Worked, motor_warning, number};

const MACHINE_RPM: f64 = 320.0;
const STEP_SIZES_MM: [f64; 2] = [16.0, 25.0];
const PILOT_MM: f64 = 6.0;
const MILD_STEEL_N_MM2: f64 = 2800.0;
/// The designer's unit power for mild steel, with his two corrections.
const UNIT_POWER_KW_MIN_CM3: f64 = 0.039 * 1.975 * 1.29;
/// Up to each diameter in millimetres: the lightest usual feed in mm/rev.
const FEEDS: [(f64, f64); 5] = [
    (3.0, 0.025),
    (6.0, 0.05),
    (8.5, 0.1),
    (25.0, 0.2),
    (f64::MAX, 0.4),
];

struct Material {
    word: &'static str,
    name: Text,
    /// For high-speed steel and for carbide, in m/min.
    speeds: [[f64; 2]; 2],
    /// Only that of mild steel is documented. The rest are round figures in proportion to it.
    specific_n_mm2: f64,
}

fn materials() -> [Material; 8] {
    let material = |word, name, speeds, specific_n_mm2| Material {
        word,
        name,
        speeds,
        specific_n_mm2,
    };
    [
        material(
            "mild-steel",
            msg!("calc.mild_steel"),
            [[25.0, 35.0], [60.0, 70.0]],
            MILD_STEEL_N_MM2,
        ),
        material(
            "machine-steel",
            msg!("calc.machine_steel"),
            [[30.0, 55.0], [80.0, 100.0]],
            3000.0,
        ),
        material(
            "alloy-steel",
            msg!("calc.alloy_steel"),
            [[20.0, 35.0], [50.0, 70.0]],
            3400.0,
        ),
        material(
            "tool-steel",
            msg!("calc.tool_steel"),
            [[20.0, 30.0], [50.0, 60.0]],
            3600.0,
        ),
        material(
            "soft-cast-iron",
            msg!("calc.soft_iron"),
            [[40.0, 75.0], [100.0, 150.0]],
            1400.0,
        ),
        material(
            "medium-cast-iron",
            msg!("calc.medium_iron"),
            [[30.0, 50.0], [70.0, 100.0]],
            1900.0,
        ),
        material(
            "aluminium",
            msg!("calc.aluminium"),
            [[80.0, 150.0], [200.0, 300.0]],
            1100.0,
        ),
        material(
            "copper",
            msg!("calc.copper"),
            [[25.0, 50.0], [60.0, 100.0]],
            1400.0,
        ),
    ]
}

fn with_common(mut inputs: Vec<Input>) -> Vec<Input> {
    let options = materials()
        .map(|material| (material.word, material.name))
        .into();
    inputs.extend([
        Input {
            key: "material",
            label: msg!("calc.material"),
            kind: Kind::Choice(options),
        },
        number("kc", msg!("calc.specific"), "N/mm²", None, [50.0, 10_000.0]),
        number(
            "thickness",
            msg!("calc.thickness"),
            "mm",
            3.0,
            [0.01, 999.0],
        ),
        number("overrun", msg!("calc.overrun"), "mm", 8.0, [0.0, 999.0]),
        number("holes", msg!("calc.holes"), "", 1.0, [1.0, 1e6]),
        number("motor", msg!("calc.motor"), "kW", 1.2, [0.01, 999.0]),
    ]);
    inputs
}

fn diameter(usual: Option<f64>) -> Input {
    number("diameter", msg!("calc.diameter"), "mm", usual, [0.1, 200.0])
}

fn rpm(usual: Option<f64>) -> Input {
    number("rpm", msg!("calc.rpm"), "rpm", usual, [1.0, 100_000.0])
}

fn feed(usual: Option<f64>) -> Input {
    number("feed", msg!("calc.feed"), "mm/rev", usual, [0.001, 5.0])
}

/// What both tools share. It gives the cutting speed and the specific force.
fn cut(
    given: &Given,
    [diameter, rpm, feed]: [f64; 3],
    point_mm: f64,
    tool: usize,
    worked: &mut Worked,
) -> (f64, f64) {
    let [thickness, overrun, holes] = given.all(["thickness", "overrun", "holes"]);
    let material = &materials()[given.choice("material")];
    worked.give("diameter_mm", msg!("calc.diameter"), diameter, "mm", "");
    worked.give(
        "speed_rpm",
        msg!("calc.rpm"),
        rpm,
        "rpm",
        if given.maybe("rpm").is_some() {
            ""
        } else {
            "1000 vc / (π D)"
        },
    );
    let speed = worked.give(
        "cutting_speed_m_min",
        msg!("calc.cutting_speed"),
        PI * diameter * rpm / 1000.0,
        "m/min",
        "π D n / 1000",
    );
    worked.give("feed_mm_rev", msg!("calc.feed"), feed, "mm/rev", "");
    let rate = worked.give(
        "feed_rate_mm_min",
        msg!("calc.feed_rate"),
        feed * rpm,
        "mm/min",
        "f n",
    );
    let formula = if point_mm == diameter {
        "t + 0.6 D + u"
    } else {
        "t + 0.6 × 6 + u"
    };
    let travel = worked.give(
        "travel_mm",
        msg!("calc.travel"),
        thickness + 0.6 * point_mm + overrun,
        "mm",
        formula,
    );
    worked.give(
        "time_min",
        msg!("calc.time"),
        holes * travel / rate,
        "min",
        if holes == 1.0 { "L / vf" } else { "Σ L / vf" },
    );
    let [_, fastest] = material.speeds[tool];
    if speed > fastest * 1.001 {
        worked.warnings.push(msg!("calc.too_fast", n = fastest));
    }
    if given.maybe("kc").is_none() && material.specific_n_mm2 != MILD_STEEL_N_MM2 {
        worked
            .notes
            .push(msg!("calc.assumed_kc", n = material.specific_n_mm2));
    }
    (speed, given.maybe("kc").unwrap_or(material.specific_n_mm2))
}

/// Force and power grow with the feed, so the worst share of a limit says how far it must come down.
fn advise_feed(feed: f64, worst_share: f64, worked: &mut Worked) {
    let safe = (feed / worst_share * 1000.0).floor() / 1000.0;
    worked.give(
        "max_feed_mm_rev",
        msg!("calc.max_feed"),
        safe,
        "mm/rev",
        "f × min(Pmax / P, Fmax / F)",
    );
    if worst_share > 1.0 {
        worked.warnings.push(msg!("calc.feed_less", n = safe));
    }
}

fn work_twist(given: &Given) -> Result<Vec<Worked>, Error> {
    let ([diameter, motor_kw], tool) = (given.all(["diameter", "motor"]), given.choice("tool"));
    if given.maybe("rpm").and(given.maybe("vc")).is_some() {
        return Err(msg!("calc.speed_twice").into());
    }
    let wanted = given
        .maybe("vc")
        .unwrap_or(materials()[given.choice("material")].speeds[tool][0]);
    let rpm = given
        .maybe("rpm")
        .unwrap_or(1000.0 * wanted / (PI * diameter));
    let usual = FEEDS
        .iter()
        .find(|(largest, _)| diameter <= *largest)
        .map_or(0.0, |(_, feed)| *feed);
    let (feed, mut worked) = (given.maybe("feed").unwrap_or(usual), Worked::default());
    let (speed, specific) = cut(given, [diameter, rpm, feed], diameter, tool, &mut worked);
    let force = worked.give(
        "force_n",
        msg!("calc.force"),
        specific * feed * diameter / 2.0,
        "N",
        "kc f D / 2",
    );
    let power = worked.give(
        "power_kw",
        msg!("calc.power"),
        force * speed / 120_000.0,
        "kW",
        "F vc / 120000",
    );
    worked.warnings.extend(motor_warning(power, motor_kw));
    advise_feed(feed, power / motor_kw, &mut worked);
    Ok(vec![worked])
}

pub fn twist() -> Calculator {
    let tools = vec![
        ("hss", Text::same("HSS")),
        ("carbide", msg!("calc.carbide")),
    ];
    let inputs = vec![
        diameter(Some(10.0)),
        Input {
            key: "tool",
            label: msg!("calc.tool"),
            kind: Kind::Choice(tools),
        },
        number(
            "vc",
            msg!("calc.cutting_speed"),
            "m/min",
            None,
            [0.1, 999.0],
        ),
        rpm(None),
        feed(None),
    ];
    Calculator {
        name: "drill",
        title: msg!("calc.twist"),
        inputs: with_common(inputs),
        work: work_twist,
    }
}

fn work_step(given: &Given) -> Result<Vec<Worked>, Error> {
    let [rpm, feed, depth, tip_n, motor_kw] = given.all(["rpm", "feed", "depth", "tip", "motor"]);
    let size = |diameter: f64| {
        if depth > diameter / 2.0 {
            return Err(msg!("calc.too_deep").into());
        }
        let mut worked = Worked::default();
        let (speed, specific) = cut(given, [diameter, rpm, feed], PILOT_MM, 1, &mut worked);
        let force = worked.give(
            "force_n",
            msg!("calc.force_specific"),
            depth * feed * specific,
            "N",
            "a f kc",
        );
        let power = worked.give(
            "power_kw",
            msg!("calc.power_specific"),
            force * speed / 60_000.0,
            "kW",
            "F vc / 60000",
        );
        let unit_power = UNIT_POWER_KW_MIN_CM3 * specific / MILD_STEEL_N_MM2 * depth * feed * speed;
        worked.give(
            "unit_power_kw",
            msg!("calc.power_unit"),
            unit_power,
            "kW",
            "0.09936 a f vc kc / 2800",
        );
        let unit_force = worked.give(
            "unit_power_force_n",
            msg!("calc.force_unit"),
            unit_power * 60_000.0 / speed,
            "N",
            "60000 P / vc",
        );
        let (force, power) = (force.max(unit_force), power.max(unit_power));
        worked.warnings.extend(motor_warning(power, motor_kw));
        worked.warnings.extend(
            (force > tip_n)
                .then(|| msg!("calc.tip_overloaded", force = force.round(), tip = tip_n)),
        );
        advise_feed(feed, (power / motor_kw).max(force / tip_n), &mut worked);
        worked.notes.push(msg!("calc.two_methods"));
        Ok(worked)
    };
    given
        .maybe("diameter")
        .map_or(STEP_SIZES_MM.into(), |diameter| vec![diameter])
        .into_iter()
        .map(size)
        .collect()
}

pub fn step() -> Calculator {
    let inputs = vec![
        diameter(None),
        rpm(Some(MACHINE_RPM)),
        feed(Some(0.2)),
        number("depth", msg!("calc.depth"), "mm", 5.0, [0.01, 100.0]),
        number("tip", msg!("calc.tip"), "N", 4410.0, [1.0, 1e6]),
    ];
    Calculator {
        name: "step-drill",
        title: msg!("calc.step"),
        inputs: with_common(inputs),
        work: work_step,
    }
}

/// For the answers of the drill's procedure, in English. The machine has one speed.
pub fn on_the_machine(bit: &str, material: &str, thickness_mm: f64) -> Result<Vec<Worked>, Error> {
    let diameter = bit
        .split([' ', ','])
        .find(|word| word.parse::<f64>().is_ok())
        .unwrap_or(bit);
    let typed = [
        ("diameter", diameter),
        ("material", material),
        ("rpm", &MACHINE_RPM.to_string()),
    ]
    .map(|(key, text)| (key, text.to_owned()));
    let typed: Typed = typed
        .into_iter()
        .chain([("thickness", thickness_mm.to_string())])
        .collect();
    if bit.to_lowercase().contains("step") {
        step()
    } else {
        twist()
    }
    .work(&typed)
}
