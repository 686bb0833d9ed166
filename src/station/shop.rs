//! Requests about the shop as a whole: its files, its ports and its records.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Actor, Credential, Outcome, Refusal, Station, done};
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId};
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::config::{self, Shop};
use crate::domain::people::Role;
use crate::records::Event;
use crate::records::history::{Entry, Target};
use crate::records::tables::HISTORY;
use crate::records::verify::Checkpoint;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum ShopRequest {
    /// Reads the procedures, schedules and fault codes again.
    Reload,
    /// Opens a machine's port, if it is not open.
    Connect(MachineId),
    Rebuild,
    /// Checks every row of the index against its digest, and tells where it stands.
    Audit,
    /// For damage that a reader of the whole journal has found.
    ReportDamage(Text),
    /// An empty port takes the machine off the wire.
    SetPort {
        machine: MachineId,
        port: String,
        baud: Option<u32>,
    },
    Withdraw {
        entry: EntryId,
        reason: String,
    },
    NoteShift(String),
    ConfirmClock,
    AcknowledgeDamage,
}

impl Station {
    pub(super) fn handle_shop(&mut self, credential: &Credential, request: ShopRequest) -> Outcome {
        match request {
            ShopRequest::Reload => {
                self.reload_documents()?;
                done(msg!("config.reloaded", n = self.shop.problems.len()))
            }
            ShopRequest::Connect(machine) => {
                self.links.connect(&machine);
                done(self.shop.machine(&machine)?.name.clone())
            }
            ShopRequest::Audit => {
                let store = &mut self.records.store;
                store.begin_audit();
                store.audit(usize::MAX)?;
                let (position, digest) = (store.summary.position.clone(), store.summary.digest);
                let damage = self.damage();
                Ok(Checkpoint {
                    position,
                    digest,
                    repairs: self.records.repairs.clone(),
                    damage,
                }
                .into())
            }
            ShopRequest::ReportDamage(what) => {
                if self.open_items.totals.damage.is_none() {
                    self.records.unrecorded_damage.get_or_insert(what.clone());
                    self.publish();
                }
                Err(what.into())
            }
            ShopRequest::Rebuild => {
                self.rebuild("asked for".into())?;
                self.records.repairs.pop();
                let damage = self.records.unrecorded_damage.clone();
                damage.map_or_else(
                    || done(msg!("records.rebuilt_count", n = self.open_items.seq)),
                    |damage| Err(damage.into()),
                )
            }
            ShopRequest::SetPort {
                machine,
                port,
                baud,
            } => {
                if !self.open_items.operators.is_empty() {
                    self.identify(credential)?.require(Role::Maintainer)?;
                }
                self.set_port(&machine, &port, baud)
            }
            ShopRequest::Withdraw { entry, reason } => self
                .identify(credential)
                .and_then(|actor| self.withdraw(&actor, entry, &reason)),
            ShopRequest::NoteShift(note) => {
                let actor = self.identify(credential)?;
                let note = input::required(&note, MAX_NOTE_CHARS, &msg!("field.note"))?;
                self.record(&actor.name, vec![Event::ShiftNoted { note }])?;
                done(msg!("word.saved", what = msg!("field.note")))
            }
            ShopRequest::ConfirmClock => {
                let actor = self.identify(credential)?;
                self.confirm_clock(&actor)
            }
            ShopRequest::AcknowledgeDamage => {
                let actor = self.identify(credential)?;
                actor.require(Role::Supervisor)?;
                self.record(&actor.name, vec![Event::DamageAcknowledged])?;
                done(msg!("history.damage_seen"))
            }
        }
    }

    /// Machines are left alone: a file broken in mid-job must not take a port, and its stop, away.
    pub(super) fn reload_documents(&mut self) -> Result<(), Refusal> {
        if self.home.config().is_dir() {
            self.shop = Arc::new(Shop::clone(&self.shop).with_documents(Some(&self.home.config())));
            self.schedules_seeded = false;
            self.add_own_codes()?;
            self.publish();
        }
        Ok(())
    }

    fn set_port(&mut self, id: &MachineId, port: &str, baud: Option<u32>) -> Outcome {
        self.shop.machine(id)?;
        if self.home.is_simulated() {
            return Err(msg!("demo.no_ports").into());
        }
        if self
            .links
            .readings(id)
            .is_some_and(|readings| readings.running)
        {
            return Err(msg!("port.running").into());
        }
        self.record_meters(true)?;
        let machine = config::edit::set_port(&self.home.config(), id, port, baud, self.shop.kinds)?;
        self.links.attach(&machine);
        self.links.connect(id);
        let message = msg!("word.saved", what = machine.name);
        Arc::make_mut(&mut self.shop)
            .machines
            .iter_mut()
            .filter(|old| old.id == *id)
            .for_each(|old| old.clone_from(&machine));
        self.publish();
        done(message)
    }

    /// People take back their own mistakes, unless that would lift a block that they could not clear.
    fn may_withdraw_alone(&self, actor: &Actor, entry: &Entry) -> Result<bool, Refusal> {
        if !actor.is(&entry.stamp.by) {
            return Ok(false);
        }
        Ok(match (&entry.target, &entry.machine) {
            (Some(Target::Fault { id, .. }), _) => {
                !self.fault(*id)?.is_active() || actor.require(Role::Maintainer).is_ok()
            }
            (Some(Target::Usage(added)), Some(machine)) => {
                !self.is_blocked_by_usage(machine, added)
            }
            _ => true,
        })
    }

    fn withdraw(&mut self, actor: &Actor, id: EntryId, reason: &str) -> Outcome {
        let entries = HISTORY.get(&self.records.store, id.0)?.unwrap_or_default();
        let refusal = || msg!("history.stands", id = id);
        let entry = entries
            .iter()
            .find(|entry| entry.can_be_withdrawn())
            .ok_or_else(refusal)?;
        if !self.may_withdraw_alone(actor, entry)? {
            actor.require(Role::Supervisor)?;
        }
        let reason = input::reason(reason)?;
        self.record(
            &actor.name,
            vec![Event::Withdrawn {
                entry: id,
                reason: reason.clone(),
            }],
        )?;
        done(msg!("history.withdrew", id = id, reason = reason))
    }
}
