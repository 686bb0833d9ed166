//! `gcode check` and `gcode print`, which need no machine.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::lathe_config;
use crate::base::ids::MachineId;
use crate::cli::context::Context;
use crate::cli::output::{CommandResult, Failure, fail_if, print_notice};
use crate::machines::lathe::report;
use crate::machines::lathe::rules::check::{CheckedProgram, Finding, Target};
use crate::machines::lathe::rules::{Axis, X, Z, settings};

const BOUND_DECIMALS: i32 = 4;

#[derive(clap::Args)]
pub struct Arguments {
    file: PathBuf,
    #[arg(long, default_value = "lathe", help = t!("field.machine"))]
    machine: MachineId,
    #[arg(long, value_name = "FILE", help = t!("cli.gcode_limits"))]
    settings: Option<PathBuf>,
}

impl Arguments {
    fn target(&self, context: &Context) -> Result<Target, Failure> {
        let assumed = Target::assumed(lathe_config(&self.machine, context)?);
        match &self.settings {
            Some(path) => Ok(assumed.with_settings(&settings::read(path)?)),
            None => Ok(assumed),
        }
    }
}

pub fn check(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let target = arguments.target(context)?;
    let checked = CheckedProgram::read(&arguments.file, &target)?;
    let document = report::check(&checked, target.config.x_scale);
    context.out.either(&check_json(&checked), document.text())?;
    fail_if(checked.report.errors > 0)
}

fn check_json(checked: &CheckedProgram) -> Value {
    let report = &checked.report;
    let problems: Vec<Value> = report.findings.iter().map(finding_json).collect();
    let low = |axis: Axis| report.bounds[axis].map(|span| span.low.rounded(BOUND_DECIMALS));
    let high = |axis: Axis| report.bounds[axis].map(|span| span.high.rounded(BOUND_DECIMALS));
    json!({
        "file": checked.path.display().to_string(),
        "ok": report.errors == 0,
        "problems": problems,
        "errors": report.errors,
        "warnings": report.warnings,
        "lines_sent": checked.program.lines.len(),
        "x_min_mm": low(X),
        "x_max_mm": high(X),
        "z_min_mm": low(Z),
        "z_max_mm": high(Z),
        "estimated_s": checked.program.estimated_time().rounded(1),
        "sha256": checked.sha256,
    })
}

fn finding_json(finding: &Finding) -> Value {
    json!({
        "line": finding.line,
        "severity": finding.severity(),
        "message": finding.describe().as_str(),
    })
}

pub fn print(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let target = arguments.target(context)?;
    let checked = CheckedProgram::read(&arguments.file, &target)?;
    report_findings(&checked)?;
    let program = &checked.program;
    if !context.out.json {
        return context.out.bytes(program.text.as_bytes());
    }
    for (index, line) in program.lines.iter().enumerate() {
        let object = json!({ "line": line.source_line, "code": program.code(index) });
        context.out.object(&object)?;
    }
    Ok(())
}

/// Says what the check found, on standard error, and fails for a program that cannot run.
pub fn report_findings(checked: &CheckedProgram) -> CommandResult {
    let path = checked.path.display();
    for finding in &checked.report.findings {
        print_notice(format!("{path}: {}", report::finding_text(finding)));
    }
    fail_if(checked.report.errors > 0)
}
