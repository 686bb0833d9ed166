//! The shop's serial links: a monitor for each machine with a port, and the task that feeds it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tokio::runtime::Runtime;
use tokio::task::JoinHandle;

use super::monitor::{Monitor, Notifiers};
use crate::base::clock::{self, Clock};
use crate::base::ids::MachineId;
use crate::config::Machine;
use crate::domain::readings::Readings;
use crate::link::connection::keep_connected;

const LONGEST_STOP: Duration = Duration::from_secs(9);

struct Attached {
    monitor: Arc<Monitor>,
    task: Option<JoinHandle<()>>,
}

pub struct Links {
    pub notifiers: Notifiers,
    pub clock: Clock,
    attached: Mutex<BTreeMap<MachineId, Attached>>,
    /// Made when the first port is opened, so that short commands start no threads for it.
    runtime: OnceLock<Option<Runtime>>,
}

impl Links {
    pub fn new(machines: &[Machine], clock: Clock) -> Self {
        let links = Self {
            notifiers: Notifiers::default(),
            clock,
            attached: Mutex::default(),
            runtime: OnceLock::new(),
        };
        machines.iter().for_each(|machine| links.attach(machine));
        links
    }

    fn attached(&self) -> MutexGuard<'_, BTreeMap<MachineId, Attached>> {
        self.attached.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn runtime(&self) -> Option<&Runtime> {
        let build = || {
            tokio::runtime::Builder::new_multi_thread()
                .worker_threads(1)
                .thread_name("drivers")
                .enable_all()
                .build()
        };
        self.runtime
            .get_or_init(|| {
                build()
                    .inspect_err(|error| tracing::error!(%error, "no runtime"))
                    .ok()
            })
            .as_ref()
    }

    /// Replaces whatever link the machine had. The port is not opened yet.
    pub fn attach(&self, machine: &Machine) {
        let mut attached = self.attached();
        if let Some(Attached {
            task: Some(task), ..
        }) = attached.remove(&machine.id)
        {
            task.abort();
        }
        if let Some(link) = machine.link.clone().filter(|link| link.port.is_some()) {
            let observers = machine
                .parts
                .iter()
                .filter_map(|part| part.observer(&link))
                .collect();
            let monitor = Arc::new(Monitor::new(
                link,
                observers,
                self.clock.clone(),
                self.notifiers.clone(),
            ));
            attached.insert(
                machine.id.clone(),
                Attached {
                    monitor,
                    task: None,
                },
            );
        }
    }

    pub fn connect(&self, machine: &MachineId) {
        if let Some(Attached {
            monitor,
            task: task @ None,
        }) = self.attached().get_mut(machine)
            && let (Some(port), Some(runtime)) = (monitor.link.port.clone(), self.runtime())
        {
            let controls = monitor.orders.controls();
            *task = Some(runtime.spawn(keep_connected(
                machine.clone(),
                port,
                monitor.link.clone(),
                controls,
                monitor.clone(),
            )));
        }
    }

    pub fn connect_all(&self) {
        self.all()
            .iter()
            .for_each(|(machine, _)| self.connect(machine));
    }

    pub fn all(&self) -> Vec<(MachineId, Arc<Monitor>)> {
        self.attached()
            .iter()
            .map(|(machine, attached)| (machine.clone(), attached.monitor.clone()))
            .collect()
    }

    /// Nothing for a machine with no port.
    pub fn monitor(&self, machine: &MachineId) -> Option<Arc<Monitor>> {
        self.attached()
            .get(machine)
            .map(|attached| attached.monitor.clone())
    }

    pub fn readings(&self, machine: &MachineId) -> Option<Readings> {
        self.monitor(machine).map(|monitor| monitor.readings())
    }

    /// A count that rises whenever any machine is given an order.
    pub fn orders_given(&self) -> u64 {
        self.attached()
            .values()
            .map(|attached| attached.monitor.orders_given())
            .sum()
    }

    /// For when the program is about to end.
    pub fn stop_those_at_work(&self) {
        let running = self
            .all()
            .into_iter()
            .filter(|(_, monitor)| monitor.is_at_work() && !monitor.is_stopping());
        running.for_each(|(_, monitor)| monitor.stop());
    }

    /// Stops what runs, and waits until that is done, because queued motion outlasts the port.
    pub fn settle(&self) {
        self.stop_those_at_work();
        clock::wait_until(LONGEST_STOP, || {
            self.all().iter().all(|(_, monitor)| !monitor.is_stopping())
        });
    }

    /// Never refused, and never waits for the records.
    pub fn stop_all(&self) {
        self.attached()
            .values()
            .for_each(|attached| attached.monitor.stop());
    }
}

impl Drop for Links {
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take().flatten() {
            runtime.shutdown_background();
        }
    }
}
