//! `records`: verifies, backs up, restores and re-indexes the records.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::context::Context;
use super::error::CommandError;
use super::output::{CommandResult, fail_if, print_notice, show_progress};
use crate::base::clock::{self, Clock};
use crate::base::i18n::Text;
use crate::records::backup::{self, Archive, RestoreOptions};
use crate::records::daily;
use crate::records::destination::Disk;
use crate::records::verify::{self, Checkpoint, Verified};
use crate::station::{Done, ShopRequest};

const MAX_FLAWS_LISTED: usize = 100;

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

fn verification_json(verified: &Verified, repairs: &[Text]) -> Value {
    let survey = &verified.survey;
    let mut problems = Vec::new();
    for flaw in survey.flaws.iter().take(MAX_FLAWS_LISTED) {
        problems.push(json!({ "record": flaw.record, "message": flaw.message.as_str() }));
    }
    let repairs: Vec<&str> = repairs.iter().map(Text::as_str).collect();
    json!({
        "ok": survey.flaws.is_empty(),
        "records": survey.records,
        "curves": survey.curves.len(),
        "first_bad_record": survey.flaws.first().map(|flaw| flaw.record),
        "problems": problems,
        "mended": repairs,
    })
}

fn verification_lines(verified: &Verified, repairs: &[Text]) -> Vec<String> {
    let mut lines: Vec<String> = repairs.iter().map(Text::to_string).collect();
    lines.push(verified.describe().to_string());
    // The verdict has named the first flaw.
    for flaw in verified.survey.flaws.iter().take(MAX_FLAWS_LISTED).skip(1) {
        lines.push(flaw.message.to_string());
    }
    lines
}

fn verify(context: &mut Context) -> CommandResult {
    let checkpoint: Checkpoint = context.ask(ShopRequest::Audit)?;
    let mut progress = |fraction| show_progress(Some(fraction));
    let verified = verify::verify(&context.home.data(), &checkpoint, &mut progress)?;
    show_progress(None);
    let mut repairs = checkpoint.repairs;
    if verified.index_differs {
        let rebuilt: Done = context.ask(ShopRequest::Rebuild)?;
        repairs.push(rebuilt.message);
    }
    let flaws = &verified.survey.flaws;
    if let Some(first) = flaws.first() {
        // The report is printed even if the damage cannot be recorded.
        let _ = context.ask::<Done>(ShopRequest::ReportDamage(first.message.clone()));
    }
    let object = verification_json(&verified, &repairs);
    let lines = verification_lines(&verified, &repairs);
    context.out.either(&object, lines)?;
    fail_if(!flaws.is_empty())
}

fn back_up(file: Option<&Path>, context: &mut Context) -> CommandResult {
    let now = Clock::System.now();
    // Opening the records finishes what a crash left, and creates them in a shop that has none.
    context.open_items()?;
    let backups = context.machines().settings.backups;
    let written = match file {
        Some(path) => backup::write(&context.home, &backups, path, now)?,
        None => daily::write(&context.home, &backups, now)?,
    };
    let manifest = &written.manifest;
    if let Some(damage) = &manifest.damage {
        print_notice(damage);
    }
    let mut lines = vec![t!("file.wrote", path = written.path.display())];
    if let Some(remark) = written.disk.remark() {
        if written.disk == Disk::Doubtful {
            print_notice(remark);
        } else if file.is_none() {
            // On standard output, so that cron sends no mail about it every night.
            lines.push(remark.to_string());
        }
    }
    let object = json!({
        "ok": manifest.damage.is_none(),
        "file": written.path.display().to_string(),
        "records": manifest.records,
        "separate_disk": matches!(written.disk, Disk::Separate(_)),
    });
    context.out.either(&object, lines)?;
    fail_if(manifest.damage.is_some())
}

enum RestoreMode {
    CheckOnly,
    Restore(RestoreOptions),
}

fn restore(file: &Path, mode: RestoreMode, context: &mut Context) -> CommandResult {
    let archive = Archive::check(file, context.home.is_simulated())?;
    let manifest = &archive.manifest;
    if let Some(damage) = &manifest.damage {
        print_notice(damage);
    }
    let made_at = clock::minute(manifest.made_at);
    let mut lines = vec![t!("backup.holds", time = made_at, n = manifest.records)];
    let mut object = json!({
        "ok": true,
        "records": manifest.records,
        "made_at": manifest.made_at,
        "moved_to": null,
        "renamed_to": null,
    });
    if let RestoreMode::Restore(options) = mode {
        let restored = archive.restore(&context.home, options)?;
        lines.push(t!("backup.restored", path = context.home.root().display()));
        if let Some(old_shop) = restored.aside {
            lines.push(t!("backup.aside", path = old_shop.display()));
            object["moved_to"] = old_shop.display().to_string().into();
        }
        if let Some(renamed) = restored.renamed {
            lines.push(t!("backup.renamed", from = renamed.from, to = renamed.to));
            object["renamed_to"] = renamed.to.into();
        }
    }
    context.out.either(&object, lines)
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    let needs_shop = !matches!(command, Command::Restore { .. });
    if needs_shop && !context.home.is_shop() {
        let root = context.home.root().to_owned();
        return Err(CommandError::NoShop { root }.into());
    }
    match command {
        Command::Verify => verify(context),
        Command::Backup { file } => back_up(file.as_deref(), context),
        Command::Restore {
            file,
            replace,
            check,
            same_station,
        } => {
            let mode = if check {
                RestoreMode::CheckOnly
            } else {
                RestoreMode::Restore(RestoreOptions {
                    replace,
                    same_station,
                })
            };
            restore(&file, mode, context)
        }
        Command::Rebuild => context.change_unnamed(ShopRequest::Rebuild),
    }
}
