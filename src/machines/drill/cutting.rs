//! The speed, feed, time, force and power of drilling a hole.

use std::f64::consts::PI;

use super::error::DrillError;
use super::material::{Edge, Material, MetresPerMinute};
use crate::base::quantities::{Megapascals, Millimetres, Newtons, Rpm};
use crate::domain::calc::{Calculation, Kilowatts};

/// The step tool's pilot drill.
const PILOT_DIAMETER: Millimetres = Millimetres(6.0);
/// The allowance for a drill's point, as a share of its diameter.
const POINT_SHARE: f64 = 0.6;
/// The designer's unit power for mild steel, with his two corrections.
const UNIT_POWER_KW_MIN_CM3: f64 = 0.039 * 1.975 * 1.29;
/// A force in newtons times a speed in m/min, divided by this, is a power in kilowatts.
const N_M_MIN_PER_KW: f64 = 60_000.0;
/// So that rounding does not make the highest recommended speed too fast.
const SPEED_TOLERANCE: f64 = 1.001;

quantity!(
    /// A feed.
    MillimetresPerTurn
);

/// What is drilled, and with which motor.
pub struct Job {
    pub material: Material,
    /// In place of the material's own.
    pub specific_force: Option<Megapascals>,
    pub thickness: Millimetres,
    pub overrun: Millimetres,
    pub holes: f64,
    pub motor: Kilowatts,
}

impl Job {
    fn specific_force(&self) -> Megapascals {
        self.specific_force
            .unwrap_or(self.material.specific_force())
    }
}

/// How the spindle's speed is given.
#[derive(Clone, Copy)]
pub enum Speed {
    Turning(Rpm),
    Cutting(MetresPerMinute),
}

/// A tool, and how it is driven.
pub struct Cut {
    pub diameter: Millimetres,
    pub edge: Edge,
    pub speed: Speed,
    pub feed: MillimetresPerTurn,
}

impl Cut {
    fn rpm(&self) -> f64 {
        match self.speed {
            Speed::Turning(rpm) => rpm.0,
            Speed::Cutting(speed) => 1000.0 * speed.0 / (PI * self.diameter.0),
        }
    }

    /// In m/min.
    fn cutting_speed(&self) -> f64 {
        PI * self.diameter.0 * self.rpm() / 1000.0
    }
}

/// The lightest feed that is usual for a twist drill of this diameter.
pub fn usual_feed(diameter: Millimetres) -> MillimetresPerTurn {
    MillimetresPerTurn(match diameter.0 {
        ..=3.0 => 0.025,
        ..=6.0 => 0.05,
        ..=8.5 => 0.1,
        ..=25.0 => 0.2,
        _ => 0.4,
    })
}

pub fn twist_drill(job: &Job, cut: &Cut) -> Calculation {
    let mut result = speeds(job, cut);
    add_time(&mut result, job, cut, cut.diameter);
    let force = job.specific_force().0 * cut.feed.0 * cut.diameter.0 / 2.0;
    // The force acts at half the radius, and so at half the cutting speed.
    let power = force * cut.cutting_speed() / (2.0 * N_M_MIN_PER_KW);
    result.add_figure("force_n", msg!("calc.force"), force, "N", "kc f D / 2");
    result.add_figure("power_kw", msg!("calc.power"), power, "kW", "F vc / 120000");
    result.check_motor(Kilowatts(power), job.motor);
    add_max_feed(&mut result, cut.feed, power / job.motor.0);
    result
}

/// Two methods give the load, and the limits are judged by the higher.
pub fn step_tool(
    job: &Job,
    cut: &Cut,
    depth: Millimetres,
    tip_strength: Newtons,
) -> Result<Calculation, DrillError> {
    if depth > cut.diameter / 2.0 {
        return Err(DrillError::TooDeep);
    }
    let mut result = speeds(job, cut);
    add_time(&mut result, job, cut, PILOT_DIAMETER);
    let first = add_load_by_specific_force(&mut result, job, cut, depth);
    let second = add_load_by_unit_power(&mut result, job, cut, depth);
    let force = first.force.max(second.force);
    let power = first.power.max(second.power);
    result.check_motor(power, job.motor);
    if force > tip_strength {
        let force = force.0.round();
        let warning = msg!("calc.tip_overloaded", force = force, tip = tip_strength);
        result.warnings.push(warning);
    }
    let worst_share = (power / job.motor).max(force / tip_strength);
    add_max_feed(&mut result, cut.feed, worst_share);
    result.notes.push(msg!("calc.two_methods"));
    Ok(result)
}

