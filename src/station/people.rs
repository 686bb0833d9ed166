//! Registering operators, and locking machines out.

use serde::{Deserialize, Serialize};

use super::{Actor, Credential, Outcome, Refusal, Station, done};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NAME_CHARS};
use crate::domain::people::pin::Pin;
use crate::domain::people::{Operator, Role};
use crate::records::Event;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum PeopleRequest {
    /// Checks the credential, and answers with the name as it is registered.
    SignIn,
    Register {
        operator: Operator,
        pin: Pin,
    },
    Change(Operator),
    SetPin {
        name: String,
        pin: Pin,
    },
    /// For a forgotten supervisor's PIN. It cannot cross the socket, so it needs the console closed.
    #[serde(skip)]
    Recover {
        name: String,
        pin: Pin,
    },
    Lock {
        machine: MachineId,
        reason: String,
    },
    Unlock {
        machine: MachineId,
        holder: Option<String>,
        reason: String,
    },
}

impl PeopleRequest {
    fn changes_access(&self) -> bool {
        matches!(
            self,
            Self::Register { .. } | Self::Change(_) | Self::SetPin { .. }
        )
    }
}

impl Station {
    pub(super) fn handle_people(
        &mut self,
        credential: &Credential,
        request: PeopleRequest,
    ) -> Outcome {
        let actor = match &request {
            PeopleRequest::Recover { name, pin } => return self.recover(name, pin),
            // The first supervisor has nobody to be registered by.
            PeopleRequest::Register { operator, .. }
                if self.open_items.operators.is_empty() && *credential == Credential::Nobody =>
            {
                self.person(&operator.name)?
            }
            _ => self.identify(credential)?,
        };
        // Whoever finds a console signed in must not be able to keep that access, so the PIN comes
        // with the request. The console answers this refusal by asking for a supervisor's.
        let has_pin = matches!(credential, Credential::Name { .. });
        if request.changes_access() && !has_pin && !self.open_items.operators.is_empty() {
            return Err(Refusal::Role(Role::Supervisor));
        }
        match request {
            PeopleRequest::SignIn | PeopleRequest::Recover { .. } => done(Text::same(actor.name)),
            PeopleRequest::Register { operator, pin } => {
                let name = input::required(&operator.name, MAX_NAME_CHARS, &msg!("field.name"))?;
                if self.open_items.operator(&name).is_some() {
                    return Err(msg!("people.exists", name = name).into());
                }
                self.save_operator(&actor, Operator { name, ..operator }, Some(&pin))
            }
            PeopleRequest::Change(operator) => {
                let name = self.registered(&operator.name)?.name.clone();
                self.save_operator(&actor, Operator { name, ..operator }, None)
            }
            PeopleRequest::SetPin { name, pin } => {
                if !actor.is(&name) {
                    actor.require(Role::Supervisor)?;
                }
                self.set_pin(&actor.name, &name, &pin)
            }
            PeopleRequest::Lock { machine, reason } => self.lock(&actor, machine, &reason),
            PeopleRequest::Unlock {
                machine,
                holder,
                reason,
            } => self.unlock(
                &actor,
                machine,
                holder.as_deref().unwrap_or(&actor.name),
                &reason,
            ),
        }
    }

    fn registered(&self, name: &str) -> Result<&Operator, Error> {
        Ok(self
            .open_items
            .operator(name)
            .ok_or_else(|| msg!("access.unknown", name = input::excerpt(name)))?)
    }

    fn save_operator(&mut self, actor: &Actor, operator: Operator, pin: Option<&Pin>) -> Outcome {
        actor.require(Role::Supervisor)?;
        let before = self.open_items.operator(&operator.name);
        for machine in operator
            .trained_on
            .iter()
            .filter(|machine| before.is_none_or(|before| !before.trained_on.contains(machine)))
        {
            self.shop.machine(machine)?;
        }
        let mut others = self
            .open_items
            .operators
            .iter()
            .filter(|other| other.name != operator.name);
        if !operator.supervises() && !others.any(Operator::supervises) {
            return Err(msg!("people.supervisor_needed").into());
        }
        let name = operator.name.clone();
        let mut events = vec![Event::OperatorSaved { operator }];
        events.extend(pin.map(Pin::hash).transpose()?.map(|hash| Event::PinSet {
            name: name.clone(),
            hash,
        }));
        self.record(&actor.name, events)?;
        done(msg!("word.saved", what = name))
    }

    fn set_pin(&mut self, by: &str, name: &str, pin: &Pin) -> Outcome {
        let name = self.registered(name)?.name.clone();
        self.record(
            by,
            vec![Event::PinSet {
                name: name.clone(),
                hash: pin.hash()?,
            }],
        )?;
        done(msg!("history.pin_set", name = name))
    }

    fn recover(&mut self, name: &str, pin: &Pin) -> Outcome {
        if !self.registered(name)?.supervises() {
            return Err(msg!("people.recover_supervisor").into());
        }
        self.set_pin("", name, pin)
    }

    fn lock(&mut self, actor: &Actor, machine: MachineId, reason: &str) -> Outcome {
        self.shop.machine(&machine)?;
        if self.require_own_lock(actor, &machine).is_ok() {
            return Err(msg!("lock.already", machine = machine).into());
        }
        let reason = input::reason(reason)?;
        self.halt(&machine);
        self.record(&actor.name, vec![Event::Locked { machine, reason }])?;
        done(msg!("lock.placed"))
    }

    fn unlock(&mut self, actor: &Actor, machine: MachineId, holder: &str, reason: &str) -> Outcome {
        let lock = self
            .open_items
            .locks_on(&machine)
            .find(|lock| input::same_words(&lock.holder, holder));
        let holder = lock
            .ok_or_else(|| {
                msg!(
                    "lock.none",
                    name = input::excerpt(holder),
                    machine = machine
                )
            })?
            .holder
            .clone();
        let reason = match actor.is(&holder) {
            true => input::optional(reason, input::MAX_NOTE_CHARS)?,
            false => Some(
                actor
                    .require(Role::Supervisor)
                    .and_then(|()| Ok(input::reason(reason)?))?,
            ),
        };
        self.record(
            &actor.name,
            vec![Event::Unlocked {
                machine: machine.clone(),
                holder,
                reason,
            }],
        )?;
        done(msg!(
            "lock.removed",
            n = self.open_items.locks_on(&machine).count()
        ))
    }
}
