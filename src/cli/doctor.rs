//! `doctor`: checks the configuration, the ports, the broker, the folders and the records.

use std::path::Path;

use rustix::fs::{Access, access};
use serde_json::json;

use super::context::Context;
use super::output::{CommandResult, Failure, fail_if};
use crate::base::clock::{self, Clock};
use crate::base::error::Error;
use crate::base::files::{self, Problem};
use crate::base::ids::MachineId;
use crate::config::{Backups, Home, Machine, Shop};
use crate::mqtt::broker::Broker;
use crate::records::destination::{self, Disk};
use crate::station::client::Remote;
use crate::station::{Live, Query};

/// One line of the report.
struct Check {
    subject: String,
    passed: bool,
    /// What was found, and how to fix it if it is a problem.
    message: String,
}

impl Check {
    fn pass(subject: impl ToString, message: impl ToString) -> Self {
        Self {
            subject: subject.to_string(),
            passed: true,
            message: message.to_string(),
        }
    }

    fn fail(subject: impl ToString, message: impl ToString) -> Self {
        Self {
            passed: false,
            ..Self::pass(subject, message)
        }
    }

    fn error(subject: impl ToString, cause: impl Into<Error>) -> Self {
        Self::fail(subject, cause.into())
    }

    fn print(&self, context: &mut Context) -> CommandResult {
        let object = json!({ "check": self.subject, "ok": self.passed, "message": self.message });
        let verdict = if self.passed {
            t!("doctor.ok")
        } else {
            t!("doctor.problem")
        };
        let line = format!("{verdict:8}{:9}{}", self.subject, self.message);
        context.out.either(&object, [line])
    }
}

fn check_configuration(shop: &Shop) -> Vec<Check> {
    let mut checks = Vec::new();
    for problem in &shop.problems {
        checks.push(Check::fail("config", problem));
    }
    for machine in &shop.machines {
        if let Some(prestart) = &machine.prestart
            && let Err(error) = shop.procedure(prestart)
        {
            checks.push(Check::fail(&machine.id, t!("doctor.prestart", why = error)));
        }
    }
    if checks.is_empty() {
        let summary = t!(
            "doctor.config",
            machines = shop.machines.len(),
            procedures = shop.procedures.len(),
            tasks = shop.schedules.len()
        );
        checks.push(Check::pass("config", summary));
    }
    checks
}

/// Connecting could disturb a machine at work, so only an open console can say whether it answers.
fn check_connection(machine: &MachineId, address: &str, context: &mut Context) -> Check {
    let live: Option<Live> = match Remote::find(&context.home) {
        Some(_) => context.ask(Query::Live(machine.clone())).ok(),
        None => None,
    };
    match live
        .filter(|live| !live.connecting)
        .map(|live| live.trouble)
    {
        Some(Some(trouble)) => Check::fail(machine, trouble),
        Some(None) => Check::pass(machine, address),
        None => Check::pass(
            machine,
            t!("doctor.untried", port = address, machine = machine),
        ),
    }
}

fn check_port(machine: &Machine, shop: &Shop, context: &mut Context) -> Check {
    let id = &machine.id;
    if machine.link.is_none() {
        return Check::pass(id, t!("doctor.no_link"));
    }
    let Some(port) = machine.port() else {
        return Check::pass(id, t!("doctor.no_port", machine = id));
    };
    let path = match port.reachable() {
        Ok(path) => path,
        Err(error) => return Check::error(id, error),
    };
    for other in &shop.machines {
        if other.id != *id && other.port().is_some_and(|theirs| port.is_same_port(theirs)) {
            return Check::fail(id, t!("doctor.shared", port = path, other = other.id));
        }
    }
    if port.is_network() {
        return check_connection(id, &path, context);
    }
    Check::pass(id, path)
}

fn check_broker(broker: &Broker) -> Check {
    match broker.probe() {
        Ok(()) => Check::pass("mqtt", broker),
        Err(error) => Check::error("mqtt", error),
    }
}

/// A folder that does not exist yet passes.
fn require_writable(folder: &Path) -> Result<(), Problem> {
    if !folder.exists() {
        return Ok(());
    }
    access(folder, Access::WRITE_OK).map_err(|errno| files::failed(folder)(errno.into()))
}

fn check_backup_folder(home: &Home, backups: &Backups) -> Check {
    let folder = backups.folder_in(home);
    let disk = match destination::check(home, backups, &folder) {
        Ok(disk) => disk,
        Err(error) => return Check::error("backup", error),
    };
    if let Err(problem) = require_writable(&folder) {
        return Check::fail("backup", problem);
    }
    let message = match disk.remark() {
        Some(remark) => format!("{}: {remark}", folder.display()),
        None => folder.display().to_string(),
    };
    if disk == Disk::Doubtful {
        Check::fail("backup", message)
    } else {
        Check::pass("backup", message)
    }
}

fn check_shop_folder(home: &Home) -> Check {
    let root = home.root();
    if !home.is_shop() {
        return Check::pass("folder", t!("doctor.no_shop", path = root.display()));
    }
    for folder in [root, &home.data()] {
        if let Err(problem) = require_writable(folder) {
            return Check::fail("folder", problem);
        }
    }
    Check::pass("folder", root.display())
}

fn check_clock_and_records(context: &mut Context) -> Vec<Check> {
    let open_items = match context.open_items() {
        Ok(open_items) => open_items,
        Err(Failure::Failed(error) | Failure::Usage(error)) => {
            return vec![Check::error("records", error)];
        }
        Err(Failure::Found | Failure::Declined | Failure::PipeClosed) => return Vec::new(),
    };
    let now = Clock::System.now();
    let clock_check = match clock::warning(now, open_items.totals.newest) {
        Some(warning) => Check::fail("clock", warning),
        None => Check::pass("clock", clock::minute(now)),
    };
    let records_check = match &open_items.totals.damage {
        Some(damage) => Check::fail("records", damage),
        None => Check::pass("records", t!("doctor.records", n = open_items.seq)),
    };
    vec![clock_check, records_check]
}

pub fn run(context: &mut Context) -> CommandResult {
    let shop = &context.shop().clone();
    let mut checks = check_configuration(shop);
    for machine in &shop.machines {
        checks.push(check_port(machine, shop, context));
    }
    if let Some(publishing) = &shop.settings.publishing {
        checks.push(check_broker(&publishing.broker));
    }
    let backups = &shop.settings.backups;
    let uses_backup_folder = backups.daily || backups.folder != Backups::default().folder;
    if context.home.is_shop() && uses_backup_folder {
        checks.push(check_backup_folder(&context.home, backups));
    }
    checks.push(check_shop_folder(&context.home));
    if context.home.is_shop() {
        checks.extend(check_clock_and_records(context));
    }
    for check in &checks {
        check.print(context)?;
    }
    fail_if(checks.iter().any(|check| !check.passed))
}
