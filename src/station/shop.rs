//! Requests about the shop as a whole: its files, its ports and its records.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::error::StorageError;
use super::meters::{self, Flush};
use super::{
    Actor, Credential, Outcome, Refusal, Station, calendar, done, faults, index_recovery, snapshot,
    withdrawal,
};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId};
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::config::{Shop, edit};
use crate::domain::people::Role;
use crate::records::Event;
use crate::records::verify::Checkpoint;

/// A request that belongs to no run, fault, task or person.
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
    /// An empty port leaves the machine with none.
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

/// Why a machine's port cannot be changed now.
#[derive(Debug)]
enum SetPortError {
    Demo,
    MachineRunning,
}

impl UserError for SetPortError {
    fn code(&self) -> ErrorCode {
        ErrorCode::WrongState
    }

    fn describe(&self) -> Text {
        match self {
            Self::Demo => msg!("demo.no_ports"),
            Self::MachineRunning => msg!("port.running"),
        }
    }
}

pub fn handle(station: &mut Station, credential: &Credential, request: ShopRequest) -> Outcome {
    match request {
        ShopRequest::Reload => {
            reload_documents(station)?;
            done(msg!("config.reloaded", n = station.shop.problems.len()))
        }
        ShopRequest::Connect(machine) => {
            station.links.connect(&machine);
            done(station.shop.machine(&machine)?.name.clone())
        }
        ShopRequest::Audit => audit(station),
        ShopRequest::ReportDamage(damage) => report_damage(station, damage),
        ShopRequest::Rebuild => rebuild(station),
        ShopRequest::SetPort {
            machine,
            port,
            baud,
        } => {
            if !station.open_items.operators.is_empty() {
                station.identify(credential)?.require(Role::Maintainer)?;
            }
            set_port(station, &machine, &port, baud)
        }
        ShopRequest::Withdraw { entry, reason } => {
            let actor = station.identify(credential)?;
            withdrawal::withdraw(station, &actor, entry, &reason)
        }
        ShopRequest::NoteShift(note) => {
            let actor = station.identify(credential)?;
            note_shift(station, &actor, &note)
        }
        ShopRequest::ConfirmClock => {
            let actor = station.identify(credential)?;
            calendar::confirm_clock(station, &actor)
        }
        ShopRequest::AcknowledgeDamage => {
            let actor = station.identify(credential)?;
            actor.require(Role::Supervisor)?;
            station.record(&actor.name, vec![Event::DamageAcknowledged])?;
            done(msg!("history.damage_seen"))
        }
    }
}

/// Machines are left alone: a file broken in mid-job must not take a port, and its stop, away.
pub fn reload_documents(station: &mut Station) -> Result<(), Refusal> {
    let folder = station.home.config();
    if folder.is_dir() {
        station.shop = Arc::new(Shop::clone(&station.shop).with_documents(Some(&folder)));
        station.schedules_seeded = false;
        faults::load_shop_codes(station)?;
        snapshot::publish(station);
    }
    Ok(())
}

fn audit(station: &mut Station) -> Outcome {
    station.records.store.begin_audit();
    station.records.store.audit(usize::MAX)?;
    let summary = &station.records.store.summary;
    let checkpoint = Checkpoint {
        position: summary.position.clone(),
        digest: summary.digest,
        repairs: station.records.repairs.clone(),
        damage: snapshot::unacknowledged_damage(station),
    };
    Ok(checkpoint.into())
}

/// The next tick records it, unless older damage is still waiting for a supervisor.
fn report_damage(station: &mut Station, damage: Text) -> Outcome {
    if station.open_items.totals.damage.is_none() {
        station
            .records
            .unrecorded_damage
            .get_or_insert(damage.clone());
        snapshot::publish(station);
    }
    Err(StorageError::Damaged(damage).into())
}

fn rebuild(station: &mut Station) -> Outcome {
    index_recovery::rebuild(station, "asked for".into())?;
    // A rebuild that was asked for is not shown as a repair.
    station.records.repairs.pop();
    match &station.records.unrecorded_damage {
        Some(damage) => Err(StorageError::Damaged(damage.clone()).into()),
        None => done(msg!("records.rebuilt_count", n = station.open_items.seq)),
    }
}

fn set_port(station: &mut Station, id: &MachineId, port: &str, baud: Option<u32>) -> Outcome {
    station.shop.machine(id)?;
    if station.home.is_simulated() {
        return Err(SetPortError::Demo.into());
    }
    let readings = station.links.readings(id);
    if readings.is_some_and(|readings| readings.running) {
        return Err(SetPortError::MachineRunning.into());
    }
    // The old monitor is about to go, with the use that it has measured.
    meters::record(station, Flush::All)?;
    let machine = edit::set_port(&station.home.config(), id, port, baud, station.shop.kinds)?;
    station.links.attach(&machine);
    station.links.connect(id);
    for known in &mut Arc::make_mut(&mut station.shop).machines {
        if known.id == *id {
            known.clone_from(&machine);
        }
    }
    snapshot::publish(station);
    done(msg!("word.saved", what = machine.name))
}

fn note_shift(station: &mut Station, actor: &Actor, note: &str) -> Outcome {
    let field = msg!("field.note");
    let note = input::required(note, MAX_NOTE_CHARS, &field)?;
    station.record(&actor.name, vec![Event::ShiftNoted { note }])?;
    done(msg!("word.saved", what = field))
}
