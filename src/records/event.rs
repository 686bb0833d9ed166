//! What can happen in a shop. These shapes are the stored format: add to them, and never change them.

use std::sync::Arc;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::faults::{Context, Explanation, FaultChange, Raising};
use crate::i18n::Text;
use crate::maintenance::{Completion, Meters, OrderChange, OrderOrigin, TaskPlan};
use crate::names::TestId;
use crate::names::{EntryId, FaultId, MachineId, OrderId, Revision, RunId};
use crate::people::Operator;
use crate::people::pin::PinHash;
use crate::sop::{Happening, Procedure, RunState};
use crate::tensile::calibration::{Calibration, Point};
use crate::tensile::pull::{Closing, Setup, TestChange};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Event {
    ProcedureRevised {
        revision: Revision,
        procedure: Arc<Procedure>,
    },
    RunStarted {
        run: RunId,
        machine: MachineId,
        procedure: String,
        revision: Revision,
    },
    /// `state` is what the move left the run in.
    RunMoved {
        run: RunId,
        step: usize,
        happening: Happening,
        state: RunState,
    },
    FaultRaised {
        fault: Raising,
        context: Context,
    },
    FaultChanged {
        fault: FaultId,
        change: FaultChange,
    },
    CodeDefined {
        explanation: Explanation,
    },
    TaskDefined {
        plan: TaskPlan,
        anchor: NaiveDate,
        from_config: bool,
    },
    TaskRetired {
        machine: MachineId,
        task: String,
    },
    TaskDone {
        completion: Completion,
    },
    Metered {
        machine: MachineId,
        added: Meters,
        by_hand: bool,
    },
    OrderOpened {
        order: OrderId,
        machine: MachineId,
        title: Text,
        origin: OrderOrigin,
    },
    OrderChanged {
        order: OrderId,
        change: OrderChange,
    },
    TestStarted {
        setup: Setup,
    },
    TestEnded {
        test: TestId,
        closing: Closing,
    },
    TestChanged {
        test: TestId,
        change: TestChange,
    },
    PointTaken {
        point: Point,
    },
    /// Takes back the last point of a run.
    PointDropped {
        run: RunId,
    },
    Calibrated {
        calibration: Calibration,
    },
    JobStarted {
        setup: crate::gcode::job::Setup,
    },
    JobEnded {
        job: crate::names::JobId,
        closing: crate::gcode::job::Closing,
    },
    ControllerSaved {
        machine: MachineId,
        settings: Vec<(u16, f64)>,
    },
    /// It replaces whatever was known of that drive.
    DriveExamined {
        commission: crate::rig::commission::Commission,
    },
    /// It replaces any earlier overrule for that axis.
    DriveTestOverruled {
        overrule: crate::rig::overrule::Overrule,
    },
    DriveOverruleWithdrawn {
        machine: MachineId,
        axis: String,
    },
    DriveSaved {
        machine: MachineId,
        axis: String,
        values: crate::rig::parameters::Values,
    },
    CutListSet {
        machine: MachineId,
        list: crate::saw::CutList,
    },
    PieceCut {
        machine: MachineId,
        length_mm: f64,
        change: i32,
    },
    /// A change made in a controller or a drive.
    Commanded {
        machine: MachineId,
        what: Text,
    },
    OperatorSaved {
        operator: Operator,
    },
    PinSet {
        name: String,
        hash: PinHash,
    },
    PinRefused {
        name: String,
    },
    /// Only recorded where it ends a string of wrong tries.
    PinAccepted {
        name: String,
    },
    Locked {
        machine: MachineId,
        reason: String,
    },
    Unlocked {
        machine: MachineId,
        holder: String,
        reason: Option<String>,
    },
    Withdrawn {
        entry: EntryId,
        reason: String,
    },
    ShiftNoted {
        note: String,
    },
    ClockConfirmed,
    DamageFound {
        what: Text,
    },
    DamageAcknowledged,
}
