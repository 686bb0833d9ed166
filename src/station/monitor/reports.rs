//! Taking a driver's reports into the live state.
//!
//! Each `handle_` function says whether the screen has something new to show.

use std::time::Duration;

use super::Monitor;
use super::alarms::{AlarmEvent, AlarmKind};
use super::state::{LiveState, Poll};
use super::watch::Signal;
use crate::domain::faults::{Code, Context};
use crate::link::{Reaction, Report, Sink};

impl Sink for Monitor {
    fn report(&self, mut report: Report) {
        let state = &mut *self.state();
        let now = self.clock.ticks();
        let mut reaction = Reaction::new(now, &self.orders);
        for observer in &mut state.observers {
            observer.observe(&mut report, &mut reaction);
        }
        let mut changed = false;
        for (source, code) in reaction.alarms {
            changed |= self.handle_alarm(state, Some(source.to_owned()), code, now);
        }
        changed |= self.handle_report(state, report, now);
        if changed {
            self.notifiers.screen.notify();
        }
    }
}

impl Monitor {
    fn handle_report(&self, state: &mut LiveState, report: Report, now: Duration) -> bool {
        match report {
            Report::Opened => {
                state.port_opened(now);
                // The port was lost before the last stop had been carried out.
                if self.orders.is_stopping() {
                    self.orders.stop();
                }
                true
            }
            Report::Closed(reason) => {
                state.port_closed(reason);
                true
            }
            Report::Values(values) => state.update_values(values, now),
            Report::Lost {
                source,
                channels,
                why,
            } => state.lose_source(source, channels, why),
            // These are for the observers.
            Report::Silent | Report::Overflow => false,
            Report::PollComplete {
                state: machine_state,
                running,
            } => self.handle_poll(state, machine_state, running, now),
            Report::Alarm { source, code } => self.handle_alarm(state, source, code, now),
            Report::TransientFault { source, code } => {
                self.handle_transient_fault(state, source, code, now)
            }
            Report::Cycle => {
                state.usage.add_cycle();
                true
            }
            Report::Stopped => {
                self.orders.stopped();
                false
            }
            Report::Status(status) => {
                state.status = Some(status);
                true
            }
            Report::Finished(_) => {
                self.notifiers.station.notify();
                true
            }
        }
    }

    fn handle_poll(
        &self,
        state: &mut LiveState,
        machine_state: Option<String>,
        running: bool,
        now: Duration,
    ) -> bool {
        let changed = state.end_poll(Poll {
            at: now,
            machine_state,
            running,
        });
        if !state.watchers.is_empty() {
            let readings = state.readings(now);
            let signal = || Signal::reading(&self.channels, &readings);
            state.watchers.send(&self.clock, signal);
        }
        changed
    }

    fn handle_alarm(
        &self,
        state: &mut LiveState,
        source: Option<String>,
        code: Option<Code>,
        now: Duration,
    ) -> bool {
        if !state.alarms.is_change(&source, &code) {
            return false;
        }
        if let Some(old) = state.alarms.replace(source.clone(), code.clone()) {
            state.watchers.send(&self.clock, || {
                Signal::fault_cleared(&old, source.as_deref())
            });
        }
        let mut context = Context::default();
        if let Some(new) = &code {
            state
                .watchers
                .send(&self.clock, || Signal::fault_raised(new, source.as_deref()));
            context = state.fault_context(now);
        }
        state.alarms.enqueue(AlarmEvent {
            source,
            code,
            kind: AlarmKind::Standing,
            at: self.clock.now(),
            context,
        });
        self.notifiers.station.notify();
        true
    }

    fn handle_transient_fault(
        &self,
        state: &mut LiveState,
        source: Option<String>,
        code: Code,
        now: Duration,
    ) -> bool {
        if !state.alarms.accept_transient(&code, now) {
            return false;
        }
        state.watchers.send(&self.clock, || {
            Signal::fault_raised(&code, source.as_deref())
        });
        state.watchers.send(&self.clock, || {
            Signal::fault_cleared(&code, source.as_deref())
        });
        let context = state.fault_context(now);
        state.alarms.enqueue(AlarmEvent {
            source,
            code: Some(code),
            kind: AlarmKind::Transient,
            at: self.clock.now(),
            context,
        });
        self.notifiers.station.notify();
        true
    }
}
