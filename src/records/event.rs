//! What can happen in a shop. These shapes are the stored format: add to them, and never change them.

use std::sync::Arc;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;
use crate::base::ids::{EntryId, FaultId, JobId, MachineId, OrderId, Revision, RunId, TestId};
use crate::base::quantities::Millimetres;
use crate::domain::faults::{Context, Explanation, FaultChange, FaultOccurrence};
use crate::domain::maintenance::{Completion, Meters, OrderChange, OrderOrigin, TaskPlan};
use crate::domain::people::Operator;
use crate::domain::people::pin::PinHash;
use crate::domain::sop::{Procedure, RunEvent, RunState};
use crate::records::machines::calibration::{Calibration, Point};
use crate::records::machines::cut_list::CutList;
use crate::records::machines::drive::{Commission, Overrule, Values};
use crate::records::machines::job;
use crate::records::machines::tensile::{Closing, Setup, TestChange};

/// One change to the shop, as the journal stores it.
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
        #[serde(rename = "happening")]
        run_event: RunEvent,
        state: RunState,
    },
    FaultRaised {
        fault: FaultOccurrence,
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
        setup: job::Setup,
    },
    JobEnded {
        job: JobId,
        closing: job::Closing,
    },
    ControllerSaved {
        machine: MachineId,
        settings: Vec<(u16, f64)>,
    },
    /// It replaces whatever was known of that drive.
    DriveExamined {
        commission: Commission,
    },
    /// It replaces any earlier overrule for that axis.
    DriveTestOverruled {
        overrule: Overrule,
    },
    DriveOverruleWithdrawn {
        machine: MachineId,
        axis: String,
    },
    DriveSaved {
        machine: MachineId,
        axis: String,
        values: Values,
    },
    CutListSet {
        machine: MachineId,
        list: CutList,
    },
    PieceCut {
        machine: MachineId,
        length_mm: Millimetres,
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
