//! Handing each request to the core or to a kind of machine.

use std::mem;
use std::sync::Arc;

use super::meters::{self, Flush};
use super::tick::{self, Ticker};
use super::{
    Envelope, Links, MachineCall, MachineService, MachineServices, Outcome, Query, Refusal,
    Request, Station, faults, index_recovery, people, queries, runs, shop, upkeep,
};
use crate::base::clock::{Clock, Time};
use crate::link::trigger::Trigger;

/// The station together with the services of every kind of machine.
pub struct Dispatcher {
    pub station: Station,
    services: MachineServices,
    ticker: Ticker,
}

impl Dispatcher {
    pub fn new(station: Station, services: MachineServices) -> Self {
        Self {
            ticker: Ticker::new(&station),
            station,
            services,
        }
    }

    pub fn handle(&mut self, envelope: &Envelope, trigger: Trigger) -> Outcome {
        self.station.trigger = trigger;
        // What the machines have reported comes first, so that no request is judged on stale state.
        self.tick();
        let outcome = index_recovery::run(&mut self.station, |station| {
            dispatch(station, &mut self.services, envelope.clone())
        });
        if !matches!(envelope.request, Request::Query(_)) {
            self.tick_services();
        }
        outcome
    }

    /// Carries out a request as if it were made at another time, with no machine connected and no
    /// screen looking.
    pub fn handle_at(&mut self, time: Time, envelope: &Envelope) -> Outcome {
        let no_links = Arc::new(Links::new(&[], Clock::Fixed(time)));
        let links = mem::replace(&mut self.station.links, no_links);
        let snapshots = mem::take(&mut self.station.snapshots);
        let outcome = self.handle(envelope, Trigger::now());
        self.station.links = links;
        self.station.snapshots = snapshots;
        outcome
    }

    /// Runs the periodic work of the core and of every service.
    pub fn tick(&mut self) {
        self.ticker.tick(&mut self.station);
        self.tick_services();
    }

    fn tick_services(&mut self) {
        for service in &mut self.services {
            tick::attempt(&mut self.station, |station| service.tick(station));
        }
    }

    /// Runs the work that is kept for when no request waits.
    pub(super) fn idle(&mut self) {
        tick::attempt(&mut self.station, tick::audit_index);
    }

    /// Records whatever the links still hold.
    pub fn close(mut self) {
        self.tick();
        tick::attempt(&mut self.station, |station| {
            meters::record(station, Flush::All)
        });
    }
}

fn service_for<'a>(
    call: &MachineCall,
    services: &'a mut MachineServices,
) -> Result<&'a mut Box<dyn MachineService>, Refusal> {
    services
        .iter_mut()
        .find(|service| service.name() == call.service)
        .ok_or_else(MachineCall::not_understood)
}

fn dispatch(station: &mut Station, services: &mut MachineServices, envelope: Envelope) -> Outcome {
    let credential = &envelope.credential;
    match envelope.request {
        Request::Query(query) => match *query {
            Query::Machine(call) => service_for(&call, services)?.query(station, call),
            query => queries::answer(station, query),
        },
        Request::Machine(call) => service_for(&call, services)?.handle(station, credential, call),
        Request::People(request) => people::handle(station, credential, *request),
        Request::Shop(request) => shop::handle(station, credential, *request),
        Request::Run(request) => {
            let actor = station.identify(credential)?;
            runs::handle(station, services, &actor, *request)
        }
        Request::Fault(request) => {
            let actor = station.identify(credential)?;
            faults::handle(station, &actor, *request)
        }
        Request::Upkeep(request) => {
            let actor = station.identify(credential)?;
            upkeep::handle(station, &actor, *request)
        }
    }
}
