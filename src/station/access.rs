//! Who is asking, and what they may do.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{BY_STATION, Refusal, Station, calendar};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NAME_CHARS};
use crate::base::quantities::Seconds;
use crate::domain::people::pin::{Pin, PinGuard};
use crate::domain::people::{Operator, Role};
use crate::records::tables::PINS;
use crate::records::{Event, OpenItems};

/// Who a request claims to come from.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub enum Credential {
    #[default]
    Nobody,
    Name {
        name: String,
        pin: Option<Pin>,
    },
    /// Somebody whose PIN the station has already accepted. It cannot cross the socket.
    #[serde(skip)]
    SignedIn(String),
}

/// A person who is not known, or not allowed.
#[derive(Debug)]
pub enum AccessError {
    /// The person who asks is not registered.
    UnknownCaller(String),
    /// The person whom the request is about is not registered.
    UnknownPerson(String),
    WrongPin,
    TooManyTries {
        wait: Seconds,
    },
    Untrained {
        name: String,
        machine: MachineId,
    },
}

impl UserError for AccessError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::UnknownPerson(_) => ErrorCode::NotFound,
            Self::UnknownCaller(_)
            | Self::WrongPin
            | Self::TooManyTries { .. }
            | Self::Untrained { .. } => ErrorCode::NotPermitted,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::UnknownCaller(name) | Self::UnknownPerson(name) => {
                msg!("access.unknown", name = name)
            }
            Self::WrongPin => msg!("access.wrong_pin"),
            Self::TooManyTries { wait } => msg!("access.wait", n = wait),
            Self::Untrained { name, machine } => {
                msg!("access.untrained", name = name, machine = machine)
            }
        }
    }
}

/// A person whom the station knows.
pub struct Actor {
    pub name: String,
    /// Absent in a shop with no registered operators, where anybody may do anything.
    operator: Option<Operator>,
}

impl Actor {
    /// The person whom a request names, such as the one who takes over a run.
    pub(super) fn named(open_items: &OpenItems, name: &str) -> Result<Self, Refusal> {
        Self::look_up(open_items, name, AccessError::UnknownPerson)
    }

    fn caller(open_items: &OpenItems, name: &str) -> Result<Self, Refusal> {
        Self::look_up(open_items, name, AccessError::UnknownCaller)
    }

    /// Any name will do until the first operator is registered.
    fn look_up(
        open_items: &OpenItems,
        name: &str,
        if_unknown: fn(String) -> AccessError,
    ) -> Result<Self, Refusal> {
        let name = input::required(name, MAX_NAME_CHARS, &msg!("field.name"))?;
        match open_items.operator(&name) {
            Some(operator) => Ok(Self {
                name: operator.name.clone(),
                operator: Some(operator.clone()),
            }),
            None if open_items.operators.is_empty() => Ok(Self {
                name,
                operator: None,
            }),
            None => Err(if_unknown(name).into()),
        }
    }

    pub fn is(&self, name: &str) -> bool {
        input::same_words(&self.name, name)
    }

    /// Each role includes those below it.
    pub(super) fn has_role(&self, role: Role) -> bool {
        match &self.operator {
            Some(operator) => operator.role >= role,
            None => true,
        }
    }

    pub fn require(&self, role: Role) -> Result<(), Refusal> {
        if self.has_role(role) {
            Ok(())
        } else {
            Err(Refusal::Role(role))
        }
    }

    /// A maintainer repairs any machine without being trained to work on it.
    pub fn require_training_or_maintainer(&self, machine: &MachineId) -> Result<(), Refusal> {
        if self.has_role(Role::Maintainer) {
            return Ok(());
        }
        self.require_training(machine)
    }

    pub fn require_training(&self, machine: &MachineId) -> Result<(), Refusal> {
        if let Some(operator) = &self.operator
            && !operator.may_operate(machine)
        {
            let error = AccessError::Untrained {
                name: self.name.clone(),
                machine: machine.clone(),
            };
            return Err(error.into());
        }
        Ok(())
    }
}

/// Wrong tries by name, kept in memory too, because a full disk must not give a guesser free tries.
#[derive(Default)]
pub struct PinGuards(BTreeMap<String, PinGuard>);

impl PinGuards {
    /// The guard that was kept for this person, unless their PIN has changed since.
    fn take_or(&mut self, name: &str, stored: PinGuard) -> PinGuard {
        match self.0.remove(name) {
            Some(kept) if kept.hash == stored.hash => kept,
            _ => stored,
        }
    }

    fn keep(&mut self, name: &str, guard: PinGuard) {
        self.0.insert(name.to_owned(), guard);
    }
}

pub fn identify(station: &mut Station, credential: &Credential) -> Result<Actor, Refusal> {
    // A failure shows on the screen, and must not keep anybody from making a machine safe.
    let _ = calendar::record_overdue_day(station);
    match credential {
        Credential::Nobody => Err(Refusal::SignIn),
        Credential::SignedIn(name) => {
            Actor::caller(&station.open_items, name).map_err(|_| Refusal::SignIn)
        }
        Credential::Name { name, pin } => {
            let actor = Actor::caller(&station.open_items, name)?;
            if actor.operator.is_some() {
                let Some(pin) = pin else {
                    return Err(Refusal::PinNeeded(actor.name));
                };
                check_pin(station, &actor.name, pin)?;
            }
            Ok(actor)
        }
    }
}

fn check_pin(station: &mut Station, name: &str, pin: &Pin) -> Result<(), Refusal> {
    let stored = PINS.get(&station.records.store, name)?;
    let stored = stored.ok_or(AccessError::WrongPin)?;
    let mut guard = station.pin_guards.take_or(name, stored);
    let now = station.now();
    let error = if guard.wait(now).is_some() {
        if guard.clock_went_back(now) {
            // The wait starts again on the new clock, so that it comes to an end.
            count_wrong_try(station, name, &mut guard);
        }
        let wait = Seconds(guard.wait(now).unwrap_or_default() as f64);
        AccessError::TooManyTries { wait }
    } else if guard.accepts(pin) {
        clear_wrong_tries(station, name, &guard);
        return Ok(());
    } else {
        count_wrong_try(station, name, &mut guard);
        AccessError::WrongPin
    };
    station.pin_guards.keep(name, guard);
    Err(error.into())
}

fn count_wrong_try(station: &mut Station, name: &str, guard: &mut PinGuard) {
    guard.wrong_tries = guard.wrong_tries.saturating_add(1);
    guard.last_wrong = Some(station.now());
    let event = Event::PinRefused {
        name: name.to_owned(),
    };
    let _ = station.record(BY_STATION, vec![event]);
}

fn clear_wrong_tries(station: &mut Station, name: &str, guard: &PinGuard) {
    if guard.wrong_tries > 0 {
        let event = Event::PinAccepted {
            name: name.to_owned(),
        };
        // A full disk must not keep anybody out.
        let _ = station.record(name, vec![event]);
    }
}
