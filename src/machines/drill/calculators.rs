//! The calculators for twist drills, and for the magnetic drill's step tool.

use super::bit::{Bit, BitKind, MAX_DIAMETER, MIN_DIAMETER};
use super::cutting::{self, Cut, Job, MillimetresPerTurn, Speed};
use super::error::DrillError;
use super::material::{Edge, Material, MetresPerMinute};
use crate::base::error::Error;
use crate::base::quantities::{Megapascals, Millimetres, Newtons, Rpm};
use crate::domain::calc::{Calculation, Calculator, Input, InputValues, Kilowatts, choice, number};

/// The machine has one speed.
const MACHINE_SPEED: Rpm = Rpm(320.0);
const STEP_TOOL_SIZES: [Millimetres; 2] = [Millimetres(16.0), Millimetres(25.0)];

/// The figures for one hole on the magnetic drill.
pub fn for_hole(
    bit: Bit,
    material: Material,
    thickness: Millimetres,
) -> Result<Vec<Calculation>, Error> {
    let mut given = InputValues::default();
    given.set_number("diameter", bit.diameter.0);
    given.set_number("rpm", MACHINE_SPEED.0);
    given.set_number("thickness", thickness.0);
    given.set_choice("material", material.index());
    let calculator = match bit.kind {
        BitKind::Twist => twist_drill(),
        BitKind::Step => step_tool(),
    };
    calculator.calculate_from(given)
}

pub fn twist_drill() -> Calculator {
    let edges = Edge::ALL.map(|edge| (edge.word(), edge.name()));
    let mut inputs = vec![
        diameter_input(Some(10.0)),
        choice("tool", msg!("calc.tool"), edges.into()),
        number(
            "vc",
            msg!("calc.cutting_speed"),
            "m/min",
            None,
            [0.1, 999.0],
        ),
        rpm_input(None),
        feed_input(None),
    ];
    inputs.extend(job_inputs());
    Calculator {
        name: "drill",
        title: msg!("calc.twist"),
        inputs,
        calculate: calculate_twist_drill,
    }
}

fn calculate_twist_drill(given: &InputValues) -> Result<Vec<Calculation>, Error> {
    let job = read_job(given);
    let diameter = Millimetres(given.number("diameter"));
    let edge = Edge::ALL[given.choice("tool")];
    let speed = match (given.optional("rpm"), given.optional("vc")) {
        (Some(_), Some(_)) => return Err(DrillError::TwoSpeeds.into()),
        (Some(rpm), None) => Speed::Turning(Rpm(rpm)),
        (None, Some(speed)) => Speed::Cutting(MetresPerMinute(speed)),
        (None, None) => Speed::Cutting(*job.material.cutting_speeds(edge).start()),
    };
    let feed = match given.optional("feed") {
        Some(feed) => MillimetresPerTurn(feed),
        None => cutting::usual_feed(diameter),
    };
    let cut = Cut {
        diameter,
        edge,
        speed,
        feed,
    };
    Ok(vec![cutting::twist_drill(&job, &cut)])
}

pub fn step_tool() -> Calculator {
    let mut inputs = vec![
        diameter_input(None),
        rpm_input(Some(MACHINE_SPEED.0)),
        feed_input(Some(0.2)),
        number("depth", msg!("calc.depth"), "mm", 5.0, [0.01, 100.0]),
        number("tip", msg!("calc.tip"), "N", 4410.0, [1.0, 1e6]),
    ];
    inputs.extend(job_inputs());
    Calculator {
        name: "step-drill",
        title: msg!("calc.step"),
        inputs,
        calculate: calculate_step_tool,
    }
}

fn calculate_step_tool(given: &InputValues) -> Result<Vec<Calculation>, Error> {
    let job = read_job(given);
    let depth = Millimetres(given.number("depth"));
    let tip_strength = Newtons(given.number("tip"));
    let diameters = match given.optional("diameter") {
        Some(diameter) => vec![Millimetres(diameter)],
        None => STEP_TOOL_SIZES.to_vec(),
    };
    let mut cases = Vec::new();
    for diameter in diameters {
        let cut = Cut {
            diameter,
            edge: Edge::Carbide,
            speed: Speed::Turning(Rpm(given.number("rpm"))),
            feed: MillimetresPerTurn(given.number("feed")),
        };
        cases.push(cutting::step_tool(&job, &cut, depth, tip_strength)?);
    }
    Ok(cases)
}

fn diameter_input(usual: Option<f64>) -> Input {
    let range = [MIN_DIAMETER.0, MAX_DIAMETER.0];
    number("diameter", msg!("calc.diameter"), "mm", usual, range)
}

fn rpm_input(usual: Option<f64>) -> Input {
    number("rpm", msg!("calc.rpm"), "rpm", usual, [1.0, 100_000.0])
}

fn feed_input(usual: Option<f64>) -> Input {
    number("feed", msg!("calc.feed"), "mm/rev", usual, [0.001, 5.0])
}

fn job_inputs() -> Vec<Input> {
    let materials = Material::ALL.map(|material| (material.word(), material.name()));
    vec![
        choice("material", msg!("calc.material"), materials.into()),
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
    ]
}

fn read_job(given: &InputValues) -> Job {
    Job {
        material: Material::ALL[given.choice("material")],
        specific_force: given.optional("kc").map(Megapascals),
        thickness: Millimetres(given.number("thickness")),
        overrun: Millimetres(given.number("overrun")),
        holes: given.number("holes"),
        motor: Kilowatts(given.number("motor")),
    }
}
