//! However a job is paused, jogged and restarted, it cuts what it would have cut in one go.

use std::collections::HashSet;

use proptest::prelude::*;

use super::*;
use crate::base::quantities::MM_PER_INCH;
use crate::records::machines::job::Ending;
use crate::seeded;

/// The tool moves less than this in a millisecond. Places in neighbouring cells count as one.
const CELL_MM: f64 = 0.03;
/// Far enough out for every piece.
const START_X: f64 = 12.0;

/// A part of a program. Lengths are in tenths of a millimetre.
#[derive(Clone, Debug)]
enum Part {
    Pass { depth: i32, length: i32 },
    Bead { depth: i32, radius: i32 },
    Shift(i32),
    Pause,
    PauseInCut(i32),
    ToolChange,
    ToolChangeInCut(i32),
    Distance { is_relative: bool },
    Units { is_inches: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Resume,
    BackOff,
    Restart,
}

/// What the operator does after some time, or at the program's next pause if that comes first.
#[derive(Clone, Copy, Debug)]
struct Interruption {
    after_ms: u64,
    action: Action,
    jog_x: f64,
    jog_z: f64,
    types_modes: bool,
}

/// Writes moves in whichever modes the program is in.
#[derive(Default)]
struct Writer {
    text: String,
    is_relative: bool,
    is_inches: bool,
    z: f64,
    x: f64,
    /// The radius at which X is zero.
    zero_x: f64,
}

impl Writer {
    fn number(&self, mm: f64) -> f64 {
        rounded(if self.is_inches { mm / MM_PER_INCH } else { mm }, 6)
    }

    fn go(&mut self, code: &str, x: f64, z: f64) {
        self.text += code;
        for (letter, from, to) in [
            ('X', self.x - self.zero_x, x - self.zero_x),
            ('Z', self.z, z),
        ] {
            if from != to {
                let value = if self.is_relative { to - from } else { to };
                self.text += &format!("{letter}{}", self.number(value));
            }
        }
        self.text += &format!("F{}\n", self.number(900.0));
        self.x = x;
        self.z = z;
    }

    fn add(&mut self, part: &Part) {
        let mm = |tenths: i32| f64::from(tenths) / 10.0;
        let z = self.z;
        match *part {
            Part::Pass { depth, length } => {
                self.go("G1", START_X - mm(depth), z);
                self.go("", self.x, z - mm(length));
                self.go("G0", START_X, self.z);
                self.go("", START_X, z);
            }
            Part::Bead { depth, radius } => {
                self.go("G1", START_X - mm(depth) - mm(radius), z);
                self.go(
                    &format!("G3I0K{}", self.number(-mm(radius))),
                    self.x,
                    z - 2.0 * mm(radius),
                );
            }
            Part::Shift(length) => self.go("G0", START_X, z - mm(length)),
            Part::Pause => self.text += "M0\n",
            Part::ToolChange => self.text += "T2M6\nM3S700\n",
            Part::PauseInCut(depth) => self.add_in_cut(&Part::Pause, mm(depth)),
            Part::ToolChangeInCut(depth) => self.add_in_cut(&Part::ToolChange, mm(depth)),
            Part::Distance { is_relative } => {
                self.is_relative = is_relative;
                self.text += if is_relative { "G91\n" } else { "G90\n" };
            }
            Part::Units { is_inches } => {
                self.is_inches = is_inches;
                self.text += if is_inches { "G20\n" } else { "G21\n" };
            }
        }
        if self.x != START_X {
            self.go("G0", START_X, self.z);
        }
    }

