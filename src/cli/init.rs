//! `init`: writes the built-in configuration into the shop folder.

use std::fs;

use serde_json::json;

use super::context::Context;
use super::error::CommandError;
use super::output::{CommandResult, print_notice};
use crate::base::files;
use crate::config::source;
use crate::station::client::Access;

pub fn run(context: &mut Context) -> CommandResult {
    if context.home.is_simulated() {
        return Err(CommandError::InitInDemo.into());
    }
    if let Access::Free(mut folder) = Access::to(&context.home)? {
        folder.prepare()?;
    }
    let logs = context.home.root().join("logs");
    fs::create_dir_all(&logs).map_err(files::failed(&logs))?;
    let installed = source::write_missing(&context.home.config())?;
    if context.out.json {
        for file in &installed {
            let path = file.path.display().to_string();
            let object = json!({ "file": path, "written": file.written });
            context.out.object(&object)?;
        }
        return Ok(());
    }
    let written = installed.iter().filter(|file| file.written).count();
    context.out.line(t!(
        "init.done",
        path = context.home.root().display(),
        written = written,
        kept = installed.len() - written
    ))?;
    context.out.flush()?;
    print_notice(t!("init.next"));
    Ok(())
}
