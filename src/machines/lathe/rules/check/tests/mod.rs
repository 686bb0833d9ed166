//! What the check sends, and what it finds.

mod arcs;
mod fanuc;
mod feeds;
mod firmware;
mod frames;
mod tools;

use super::{Report, Severity, Target, check};
use crate::machines::lathe::rules::lathe_config::LatheConfig;

fn assumed() -> Target {
    Target::assumed(LatheConfig::default())
}

fn report(text: &str) -> Report {
    check(text, &assumed()).1
}

/// The lines sent for a program that has no errors, with a space between them.
#[track_caller]
fn sent(text: &str) -> String {
    let (program, report) = check(text, &assumed());
    assert_found(&report, Severity::Error, &[]);
    program.text.trim_end().replace('\n', " ")
}

/// Each finding of this severity, as `line: text`.
fn listed(report: &Report, severity: Severity) -> Vec<String> {
    let findings = report.findings.iter();
    findings
        .filter(|finding| finding.severity() == severity)
        .map(|finding| format!("{}: {}", finding.line, finding.describe().en))
        .collect()
}

/// There are just so many findings, and they start like this.
#[track_caller]
fn assert_found(report: &Report, severity: Severity, starts: &[&str]) {
    let found = listed(report, severity);
    let mut pairs = found.iter().zip(starts);
    let all_match = pairs.all(|(finding, start)| finding.starts_with(start));
    assert!(
        all_match && found.len() == starts.len(),
        "{found:#?} is not {starts:?}"
    );
}