    fn add_in_cut(&mut self, part: &Part, depth: f64) {
        self.go("G1", START_X - depth, self.z);
        self.text += if matches!(part, Part::Pause) {
            "M0\n"
        } else {
            "T3M6\nM3S600\n"
        };
        self.go("G1", self.x, self.z - 2.0);
    }
}

/// A program that does not place its axes cuts from wherever the tool stands.
fn program(parts: &[Part], system: &str, is_placed: bool, zero_x: f64) -> String {
    let mut writer = Writer {
        x: START_X,
        is_relative: !is_placed,
        zero_x,
        ..Writer::default()
    };
    let first_move = if is_placed {
        format!("G0X{}Z0", START_X - zero_x)
    } else {
        "G91".to_owned()
    };
    writer.text = format!("G18{system}M3S900\n{first_move}\n");
    for part in parts {
        if is_placed || !matches!(part, Part::Distance { .. }) {
            writer.add(part);
        }
    }
    writer.text + "M5\n"
}

fn lathe_on(dialect: Dialect, zero_x: f64, recorder: &Recorder) -> Bench<'_> {
    let g54 = format!("G10L2P1X{}Z-3", zero_x - 10.0);
    let g55 = format!("G10L2P2X{}Z2", zero_x - 11.0);
    let board = board(dialect, &[], &[&g54, &g55, "G53G0X3Z-2"]);
    Bench::on(board, SERIAL, recorder)
}

/// Runs the job to its end. Gives the places that approaches led to, in machine coordinates.
fn run(lathe: &mut Bench<'_>, text: &str, interruptions: &[Interruption]) -> Vec<Point> {
    let mut part = lathe.start(text);
    let mut entries = Vec::new();
    let mut interruptions = interruptions.iter();
    loop {
        let next = interruptions.next();
        let due = next.map_or(Duration::MAX, |next| lathe.now + MS * next.after_ms as u32);
        let is_waiting = |lathe: &Bench<'_>| {
            let controller = &lathe.session.controller;
            controller.job.is_none() || controller.held || lathe.paused_at().is_some()
        };
        lathe.until(|lathe| is_waiting(lathe) || lathe.now >= due);
        if !is_waiting(lathe) && next.is_some_and(|next| next.action != Action::Restart) {
            lathe.submit(Command::Hold);
            lathe.until(is_waiting);
        }
        if lathe.session.stream.is_none() {
            assert_eq!(lathe.finish().ending, Ending::Completed);
            return entries;
        }
        lathe.run(300);
        let action = next.map_or(Action::Resume, |next| next.action);
        if action == Action::Restart && lathe.session.stream.is_some() {
            let line = lathe.stop_job();
            move_away(lathe, next);
            let (checked_again, target) = lathe.restart(text, line);
            part = checked_again;
            entries.push(target.machine);
            continue;
        }
        if lathe.session.controller.held {
            if action == Action::BackOff && lathe.session.is_job_running() {
                lathe.back_off(&part);
            } else {
                lathe.order(Command::Resume).unwrap();
            }
        }
        if let Some(point) = lathe.paused_at()
            && !lathe.session.controller.held
        {
            move_away(lathe, next);
            lathe.go_on(&part);
            entries.push(point.machine);
        }
    }
}

fn move_away(lathe: &mut Bench<'_>, interruption: Option<&Interruption>) {
    let Some(interruption) = interruption else {
        return;
    };
    for (axis, mm) in [(X, interruption.jog_x), (Z, interruption.jog_z)] {
        if mm != 0.0 {
            lathe.jog_by(axis, mm);
        }
    }
    if interruption.types_modes {
        lathe.type_line("G20 G91 G56 G19").unwrap();
        lathe.settle();
    }
}

/// The places that a track passes through.
struct Cells(HashSet<(i64, i64)>);

impl Cells {
    fn cell(point: Point) -> (i64, i64) {
        (
            (point[X] / CELL_MM).round() as i64,
            (point[Z] / CELL_MM).round() as i64,
        )
    }

    fn of<'a>(track: impl Iterator<Item = &'a TrackPoint>) -> Self {
        Self(track.map(|point| Self::cell(point.at)).collect())
    }

    fn has(&self, point: Point) -> bool {
        let (x, z) = Self::cell(point);
        (-1..=1).any(|across| (-1..=1).any(|along| self.0.contains(&(x + across, z + along))))
    }
}

fn cuts(track: &[TrackPoint]) -> impl Iterator<Item = &TrackPoint> {
    track.iter().filter(|point| point.is_feeding)
}

