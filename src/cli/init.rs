//! `init`.

use std::fs;

use super::context::Context;
use super::output::{CommandResult, print_notice};
use crate::base::files;
use crate::config::source;
use crate::station::client::Access;

pub fn run(context: &mut Context) -> CommandResult {
    if context.home.is_simulated() {
        return Err(msg!("demo.no_ports").into());
    }
    if let Access::Free(mut folder) = Access::to(&context.home)? {
        folder.prepare()?;
    }
    let logs = context.home.root().join("logs");
    fs::create_dir_all(&logs).map_err(files::failed(&logs))?;
    let paths = source::write_missing(&context.home.config())?;
    if context.out.json {
        return paths.iter().try_for_each(|(path, written)| {
            context.out.object(
                &serde_json::json!({ "file": path.display().to_string(), "written": written }),
            )
        });
    }
    let written = paths.iter().filter(|(_, written)| *written).count();
    context.out.line(t!(
        "init.done",
        path = context.home.root().display(),
        written = written,
        kept = paths.len() - written
    ))?;
    context.out.flush()?;
    print_notice(t!("init.next"));
    Ok(())
}
