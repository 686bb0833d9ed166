//! The flags of `sim` that choose the lathe's firmware, its history and its trace.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::trace::Tracer;
use super::{Controller, Dialect};
use crate::base::files::{self, Problem};
use crate::cli::output::print_notice;

#[derive(clap::Args)]
pub struct BoardOptions {
    #[arg(long, value_name = "NAME", value_enum, default_value_t, help = t!("cli.sim_firmware"))]
    firmware: Dialect,
    #[arg(long, value_name = "LINE", help = t!("cli.sim_left"))]
    left: Vec<String>,
    #[arg(long, value_name = "FILE", help = t!("cli.sim_trace"))]
    trace: Option<PathBuf>,
}

impl BoardOptions {
    pub fn controller(&self, settings: &[(u16, f64)]) -> Result<Controller, Problem> {
        let mut controller = Controller::with_dialect(self.firmware, settings);
        for line in &self.left {
            // It goes on, because an error is one of the things that a sender can leave behind.
            if let Err(error) = controller.run_left_behind(line) {
                print_notice(t!("sim.left_refused", line = line, n = error.0));
            }
        }
        controller.tracer = self.trace.as_deref().map(append_to).transpose()?;
        Ok(controller)
    }
}

fn append_to(path: &Path) -> Result<Tracer, Problem> {
    let opened = File::options().create(true).append(true).open(path);
    let mut file = Some(opened.map_err(files::failed(path))?);
    let path = path.to_owned();
    Ok(Box::new(move |traced| {
        // One write, so that a reader never sees half a line.
        let line = format!("{}\n", serde_json::json!(traced));
        if let Some(Err(error)) = file.as_mut().map(|file| file.write_all(line.as_bytes())) {
            print_notice(Problem::new(&path, None, error).to_string());
            file = None;
        }
    }))
}
