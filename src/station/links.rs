//! The shop's links: a monitor for each machine with a port, and the task that feeds it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;

use super::monitor::{Monitor, Notifiers};
use crate::base::clock::{self, Clock};
use crate::base::ids::MachineId;
use crate::config::Machine;
use crate::domain::faults::Code;
use crate::domain::readings::Readings;
use crate::link::connection::keep_connected;

const STOP_TIMEOUT: Duration = Duration::from_secs(9);

struct MachineLink {
    monitor: Arc<Monitor>,
    /// Absent until the port is first wanted.
    driver_task: Option<JoinHandle<()>>,
}

/// The links of all machines. Any thread may read them or stop them without asking the station.
pub struct Links {
    pub notifiers: Notifiers,
    pub clock: Clock,
    by_machine: Mutex<BTreeMap<MachineId, MachineLink>>,
    /// Made when the first port is opened, so that short commands start no threads for it.
    runtime: OnceLock<Option<Runtime>>,
}

impl Links {
    pub fn new(machines: &[Machine], clock: Clock) -> Self {
        let links = Self {
            notifiers: Notifiers::default(),
            clock,
            by_machine: Mutex::default(),
            runtime: OnceLock::new(),
        };
        for machine in machines {
            links.attach(machine);
        }
        links
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<MachineId, MachineLink>> {
        self.by_machine
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces whatever link the machine had. The port is not opened yet.
    pub fn attach(&self, machine: &Machine) {
        let mut links = self.lock();
        if let Some(old) = links.remove(&machine.id)
            && let Some(task) = old.driver_task
        {
            task.abort();
        }
        let Some(link) = machine.link.clone().filter(|link| link.port.is_some()) else {
            return;
        };
        let parts = machine.parts.iter();
        let observers = parts.filter_map(|part| part.observer(&link)).collect();
        let monitor = Monitor::new(link, observers, self.clock.clone(), self.notifiers.clone());
        let new = MachineLink {
            monitor: Arc::new(monitor),
            driver_task: None,
        };
        links.insert(machine.id.clone(), new);
    }

    /// Starts the machine's driver, unless it is running.
    pub fn connect(&self, machine: &MachineId) {
        if let Some(link) = self.lock().get_mut(machine)
            && link.driver_task.is_none()
        {
            link.driver_task = self.spawn_driver(machine, &link.monitor);
        }
    }

    fn spawn_driver(&self, machine: &MachineId, monitor: &Arc<Monitor>) -> Option<JoinHandle<()>> {
        let runtime = self.runtime.get_or_init(start_runtime).as_ref()?;
        let link = monitor.link.clone();
        let port = link.port.clone()?;
        let inbox = monitor.orders.inbox();
        let driver = keep_connected(machine.clone(), port, link, inbox, monitor.clone());
        Some(runtime.spawn(driver))
    }

    pub fn connect_all(&self) {
        for (machine, _) in self.all() {
            self.connect(&machine);
        }
    }

    pub fn all(&self) -> Vec<(MachineId, Arc<Monitor>)> {
        self.lock()
            .iter()
            .map(|(machine, link)| (machine.clone(), link.monitor.clone()))
            .collect()
    }

    /// `None` for a machine with no port.
    pub fn monitor(&self, machine: &MachineId) -> Option<Arc<Monitor>> {
        self.lock().get(machine).map(|link| link.monitor.clone())
    }

    pub fn readings(&self, machine: &MachineId) -> Option<Readings> {
        self.monitor(machine).map(|monitor| monitor.readings())
    }

    /// As [`Monitor::alarms`]. A machine with no port has none.
    pub fn alarms(&self, machine: &MachineId) -> Vec<(Option<String>, Code)> {
        match self.monitor(machine) {
            Some(monitor) => monitor.alarms(),
            None => Vec::new(),
        }
    }

    /// A count that rises whenever any machine is given an order.
    pub fn orders_given(&self) -> u64 {
        let links = self.lock();
        links.values().map(|link| link.monitor.orders_given()).sum()
    }

    /// Never refused, and never waits for the records.
    pub fn stop_all(&self) {
        for link in self.lock().values() {
            link.monitor.stop();
        }
    }

    /// For when the program is about to end.
    pub fn stop_those_at_work(&self) {
        for (_, monitor) in self.all() {
            if monitor.is_busy() && !monitor.is_stopping() {
                monitor.stop();
            }
        }
    }

    /// Stops what runs, and waits until that is done, because queued motion outlasts the port.
    pub fn stop_and_wait(&self) {
        self.stop_those_at_work();
        clock::wait_until(STOP_TIMEOUT, || {
            self.all().iter().all(|(_, monitor)| !monitor.is_stopping())
        });
    }
}

impl Drop for Links {
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take().flatten() {
            runtime.shutdown_background();
        }
    }
}

fn start_runtime() -> Option<Runtime> {
    let built = Builder::new_multi_thread()
        .worker_threads(1)
        .thread_name("drivers")
        .enable_all()
        .build();
    if let Err(error) = &built {
        tracing::error!(%error, "no runtime");
    }
    built.ok()
}