/// The first figures of either tool.
fn speeds(job: &Job, cut: &Cut) -> Calculation {
    let mut result = Calculation::default();
    let rpm_formula = match cut.speed {
        Speed::Turning(_) => "",
        Speed::Cutting(_) => "1000 vc / (π D)",
    };
    let diameter = cut.diameter.0;
    let speed = cut.cutting_speed();
    result.add_figure("diameter_mm", msg!("calc.diameter"), diameter, "mm", "");
    result.add_figure("speed_rpm", msg!("calc.rpm"), cut.rpm(), "rpm", rpm_formula);
    result.add_figure(
        "cutting_speed_m_min",
        msg!("calc.cutting_speed"),
        speed,
        "m/min",
        "π D n / 1000",
    );
    let fastest = *job.material.cutting_speeds(cut.edge).end();
    if MetresPerMinute(speed) > fastest * SPEED_TOLERANCE {
        result.warnings.push(msg!("calc.too_fast", n = fastest));
    }
    if job.specific_force.is_none() && job.material != Material::MildSteel {
        let assumed = job.specific_force();
        result.notes.push(msg!("calc.assumed_kc", n = assumed));
    }
    result
}

/// `point` is the diameter of the drill that goes through first.
fn add_time(result: &mut Calculation, job: &Job, cut: &Cut, point: Millimetres) {
    let rate = cut.feed.0 * cut.rpm();
    let travel = job.thickness + point * POINT_SHARE + job.overrun;
    let minutes = job.holes * travel.0 / rate;
    let travel_formula = if point == cut.diameter {
        "t + 0.6 D + u"
    } else {
        "t + 0.6 × 6 + u"
    };
    let time_formula = if job.holes == 1.0 {
        "L / vf"
    } else {
        "Σ L / vf"
    };
    result.add_figure("feed_mm_rev", msg!("calc.feed"), cut.feed.0, "mm/rev", "");
    result.add_figure(
        "feed_rate_mm_min",
        msg!("calc.feed_rate"),
        rate,
        "mm/min",
        "f n",
    );
    result.add_figure(
        "travel_mm",
        msg!("calc.travel"),
        travel.0,
        "mm",
        travel_formula,
    );
    result.add_figure("time_min", msg!("calc.time"), minutes, "min", time_formula);
}

/// What one method says that a cut takes.
struct Load {
    force: Newtons,
    power: Kilowatts,
}

fn add_load_by_specific_force(
    result: &mut Calculation,
    job: &Job,
    cut: &Cut,
    depth: Millimetres,
) -> Load {
    let force = depth.0 * cut.feed.0 * job.specific_force().0;
    let power = force * cut.cutting_speed() / N_M_MIN_PER_KW;
    result.add_figure("force_n", msg!("calc.force_specific"), force, "N", "a f kc");
    result.add_figure(
        "power_kw",
        msg!("calc.power_specific"),
        power,
        "kW",
        "F vc / 60000",
    );
    Load {
        force: Newtons(force),
        power: Kilowatts(power),
    }
}

fn add_load_by_unit_power(
    result: &mut Calculation,
    job: &Job,
    cut: &Cut,
    depth: Millimetres,
) -> Load {
    let speed = cut.cutting_speed();
    let mild_steel = Material::MildSteel.specific_force();
    let unit_power = UNIT_POWER_KW_MIN_CM3 * job.specific_force().0 / mild_steel.0;
    let power = unit_power * depth.0 * cut.feed.0 * speed;
    let force = power * N_M_MIN_PER_KW / speed;
    result.add_figure(
        "unit_power_kw",
        msg!("calc.power_unit"),
        power,
        "kW",
        "0.09936 a f vc kc / 2800",
    );
    result.add_figure(
        "unit_power_force_n",
        msg!("calc.force_unit"),
        force,
        "N",
        "60000 P / vc",
    );
    Load {
        force: Newtons(force),
        power: Kilowatts(power),
    }
}

/// Force and power grow with the feed, so the worst share of a limit says how far it must come down.
fn add_max_feed(result: &mut Calculation, feed: MillimetresPerTurn, worst_share: f64) {
    // Rounded down, so that the figure which is shown is itself safe.
    let safe = (feed.0 / worst_share * 1000.0).floor() / 1000.0;
    result.add_figure(
        "max_feed_mm_rev",
        msg!("calc.max_feed"),
        safe,
        "mm/rev",
        "f × min(Pmax / P, Fmax / F)",
    );
    if worst_share > 1.0 {
        result.warnings.push(msg!("calc.feed_less", n = safe));
    }
}
