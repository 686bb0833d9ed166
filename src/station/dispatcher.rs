//! Handing each request to the core or to a kind of machine.

use std::mem;
use std::sync::Arc;

use tokio::sync::watch;

use super::{
    Envelope, Links, MachineCall, MachineService, MachineServices, Outcome, Query, Refusal,
    Request, Snapshot, Station,
};
use crate::base::clock::{Clock, Time};
use crate::link::trigger::Trigger;

/// The station together with the services of every kind of machine.
pub struct Dispatcher {
    pub station: Station,
    services: MachineServices,
}

impl Dispatcher {
    pub fn new(station: Station, services: MachineServices) -> Self {
        Self { station, services }
    }

    pub fn handle(&mut self, envelope: &Envelope, trigger: Trigger) -> Outcome {
        self.station.trigger = trigger;
        // What the machines have said comes first, so that no request is judged on old news.
        self.tick();
        let outcome = self
            .station
            .with_index_recovery(|station| dispatch(station, &mut self.services, envelope.clone()));
        if !matches!(envelope.request, Request::Query(_)) {
            self.tick_services();
        }
        outcome
    }

    /// Does what is done unasked.
    pub fn tick(&mut self) {
        self.station.tick();
        self.tick_services();
    }

    /// A failure is shown as storage trouble, and the work is tried again at the next tick.
    fn tick_services(&mut self) {
        for service in &mut self.services {
            let _ = self
                .station
                .with_index_recovery(|station| service.tick(station));
        }
    }

    /// Carries out a request as if it were made at another time, with no machine connected and no screen looking.
    pub fn handle_at(&mut self, time: Time, envelope: &Envelope) -> Outcome {
        let links = mem::replace(
            &mut self.station.links,
            Arc::new(Links::new(&[], Clock::Fixed(time))),
        );
        let published = mem::replace(
            &mut self.station.published,
            watch::channel(Snapshot::default()).0,
        );
        let outcome = self.handle(envelope, Trigger::now());
        self.station.links = links;
        self.station.published = published;
        outcome
    }

    pub fn close(mut self) {
        self.tick();
        self.station.close();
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
    let Envelope {
        credential,
        request,
    } = envelope;
    match request {
        Request::Query(query) => match *query {
            Query::Machine(call) => service_for(&call, services)?.query(station, call),
            query => station.answer(query),
        },
        Request::Machine(call) => service_for(&call, services)?.handle(station, &credential, call),
        Request::People(request) => station.handle_people(&credential, *request),
        Request::Shop(request) => station.handle_shop(&credential, *request),
        Request::Run(request) => {
            let actor = station.identify(&credential)?;
            station.handle_run(services, &actor, *request)
        }
        Request::Fault(request) => {
            let actor = station.identify(&credential)?;
            station.handle_fault(&actor, *request)
        }
        Request::Upkeep(request) => {
            let actor = station.identify(&credential)?;
            station.handle_upkeep(&actor, *request)
        }
    }
}
