//! `records`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::context::Context;
use super::output::{CommandResult, fail_if, print_notice};
use crate::base::clock::{self, Clock};
use crate::records::backup::{self, Archive, RestoreOptions, Written};
use crate::records::daily;
use crate::records::destination::Disk;
use crate::records::verify::{self, Checkpoint};
use crate::station::{Done, ShopRequest};

const FLAWS_LISTED: usize = 100;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.verify"))]
    Verify,
    #[command(about = t!("cli.backup"))]
    Backup {
        #[arg(help = t!("cli.backup_file"))]
        file: Option<PathBuf>,
    },
    #[command(about = t!("cli.restore"))]
    Restore {
        file: PathBuf,
        #[arg(long, alias = "force", help = t!("cli.replace"))]
        replace: bool,
        #[arg(long, conflicts_with = "replace", help = t!("cli.check_only"))]
        check: bool,
        #[arg(long, conflicts_with = "check", help = t!("backup.same_station"))]
        same_station: bool,
    },
    #[command(about = t!("cli.rebuild"))]
    Rebuild,
}

/// On a terminal only, and on one line that is wiped at the end.
pub fn show_progress(share: Option<f64>) {
    if io::stderr().is_terminal() {
        let words = share
            .map(|share| t!("ui.loading", n = (share * 100.0).floor()))
            .unwrap_or_default();
        let _ = write!(io::stderr(), "\r\x1b[K{words}");
    }
}

fn verify(context: &mut Context) -> CommandResult {
    let checkpoint: Checkpoint = context.ask(ShopRequest::Audit)?;
    let verified = verify::verify(&context.home.data(), &checkpoint, &mut |share| {
        show_progress(Some(share))
    })?;
    show_progress(None);
    let (flaws, mut repairs) = (&verified.survey.flaws, checkpoint.repairs);
    if verified.index_differs {
        repairs.push(context.ask::<Done>(ShopRequest::Rebuild)?.message);
    }
    if let Some(first) = flaws.first() {
        let _ = context.ask::<Done>(ShopRequest::ReportDamage(first.message.clone()));
    }
    let listed = || flaws.iter().take(FLAWS_LISTED);
    let object = json!({
        "ok": flaws.is_empty(), "records": verified.survey.records, "curves": verified.survey.curves.len(),
        "first_bad_record": flaws.first().map(|flaw| flaw.record),
        "problems": listed().map(|flaw| json!({ "record": flaw.record, "message": flaw.message.as_str() })).collect::<Vec<_>>(),
        "mended": repairs.iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    let verdict = verified.describe();
    let words = repairs
        .iter()
        .chain([&verdict])
        .chain(listed().skip(1).map(|flaw| &flaw.message));
    context
        .out
        .either(&object, words.map(ToString::to_string))
        .and(fail_if(!flaws.is_empty()))
}

fn back_up(file: Option<PathBuf>, context: &mut Context) -> CommandResult {
    let now = Clock::System.now();
    // Opening the records finishes what a crash left, and makes a shop that has none yet.
    context.open_items()?;
    let backups = context.machines().settings.backups;
    let Written {
        path,
        manifest,
        disk,
    } = match &file {
        Some(path) => backup::write(&context.home, &backups, path, now)?,
        None => daily::write(&context.home, &backups, now)?,
    };
    manifest.damage.iter().for_each(print_notice);
    let mut words = vec![t!("file.wrote", path = path.display())];
    match disk.remark() {
        Some(warning) if disk == Disk::Doubtful => print_notice(warning),
        // On standard output, so that cron sends no mail about it every night.
        Some(remark) if file.is_none() => words.push(remark.to_string()),
        _ => {}
    }
    let object = json!({
        "ok": manifest.damage.is_none(), "file": path.display().to_string(), "records": manifest.records,
        "separate_disk": matches!(disk, Disk::Separate(_)),
    });
    context
        .out
        .either(&object, words)
        .and(fail_if(manifest.damage.is_some()))
}

/// With no options, it only checks.
fn restore(file: &Path, options: Option<RestoreOptions>, context: &mut Context) -> CommandResult {
    let archive = Archive::check(file, context.home.is_simulated())?;
    let manifest = archive.manifest.clone();
    manifest.damage.iter().for_each(print_notice);
    let mut words = vec![t!(
        "backup.holds",
        time = clock::minute(manifest.made_at),
        n = manifest.records
    )];
    let mut object = json!({
        "ok": true, "records": manifest.records, "made_at": manifest.made_at, "moved_to": null, "renamed_to": null,
    });
    if let Some(options) = options {
        let restored = archive.restore(&context.home, options)?;
        words.push(t!("backup.restored", path = context.home.root().display()));
        if let Some(aside) = restored.aside {
            words.push(t!("backup.aside", path = aside.display()));
            object["moved_to"] = aside.display().to_string().into();
        }
        if let Some(renamed) = restored.renamed {
            words.push(t!("backup.renamed", from = renamed.from, to = renamed.to));
            object["renamed_to"] = renamed.to.into();
        }
    }
    context.out.either(&object, words)
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Restore {
            file,
            replace,
            check,
            same_station,
        } => restore(
            &file,
            (!check).then_some(RestoreOptions {
                replace,
                same_station,
            }),
            context,
        ),
        _ if !context.home.is_shop() => {
            Err(msg!("doctor.no_shop", path = context.home.root().display()).into())
        }
        Command::Verify => verify(context),
        Command::Backup { file } => back_up(file, context),
        Command::Rebuild => context.change_unnamed(ShopRequest::Rebuild),
    }
}
