//! Who is asking, and what they may do.

use serde::{Deserialize, Serialize};

use super::{Refusal, Station};
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NAME_CHARS};
use crate::domain::people::pin::{Pin, PinGuard};
use crate::domain::people::{Operator, Role};
use crate::records::Event;
use crate::records::tables::PINS;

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

pub struct Actor {
    pub name: String,
    /// Absent in a shop with no registered operators, where anybody may do anything.
    operator: Option<Operator>,
}

impl Actor {
    pub fn is(&self, name: &str) -> bool {
        input::same_words(&self.name, name)
    }

    pub fn require(&self, role: Role) -> Result<(), Refusal> {
        if self
            .operator
            .as_ref()
            .is_none_or(|operator| operator.role >= role)
        {
            Ok(())
        } else {
            Err(Refusal::Role(role))
        }
    }

    /// A maintainer mends any machine without being trained to work on it.
    pub fn require_training_or_maintainer(&self, machine: &MachineId) -> Result<(), Refusal> {
        self.require(Role::Maintainer)
            .or_else(|_| self.require_training(machine))
    }

    pub fn require_training(&self, machine: &MachineId) -> Result<(), Refusal> {
        match &self.operator {
            Some(operator) if !operator.may_operate(machine) => {
                Err(msg!("access.untrained", name = self.name, machine = machine).into())
            }
            _ => Ok(()),
        }
    }
}

impl Station {
    /// A person by name: anybody in an open shop, and otherwise only a registered one.
    pub(super) fn person(&self, name: &str) -> Result<Actor, Refusal> {
        let name = input::required(name, MAX_NAME_CHARS, &msg!("field.name"))?;
        match self.open_items.operator(&name) {
            Some(operator) => Ok(Actor {
                name: operator.name.clone(),
                operator: Some(operator.clone()),
            }),
            None if self.open_items.operators.is_empty() => Ok(Actor {
                name,
                operator: None,
            }),
            None => Err(msg!("access.unknown", name = name).into()),
        }
    }

    pub fn identify(&mut self, credential: &Credential) -> Result<Actor, Refusal> {
        // A failure is shown as storage trouble, and must not keep anybody from making a machine safe.
        let _ = self.record_overdue_day();
        match credential {
            Credential::Nobody => Err(Refusal::SignIn),
            Credential::SignedIn(name) => self.person(name).map_err(|_| Refusal::SignIn),
            Credential::Name { name, pin } => {
                let actor = self.person(name)?;
                if actor.operator.is_some() {
                    self.check_pin(
                        &actor.name,
                        pin.as_ref()
                            .ok_or_else(|| Refusal::PinNeeded(actor.name.clone()))?,
                    )?;
                }
                Ok(actor)
            }
        }
    }

    fn check_pin(&mut self, name: &str, pin: &Pin) -> Result<(), Refusal> {
        let wrong = || Refusal::from(msg!("access.wrong_pin"));
        let stored = PINS.get(&self.records.store, name)?.ok_or_else(wrong)?;
        let mut guard = self
            .unrecorded_tries
            .remove(name)
            .filter(|kept| kept.hash == stored.hash)
            .unwrap_or(stored);
        let now = self.now();
        let verdict = match guard.wait(now) {
            // Counted as a wrong try, so that the wait starts again on the new clock and comes to an end.
            Some(_) if guard.clock_went_back(now) => {
                self.count_wrong_try(name, &mut guard);
                Err(msg!("access.wait", n = guard.wait(now).unwrap_or_default()).into())
            }
            Some(seconds) => Err(msg!("access.wait", n = seconds).into()),
            None if guard.accepts(pin) => {
                if guard.wrong_tries > 0 {
                    let _ = self.record(
                        name,
                        vec![Event::PinAccepted {
                            name: name.to_owned(),
                        }],
                    );
                }
                return Ok(());
            }
            None => {
                self.count_wrong_try(name, &mut guard);
                Err(wrong())
            }
        };
        // A full disk must not give a guesser free tries.
        self.unrecorded_tries.insert(name.to_owned(), guard);
        verdict
    }

    fn count_wrong_try(&mut self, name: &str, guard: &mut PinGuard) {
        guard.wrong_tries = guard.wrong_tries.saturating_add(1);
        guard.last_wrong = Some(self.now());
        let _ = self.record(
            "",
            vec![Event::PinRefused {
                name: name.to_owned(),
            }],
        );
    }

    pub(super) fn require_own_lock(
        &self,
        actor: &Actor,
        machine: &MachineId,
    ) -> Result<(), Refusal> {
        let held = self
            .open_items
            .locks_on(machine)
            .any(|lock| actor.is(&lock.holder));
        if held {
            Ok(())
        } else {
            Err(Refusal::NeedsLock(machine.clone()))
        }
    }
}
