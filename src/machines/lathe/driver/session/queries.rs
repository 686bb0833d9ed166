//! Keeping the model of the controller true: asking what it is, and asking again after whatever may have changed it.

use std::collections::BTreeSet;
use std::mem;
use std::time::Duration;

use super::Session;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::query::Query;
use crate::machines::lathe::driver::stream::Stream;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::rules::GrblError;

/// Readings are held back for this long at most, until it is known what units they are in.
const FIRST_ANSWERS_WAIT: Duration = Duration::from_secs(1);
const RETRY_PERIOD: Duration = Duration::from_secs(10);

/// What is still to be asked.
pub struct Queries {
    wanted: BTreeSet<Query>,
    first_asked_at: Option<Duration>,
    last_asked_at: Duration,
}

impl Default for Queries {
    fn default() -> Self {
        Self {
            wanted: Query::FIRST.into(),
            first_asked_at: None,
            last_asked_at: Duration::ZERO,
        }
    }
}

impl Queries {
    pub fn want(&mut self, queries: impl IntoIterator<Item = Query>) {
        self.wanted.extend(queries);
    }

    pub fn want_modes_and_offsets(&mut self) {
        self.want([Query::Modes, Query::Offsets]);
    }
}

impl Session<'_> {
    /// Follows a report of `state`.
    pub(super) fn send_queries(&mut self, state: State, now: Duration) {
        let lacks_settings = !self.tracker.knows_units() || self.controller.settings.is_empty();
        if lacks_settings && now - self.queries.last_asked_at > RETRY_PERIOD {
            self.queries.want(Query::FIRST);
        }
        let is_in_job = self.stream.as_ref().is_some_and(Stream::is_running);
        let is_busy = is_in_job || self.stop.is_some() || self.jogger.is_active();
        if is_busy || !self.unacked.is_empty() {
            return;
        }
        let queries = if state.takes_system_lines() {
            mem::take(&mut self.queries.wanted)
        } else if state == State::Run && self.queries.first_asked_at.is_none() {
            // A machine that is found running tells its modes, which say what its X means.
            BTreeSet::from([Query::Modes])
        } else {
            return;
        };
        for query in queries {
            self.queries.first_asked_at.get_or_insert(now);
            self.queries.last_asked_at = now;
            self.ask(query);
        }
    }

    pub(super) fn ask(&mut self, query: Query) {
        self.unacked.send(query.code(), Origin::Query(query));
    }

    pub(super) fn handle_query_answer(&mut self, query: Query) {
        match query {
            Query::Settings => self.controller.settings.clone_from(&self.tracker.settings),
            Query::Identity if self.identity.may_hide_grbl_hal() => {
                self.ask(Query::ExtendedIdentity)
            }
            Query::Offsets => self.tracker.finish_offsets(),
            _ => {}
        }
    }

    pub(super) fn handle_query_refusal(&mut self, query: Query, error: GrblError) {
        // The machine had just begun to move.
        if error == GrblError::NOT_IDLE {
            self.queries.want([query]);
        }
    }

    pub(super) fn has_open_queries(&self) -> bool {
        let is_query = |origin: &Origin| matches!(origin, Origin::Query(_));
        !self.queries.wanted.is_empty() || self.unacked.origins().any(is_query)
    }

    /// A controller that refuses `$I`, or does not answer it, is taken for stock GRBL.
    pub(super) fn settle_identity(&mut self) {
        if !self.has_open_queries() {
            self.controller.firmware = Some(self.identity.firmware);
            self.unacked.receive_bytes = self.identity.receive_bytes();
        }
    }

    /// Whether the readings could still turn out to be in other units.
    pub(super) fn awaits_first_answers(&self, now: Duration) -> bool {
        let is_early = self
            .queries
            .first_asked_at
            .is_some_and(|at| now - at < FIRST_ANSWERS_WAIT);
        is_early && self.controller.firmware.is_none() && !self.unacked.is_empty()
    }
}
