//! `doctor`.

use std::fs;

use rustix::fs::{Access, access};

use super::context::Context;
use super::output::{CommandResult, Failure, fail_if};
use crate::base::clock::{self, Clock};
use crate::base::error::{Error, UserError};
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;
use crate::config::{Backups, Home, Machine, Shop};
use crate::records::destination::{self, Disk};

/// What was checked, and what is right or how to cure it.
type Check = (String, Result<Text, Error>);

fn configuration(shop: &Shop) -> Vec<Check> {
    let mut checks: Vec<Check> = shop
        .problems
        .iter()
        .map(|problem| ("config".into(), Err(problem.clone().into())))
        .collect();
    for machine in &shop.machines {
        let missing = machine
            .prestart
            .as_ref()
            .and_then(|id| shop.procedure(id).err());
        checks.extend(missing.map(|why| {
            (
                machine.id.to_string(),
                Err(msg!("doctor.prestart", why = why).into()),
            )
        }));
    }
    if checks.is_empty() {
        let sound = msg!(
            "doctor.config",
            machines = shop.machines.len(),
            procedures = shop.procedures.len(),
            tasks = shop.schedules.len()
        );
        checks.push(("config".into(), Ok(sound)));
    }
    checks
}

fn port(machine: &Machine, shop: &Shop) -> Check {
    let verdict = match machine.port().map(|port| port.reachable()) {
        None if machine.link.is_none() => Ok(msg!("doctor.no_link")),
        None => Ok(msg!("doctor.no_port", machine = machine.id)),
        Some(Err(why)) => Err(why),
        Some(Ok(path)) => {
            let real = |path: String| fs::canonicalize(path).ok();
            let shares = |other: &&Machine| {
                other.id != machine.id
                    && other.port().and_then(|port| real(port.path().ok()?)) == real(path.clone())
            };
            match shop.machines.iter().find(shares) {
                Some(other) => Err(msg!("doctor.shared", port = path, other = other.id).into()),
                None => Ok(Text::same(path)),
            }
        }
    };
    (machine.id.to_string(), verdict)
}

fn backup_folder(home: &Home, backups: &Backups) -> Result<Text, Error> {
    let folder = backups.folder_in(home);
    let disk = destination::check(home, backups, &folder)?;
    if folder.exists() {
        access(&folder, Access::WRITE_OK).map_err(|error| files::failed(&folder)(error.into()))?;
    }
    let verdict = match disk.remark() {
        Some(remark) => Problem::new(&folder, None, remark).describe(),
        None => Text::same(folder.display().to_string()),
    };
    if disk == Disk::Doubtful {
        Err(verdict.into())
    } else {
        Ok(verdict)
    }
}

fn records(context: &mut Context) -> Vec<Check> {
    let root = context.home.root().to_owned();
    if !context.home.is_shop() {
        let advice = msg!("doctor.no_shop", path = root.display());
        return vec![("folder".into(), Ok(advice))];
    }
    let writable = [root.clone(), context.home.data()]
        .into_iter()
        .filter(|path| path.exists());
    let denied = writable
        .filter_map(|path| {
            Some(files::failed(&path)(
                access(&path, Access::WRITE_OK).err()?.into(),
            ))
        })
        .next();
    let mut checks = vec![(
        "folder".into(),
        denied.map_or_else(
            || Ok(Text::same(root.display().to_string())),
            |problem| Err(problem.into()),
        ),
    )];
    match context.open_items() {
        Ok(open_items) => {
            let now = Clock::System.now();
            checks.push((
                "clock".into(),
                clock::doubt(now, open_items.totals.newest).map_or_else(
                    || Ok(Text::same(clock::minute(now))),
                    |doubt| Err(doubt.into()),
                ),
            ));
            checks.push((
                "records".into(),
                open_items.totals.damage.map_or_else(
                    || Ok(msg!("doctor.records", n = open_items.seq)),
                    |damage| Err(damage.into()),
                ),
            ));
        }
        Err(Failure::Failed(why) | Failure::Usage(why)) => {
            checks.push(("records".into(), Err(why)))
        }
        Err(_) => {}
    }
    checks
}

pub fn run(context: &mut Context) -> CommandResult {
    let shop = context.shop();
    let mut checks = configuration(shop);
    checks.extend(shop.machines.iter().map(|machine| port(machine, shop)));
    if let Some(publishing) = &shop.settings.publishing {
        checks.push((
            "mqtt".into(),
            publishing
                .broker
                .probe()
                .map(|()| Text::same(publishing.broker.to_string())),
        ));
    }
    let backups = &shop.settings.backups;
    // With no daily backups, only a folder that somebody has named is worth a look.
    if context.home.is_shop() && (backups.daily || backups.folder != Backups::default().folder) {
        checks.push(("backup".into(), backup_folder(&context.home, backups)));
    }
    checks.extend(records(context));
    for (subject, verdict) in &checks {
        let message = verdict.clone().unwrap_or_else(|error| error.describe());
        let word = if verdict.is_ok() {
            t!("doctor.ok")
        } else {
            t!("doctor.problem")
        };
        let object = serde_json::json!({ "check": subject, "ok": verdict.is_ok(), "message": message.as_str() });
        context
            .out
            .either(&object, [format!("{word:8}{subject:9}{message}")])?;
    }
    fail_if(checks.iter().any(|(_, verdict)| verdict.is_err()))
}
