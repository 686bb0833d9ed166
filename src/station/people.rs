//! Registering operators, and setting their PINs.

use serde::{Deserialize, Serialize};

use super::access::AccessError;
use super::{Actor, BY_STATION, Credential, Outcome, Refusal, Station, done, lockout};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NAME_CHARS};
use crate::domain::people::pin::Pin;
use crate::domain::people::{Operator, Role};
use crate::records::{Event, OpenItems};

/// A request about people, or their locks.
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

#[derive(Debug)]
enum PeopleError {
    AlreadyRegistered(String),
    /// The change would leave the shop with no supervisor.
    SupervisorNeeded,
    /// Only a supervisor's PIN can be recovered.
    NotRecoverable,
}

impl UserError for PeopleError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::AlreadyRegistered(_) | Self::SupervisorNeeded => ErrorCode::WrongState,
            Self::NotRecoverable => ErrorCode::NotPermitted,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::AlreadyRegistered(name) => msg!("people.exists", name = name),
            Self::SupervisorNeeded => msg!("people.supervisor_needed"),
            Self::NotRecoverable => msg!("people.recover_supervisor"),
        }
    }
}

pub fn handle(station: &mut Station, credential: &Credential, request: PeopleRequest) -> Outcome {
    if let PeopleRequest::Recover { name, pin } = &request {
        return recover_pin(station, name, pin);
    }
    let actor = authenticate(station, credential, &request)?;
    match request {
        PeopleRequest::SignIn | PeopleRequest::Recover { .. } => done(Text::same(actor.name)),
        PeopleRequest::Register { operator, pin } => register(station, &actor, operator, &pin),
        PeopleRequest::Change(operator) => {
            let name = registered(&station.open_items, &operator.name)?
                .name
                .clone();
            save_operator(station, &actor, Operator { name, ..operator }, None)
        }
        PeopleRequest::SetPin { name, pin } => {
            if !actor.is(&name) {
                actor.require(Role::Supervisor)?;
            }
            set_pin(station, &actor.name, &name, &pin)
        }
        PeopleRequest::Lock { machine, reason } => lockout::lock(station, &actor, machine, &reason),
        PeopleRequest::Unlock {
            machine,
            holder,
            reason,
        } => {
            let holder = holder.as_deref().unwrap_or(&actor.name);
            lockout::unlock(station, &actor, machine, holder, &reason)
        }
    }
}

fn authenticate(
    station: &mut Station,
    credential: &Credential,
    request: &PeopleRequest,
) -> Result<Actor, Refusal> {
    // The first supervisor has nobody to be registered by.
    if let PeopleRequest::Register { operator, .. } = request
        && station.open_items.operators.is_empty()
        && *credential == Credential::Nobody
    {
        return Actor::named(&station.open_items, &operator.name);
    }
    let actor = station.identify(credential)?;
    // Whoever finds a console signed in must not be able to keep that access, so the PIN comes
    // with the request. The console answers this refusal by asking for a supervisor's.
    let has_pin = matches!(credential, Credential::Name { .. });
    if request.changes_access() && !has_pin && !station.open_items.operators.is_empty() {
        return Err(Refusal::Role(Role::Supervisor));
    }
    Ok(actor)
}

fn registered<'a>(open_items: &'a OpenItems, name: &str) -> Result<&'a Operator, AccessError> {
    open_items
        .operator(name)
        .ok_or_else(|| AccessError::UnknownPerson(input::excerpt(name)))
}

fn register(station: &mut Station, actor: &Actor, operator: Operator, pin: &Pin) -> Outcome {
    let name = input::required(&operator.name, MAX_NAME_CHARS, &msg!("field.name"))?;
    if station.open_items.operator(&name).is_some() {
        return Err(PeopleError::AlreadyRegistered(name).into());
    }
    save_operator(station, actor, Operator { name, ..operator }, Some(pin))
}

fn save_operator(
    station: &mut Station,
    actor: &Actor,
    operator: Operator,
    pin: Option<&Pin>,
) -> Outcome {
    actor.require(Role::Supervisor)?;
    check_new_training(station, &operator)?;
    let everybody = &station.open_items.operators;
    let another_supervises = everybody
        .iter()
        .any(|other| other.name != operator.name && other.supervises());
    if !operator.supervises() && !another_supervises {
        return Err(PeopleError::SupervisorNeeded.into());
    }
    let name = operator.name.clone();
    let mut events = vec![Event::OperatorSaved { operator }];
    if let Some(pin) = pin {
        events.push(Event::PinSet {
            name: name.clone(),
            hash: pin.hash()?,
        });
    }
    station.record(&actor.name, events)?;
    done(msg!("word.saved", what = name))
}

/// New training must be on a machine that exists. Old training may outlast its machine.
fn check_new_training(station: &Station, operator: &Operator) -> Result<(), Refusal> {
    let before = station.open_items.operator(&operator.name);
    for machine in &operator.trained_on {
        let was_trained = before.is_some_and(|before| before.trained_on.contains(machine));
        if !was_trained {
            station.shop.machine(machine)?;
        }
    }
    Ok(())
}

fn set_pin(station: &mut Station, by: &str, name: &str, pin: &Pin) -> Outcome {
    let name = registered(&station.open_items, name)?.name.clone();
    let event = Event::PinSet {
        name: name.clone(),
        hash: pin.hash()?,
    };
    station.record(by, vec![event])?;
    done(msg!("history.pin_set", name = name))
}

fn recover_pin(station: &mut Station, name: &str, pin: &Pin) -> Outcome {
    if !registered(&station.open_items, name)?.supervises() {
        return Err(PeopleError::NotRecoverable.into());
    }
    set_pin(station, BY_STATION, name, pin)
}
