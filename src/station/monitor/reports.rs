//! Taking a driver's reports into the live state.

use super::alarms::AlarmEvent;
use super::trend::Trend;
use super::watch::Signal;
use super::{Heard, Monitor, Port, Round, State};
use crate::domain::faults::{Code, Context};
use crate::domain::readings::Channel;
use crate::link::{Reaction, Report, Sink};

impl Monitor {
    pub(super) fn handle_alarm(
        &self,
        state: &mut State,
        source: Option<String>,
        code: Option<Code>,
    ) -> bool {
        let Some(before) = state.alarms.change(&source, &code) else {
            return false;
        };
        for (code, active) in before
            .iter()
            .map(|old| (old, false))
            .chain(code.iter().map(|new| (new, true)))
        {
            state.watchers.tell(&self.clock, || Signal::Fault {
                code: code.clone(),
                source: source.clone(),
                active,
            });
        }
        let context = if code.is_some() {
            self.context_of(state)
        } else {
            Context::default()
        };
        state.alarms.enqueue(AlarmEvent {
            source,
            code,
            passing: false,
            at: self.clock.now(),
            context,
        });
        self.notifiers.station.notify();
        true
    }

    fn handle_glitch(&self, state: &mut State, code: Code) -> bool {
        if !state.alarms.admits_glitch(&code, self.clock.ticks()) {
            return false;
        }
        for active in [true, false] {
            state.watchers.tell(&self.clock, || Signal::Fault {
                code: code.clone(),
                source: None,
                active,
            });
        }
        let context = self.context_of(state);
        state.alarms.enqueue(AlarmEvent {
            source: None,
            code: Some(code),
            passing: true,
            at: self.clock.now(),
            context,
        });
        self.notifiers.station.notify();
        true
    }

    fn handle_values(&self, state: &mut State, values: Vec<(Channel, f64)>) -> bool {
        let now = self.clock.ticks();
        state.lost.retain(|_, (channels, _)| {
            !values.iter().any(|(channel, _)| channels.contains(channel))
        });
        let mut changed = false;
        for (channel, value) in values {
            let fresh = |heard: &&Heard| {
                !heard.lost && now.saturating_sub(heard.at) <= self.link.stale_after
            };
            let before = state
                .values
                .get(&channel)
                .filter(fresh)
                .map(|heard| heard.value);
            changed |= before != Some(value);
            before.inspect(|before| state.usage.moved(&channel, value - before));
            let heard = state.values.entry(channel).or_insert_with(|| Heard {
                value,
                at: now,
                lost: false,
                trend: Trend::default(),
            });
            (heard.value, heard.at, heard.lost) = (value, now, false);
            heard.trend.push(now, value);
        }
        changed
    }

    fn handle_round(&self, state: &mut State, round: Round) -> bool {
        let before = state
            .round
            .take()
            .filter(|before| round.at.saturating_sub(before.at) <= self.link.stale_after);
        if let Some(before) = before.as_ref().filter(|before| before.running) {
            state.usage.ran(round.at.saturating_sub(before.at));
        }
        let changed = before
            .is_none_or(|before| before.state != round.state || before.running != round.running);
        state.round = Some(round);
        if !state.watchers.is_empty() {
            let readings = self.readings_of(state);
            state
                .watchers
                .tell(&self.clock, || Signal::reading(&self.channels, &readings));
        }
        changed
    }
}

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
            changed |= self.handle_alarm(state, Some(source.to_owned()), code);
        }
        changed |= match report {
            Report::Opened => {
                (state.port, state.round) = (Port::Open { since: now }, None);
                state.lost.clear();
                // The port went before the last stop was seen through.
                if self.orders.is_stopping() {
                    self.orders.stop();
                }
                true
            }
            Report::Closed(why) => {
                state.port = Port::Closed(why);
                state
                    .values
                    .values_mut()
                    .for_each(|heard| heard.lost = true);
                true
            }
            Report::Values(values) => self.handle_values(state, values),
            Report::Lost {
                source,
                channels,
                why,
            } => {
                state
                    .values
                    .iter_mut()
                    .filter(|(channel, _)| channels.contains(channel))
                    .for_each(|(_, heard)| heard.lost = true);
                state.lost.insert(source, (channels, why)).is_none()
            }
            Report::Silent | Report::Overflow => false,
            Report::Round {
                state: word,
                running,
            } => self.handle_round(
                state,
                Round {
                    at: now,
                    state: word,
                    running,
                },
            ),
            Report::Alarm { source, code } => self.handle_alarm(state, source, code),
            Report::TransientFault(code) => self.handle_glitch(state, code),
            Report::Cycle => state.usage.cycled(),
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
        };
        if changed {
            self.notifiers.screen.notify();
        }
    }
}
