//! The lines that GRBL sends. There is no checksum, so anything out of shape is refused whole.

pub const STATE_NAMES: [&str; 9] = [
    "Idle", "Run", "Hold", "Jog", "Alarm", "Door", "Check", "Home", "Sleep",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Idle,
    Run,
    Hold { at_rest: bool },
    Jog,
    Alarm,
    Door { at_rest: bool },
    Check,
    Home,
    Sleep,
}

impl State {
    fn parse(word: &str) -> Option<Self> {
        Some(match word {
            "Idle" => Self::Idle,
            "Run" => Self::Run,
            "Hold:0" | "Hold:1" | "Hold" => Self::Hold {
                at_rest: word == "Hold:0",
            },
            "Jog" => Self::Jog,
            "Alarm" => Self::Alarm,
            "Door:0" | "Door:1" => Self::Door { at_rest: true },
            "Door:2" | "Door:3" | "Door" => Self::Door { at_rest: false },
            "Check" => Self::Check,
            "Home" => Self::Home,
            "Sleep" => Self::Sleep,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Idle => "Idle",
            Self::Run => "Run",
            Self::Hold { .. } => "Hold",
            Self::Jog => "Jog",
            Self::Alarm => "Alarm",
            Self::Door { .. } => "Door",
            Self::Check => "Check",
            Self::Home => "Home",
            Self::Sleep => "Sleep",
        }
    }

    pub fn is_moving(self) -> bool {
        matches!(
            self,
            Self::Run
                | Self::Jog
                | Self::Home
                | Self::Hold { at_rest: false }
                | Self::Door { at_rest: false }
        )
    }
}

/// X, Y and Z in the units of `$13`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Coordinates {
    pub values: [f64; 3],
    /// Three in millimetres and four in inches.
    pub decimals: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    Machine(Coordinates),
    Work(Coordinates),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Status {
    pub state: State,
    pub position: Position,
    pub work_offset: Option<Coordinates>,
    pub feed: Option<f64>,
    pub spindle: Option<f64>,
    /// Feed, rapid and spindle, in percent.
    pub overrides: Option<[f64; 3]>,
    /// Only known from a report that has the overrides.
    pub spindle_on: Option<bool>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Message {
    Ok,
    Error(u16),
    Alarm(u16),
    Banner,
    Status(Status),
    Setting(u16, f64),
    /// Anything in square brackets, or the result of a start-up line.
    Feedback(String),
}

fn number(text: &str) -> Option<f64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let plain = digits.len() <= 14
        && digits.starts_with(|c: char| c.is_ascii_digit())
        && digits
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.');
    plain.then(|| text.parse().ok())?
}

fn numbers(list: &str) -> Option<Vec<f64>> {
    list.split(',').map(number).collect()
}

fn coordinates(list: &str) -> Option<Coordinates> {
    let mut lengths = list
        .split(',')
        .map(|text| text.split_once('.').map(|(_, fraction)| fraction.len()));
    let decimals = lengths.next()??;
    let values = *numbers(list)?.first_chunk()?;
    lengths
        .all(|length| length == Some(decimals))
        .then_some(Coordinates { values, decimals })
}

fn status(body: &str) -> Option<Status> {
    let mut fields = body.split('|');
    let state = State::parse(fields.next()?)?;
    let position = match fields.next()?.split_once(':')? {
        ("MPos", list) => Position::Machine(coordinates(list)?),
        ("WPos", list) => Position::Work(coordinates(list)?),
        _ => return None,
    };
    let mut status = Status {
        state,
        position,
        work_offset: None,
        feed: None,
        spindle: None,
        overrides: None,
        spindle_on: None,
    };
    for field in fields {
        match field.split_once(':')? {
            ("WCO", list) => status.work_offset = Some(coordinates(list)?),
            ("F", feed) => status.feed = Some(number(feed)?),
            ("FS", list) => {
                let [feed, spindle] = *numbers(list)?.first_chunk()?;
                (status.feed, status.spindle) = (Some(feed), Some(spindle));
            }
            ("Ov", list) => {
                status.overrides = Some(*numbers(list)?.first_chunk()?);
                status.spindle_on = status.spindle_on.or(Some(false));
            }
            ("A", letters) => status.spindle_on = Some(letters.contains(['S', 'C'])),
            (name, _) if name.bytes().all(|byte| byte.is_ascii_alphabetic()) => {}
            _ => return None,
        }
    }
    Some(status)
}

impl Message {
    pub fn parse(line: &str) -> Option<Self> {
        // An adapter may echo our `?` in front of the answer.
        let line = line.trim().trim_start_matches('?');
        let after = |prefix: &str| line.strip_prefix(prefix)?.parse().ok();
        if line == "ok" {
            Some(Self::Ok)
        } else if let Some((_, body)) = line
            .strip_suffix('>')
            .and_then(|rest| rest.rsplit_once('<'))
        {
            status(body).map(Self::Status)
        } else if line.starts_with("Grbl") {
            Some(Self::Banner)
        } else if let Some((setting, value)) =
            line.strip_prefix('$').and_then(|rest| rest.split_once('='))
        {
            match setting.parse() {
                Ok(setting) => Some(Self::Setting(setting, number(value.split(' ').next()?)?)),
                Err(_) => setting
                    .starts_with('N')
                    .then(|| Self::Feedback(line.to_owned())),
            }
        } else if line.starts_with('>') || (line.starts_with('[') && line.ends_with(']')) {
            Some(Self::Feedback(line.to_owned()))
        } else {
            after("error:")
                .map(Self::Error)
                .or_else(|| after("ALARM:").map(Self::Alarm))
        }
    }
}
