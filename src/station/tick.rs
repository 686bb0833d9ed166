//! What the station does unasked: recording alarms and meters, and following the calendar.

use std::iter;
use std::time::Duration;

use super::{Refusal, Station};
use crate::base::ids::MachineId;
use crate::domain::maintenance::{Due, Meters};
use crate::records::Event;
use crate::records::tables::TASKS;

/// A power cut loses at most this much of the meters.
const METER_PERIOD: Duration = Duration::from_secs(300);
const ALARMS_PER_ROUND: usize = 16;
const ROWS_AUDITED_PER_ROUND: usize = 5_000;

type Duty = fn(&mut Station) -> Result<(), Refusal>;

impl Station {
    /// A failure here is shown as storage trouble, and the work is tried again next round.
    pub(super) fn tick(&mut self) {
        let duties: [Duty; _] = [
            Self::recover_records,
            Self::record_damage,
            Self::follow_calendar,
            Self::seed_schedules,
            Self::record_alarms,
            |station| station.record_meters(false),
        ];
        for duty in duties {
            let _ = self.with_index_recovery(duty);
        }
    }

    /// Work for when nobody is waiting.
    pub(super) fn idle(&mut self) {
        let _ = self.with_index_recovery(|station| {
            Ok(station.records.store.audit(ROWS_AUDITED_PER_ROUND)?)
        });
    }

    pub(super) fn close(mut self) {
        let _ = self.with_index_recovery(|station| station.record_meters(true));
    }

    fn recover_records(&mut self) -> Result<(), Refusal> {
        match self.records.recover() {
            Ok(true) => {
                self.note_storage(None)?;
                self.refresh()
            }
            // A recovery in the middle of a request may have brought in records.
            Ok(false) if self.open_items.seq != self.records.position().seq => self.refresh(),
            Ok(false) => Ok(()),
            Err(problem) => self.note_storage(Some(problem)),
        }
    }

    fn record_damage(&mut self) -> Result<(), Refusal> {
        if let Some(what) = self.records.unrecorded_damage.clone() {
            self.record("", vec![Event::DamageFound { what }])?;
            self.records.unrecorded_damage = None;
            self.publish();
        }
        Ok(())
    }

    /// A task that was edited or retired in the shop no longer follows its file.
    fn seed_schedules(&mut self) -> Result<(), Refusal> {
        if self.schedules_seeded || self.doubts_clock() {
            return Ok(());
        }
        let mut events = Vec::new();
        for plan in &self.shop.schedules {
            let anchor = match TASKS.get(&self.records.store, (&plan.machine, &plan.name))? {
                None => self.open_items.today,
                Some(task) if task.follows_config && task.plan != *plan => task.anchor,
                Some(_) => continue,
            };
            events.push(Event::TaskDefined {
                plan: plan.clone(),
                anchor,
                from_config: true,
            });
        }
        self.record("", events)?;
        self.schedules_seeded = true;
        Ok(())
    }

    fn record_alarms(&mut self) -> Result<(), Refusal> {
        for (machine, monitor) in self.links.all() {
            for event in iter::from_fn(|| monitor.next_alarm()).take(ALARMS_PER_ROUND) {
                self.record_alarm(&machine, event)?;
                monitor.alarm_recorded();
            }
        }
        Ok(())
    }

    fn changes_a_status(&self, machine: &MachineId, added: &Meters) -> bool {
        let meters = self
            .open_items
            .meters
            .get(machine)
            .cloned()
            .unwrap_or_default()
            .plus(1.0, added);
        let changes = |due: &Due| {
            due.task
                .clone()
                .due(self.open_items.today, &meters, &Meters::default())
                .status
                != due.status
        };
        self.open_items
            .dues_on(machine)
            .filter(|due| !due.meters.is_empty())
            .any(changes)
    }

    pub fn record_meters(&mut self, at_once: bool) -> Result<(), Refusal> {
        let now = self.links.clock.ticks();
        let period_over = now.saturating_sub(self.metered_at) >= METER_PERIOD;
        for (machine, monitor) in self.links.all() {
            let added = monitor.usage();
            if !added.is_empty()
                && (at_once || period_over || self.changes_a_status(&machine, &added))
            {
                self.record(
                    "",
                    vec![Event::Metered {
                        machine,
                        added: added.clone(),
                        by_hand: false,
                    }],
                )?;
                monitor.usage_recorded(&added);
            }
        }
        if period_over {
            self.metered_at = now;
        }
        Ok(())
    }
}
