//! What the check sends, and what it finds.

mod frames;

use super::{Report, Severity, Target};
use crate::machines::lathe::rules::lathe_config::LatheConfig;

fn assumed() -> Target {
    Target::assumed(LatheConfig::default())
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