fn any_part() -> impl Strategy<Value = Part> {
    prop_oneof![
        4 => (2..30, 5..60).prop_map(|(depth, length)| Part::Pass { depth, length }),
        2 => (2..20, 5..25).prop_map(|(depth, radius)| Part::Bead { depth, radius }),
        1 => (1..30).prop_map(Part::Shift),
        1 => prop_oneof![Just(Part::Pause), (2..30).prop_map(Part::PauseInCut)],
        1 => prop_oneof![Just(Part::ToolChange), (2..30).prop_map(Part::ToolChangeInCut)],
        1 => any::<bool>().prop_map(|is_relative| Part::Distance { is_relative }),
        1 => any::<bool>().prop_map(|is_inches| Part::Units { is_inches }),
    ]
}

fn any_interruption() -> impl Strategy<Value = Interruption> {
    let actions = prop::sample::select(vec![
        Action::Resume,
        Action::BackOff,
        Action::BackOff,
        Action::Restart,
        Action::Restart,
    ]);
    let jogs_x = prop::sample::select(vec![0.0, 1.0, 4.0]);
    let jogs_z = prop::sample::select(vec![0.0, -3.0, 0.1, 2.0]);
    (50..2500u64, actions, jogs_x, jogs_z, any::<bool>()).prop_map(
        |(after_ms, action, jog_x, jog_z, types_modes)| Interruption {
            after_ms,
            action,
            jog_x,
            jog_z,
            types_modes,
        },
    )
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn the_cutting_path_is_that_of_the_uninterrupted_program(
        parts in prop::collection::vec(any_part(), 2..10),
        system in prop::sample::select(vec!["", "G55"]),
        is_placed in prop::bool::weighted(0.75),
        zero_x in prop::sample::select(vec![0.0, START_X - 0.5]),
        dialect in prop::sample::select(vec![Dialect::Grbl, Dialect::GrblHal, Dialect::FluidNc]),
        mut interruptions in prop::collection::vec(any_interruption(), 1..7),
    ) {
        let text = program(&parts, system, is_placed, zero_x);
        // A restart of such a program is refused.
        interruptions.retain(|each| is_placed || each.action != Action::Restart);
        let recorders = [Recorder::default(), Recorder::default()];
        let [mut plain, mut interrupted] = [0, 1].map(|index| lathe_on(dialect, zero_x, &recorders[index]));
        run(&mut plain, &text, &[]);
        let entries = run(&mut interrupted, &text, &interruptions);

        let wanted = Cells::of(cuts(&plain.track));
        let made = Cells::of(cuts(&interrupted.track));
        for point in cuts(&plain.track) {
            prop_assert!(made.has(point.at), "not cut: {point:?}\n{text}\n{}", interrupted.text());
        }
        // The way in is a feed too. It comes straight from outside, to a place where the program has been.
        let whole_path = Cells::of(plain.track.iter());
        let is_way_in = |point: Point| {
            entries.iter().any(|entry| whole_path.has(*entry) && (point[Z] - entry[Z]).abs() < 2.0 * CELL_MM && point[X] > entry[X] - CELL_MM)
        };
        for point in cuts(&interrupted.track) {
            prop_assert!(point.spindle_turns, "{point:?}\n{text}\n{}", interrupted.text());
            prop_assert!(wanted.has(point.at) || is_way_in(point.at), "cut amiss: {point:?}\n{text}\n{}", interrupted.text());
        }
        // Only the program's own rapids may go along Z below the surface.
        let surface = plain.position()[X] - CELL_MM;
        for pair in interrupted.track.windows(2) {
            let [from, to] = [pair[0].at, pair[1].at];
            let is_ploughing = pair[1].is_rapid && (from[Z] - to[Z]).abs() > 1e-3 && to[X] < surface;
            prop_assert!(!is_ploughing || whole_path.has(to), "rapid in the wood: {to:?}\n{text}\n{}", interrupted.text());
        }
    }
}
