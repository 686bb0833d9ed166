//! `records`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::context::Context;
use super::output::{Ran, found_if, tell};
use crate::clock::{self, Clock};
use crate::records::backup::{self, Archive};
use crate::records::daily;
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
    },
    #[command(about = t!("cli.rebuild"))]
    Rebuild,
}

/// On a terminal only, and on one line that is wiped at the end.
pub fn show_progress(share: Option<f64>) {
    if std::io::stderr().is_terminal() {
        let words = share.map(|share| t!("ui.loading", n = (share * 100.0).floor())).unwrap_or_default();
        let _ = write!(std::io::stderr(), "\r\x1b[K{words}");
    }
}

fn verify(context: &mut Context) -> Ran {
    let checkpoint: Checkpoint = context.ask(ShopRequest::Audit)?;
    let verified =
        verify::verify(&context.home.data(), &checkpoint, &mut |share| show_progress(Some(share)))?;
    show_progress(None);
    let (flaws, mut mended) = (&verified.survey.flaws, checkpoint.mended);
    if verified.index_differs {
        mended.push(context.ask::<Done>(ShopRequest::Rebuild)?.message);
    }
    if let Some(first) = flaws.first() {
        let _ = context.ask::<Done>(ShopRequest::ReportDamage(first.message.clone()));
    }
    let listed = || flaws.iter().take(FLAWS_LISTED);
    let object = json!({
        "ok": flaws.is_empty(), "records": verified.survey.records, "curves": verified.survey.curves.len(),
        "first_bad_record": flaws.first().map(|flaw| flaw.record),
        "problems": listed().map(|flaw| json!({ "record": flaw.record, "message": flaw.message.as_str() })).collect::<Vec<_>>(),
        "mended": mended.iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    let verdict = verified.describe();
    let words = mended.iter().chain([&verdict]).chain(listed().skip(1).map(|flaw| &flaw.message));
    context.out.either(&object, words.map(ToString::to_string)).and(found_if(!flaws.is_empty()))
}

fn back_up(file: Option<PathBuf>, context: &mut Context) -> Ran {
    let now = Clock::System.now();
    // Opening the records finishes what a crash left, and makes a shop that has none yet.
    context.board()?;
    let (path, manifest) = match file {
        Some(path) => backup::write(&context.home, &path, now).map(|manifest| (path, manifest))?,
        None => daily::write(&context.home, &context.machines().settings.backups.unwrap_or_default(), now)?,
    };
    manifest.damage.iter().for_each(tell);
    let object = json!({ "ok": manifest.damage.is_none(), "file": path.display().to_string(), "records": manifest.records });
    context
        .out
        .either(&object, [t!("file.wrote", path = path.display())])
        .and(found_if(manifest.damage.is_some()))
}

fn restore(file: &Path, replace: bool, only_check: bool, context: &mut Context) -> Ran {
    let archive = Archive::check(file, context.home.is_simulated())?;
    let manifest = archive.manifest.clone();
    manifest.damage.iter().for_each(tell);
    let aside = if only_check { None } else { archive.restore(&context.home, replace)? };
    let words = [
        Some(t!("backup.holds", time = clock::minute(manifest.made_at), n = manifest.records)),
        (!only_check).then(|| t!("backup.restored", path = context.home.root().display())),
        aside.as_ref().map(|path| t!("backup.aside", path = path.display())),
    ];
    let moved_to = aside.map(|path| path.display().to_string());
    let object =
        json!({ "ok": true, "records": manifest.records, "made_at": manifest.made_at, "moved_to": moved_to });
    context.out.either(&object, words.into_iter().flatten())
}

pub fn run(command: Command, context: &mut Context) -> Ran {
    match command {
        Command::Restore { file, replace, check } => restore(&file, replace, check, context),
        _ if !context.home.is_shop() => {
            Err(msg!("doctor.no_shop", path = context.home.root().display()).into())
        }
        Command::Verify => verify(context),
        Command::Backup { file } => back_up(file, context),
        Command::Rebuild => context.change_unnamed(ShopRequest::Rebuild),
    }
}
