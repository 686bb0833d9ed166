//! `SOP.md`: every procedure and schedule of the shop, for print.

use super::run::{about, added_mark, notes};
use super::{Tone, or_empty};
use crate::base::i18n::Text;
use crate::config::{Machine, Shop};
use crate::domain::maintenance::TaskPlan;
use crate::domain::sop::Procedure;

/// A shop's own words must not turn into markup.
fn escaped(text: impl ToString) -> String {
    let mut escaped = String::new();
    for c in text.to_string().chars() {
        escaped.extend("\\`*_<>[]|#".contains(c).then_some('\\'));
        escaped.push(c);
    }
    escaped
}

fn procedure_lines(procedure: &Procedure, machine: &Machine) -> Vec<String> {
    let mut lines = vec![
        format!("### {}", escaped(&procedure.title)),
        String::new(),
        format!("*{}*", escaped(about(procedure))),
        String::new(),
    ];
    lines.extend(
        procedure
            .summary
            .iter()
            .flat_map(|summary| [escaped(summary), String::new()]),
    );
    for (number, step) in (1..).zip(&procedure.steps) {
        let label = format!("{number}. ");
        lines.push(format!(
            "{label}{}{}",
            escaped(&step.text),
            added_mark(step)
        ));
        for (tone, note) in notes(step) {
            let strong = if tone == Tone::Warning { "**" } else { "" };
            lines.push(format!(
                "{}- {strong}{}{strong}",
                " ".repeat(label.len()),
                escaped(note)
            ));
        }
    }
    lines.push(String::new());
    if procedure.make_safe != machine.make_safe {
        lines.extend(safe_lines(&procedure.make_safe));
    }
    lines
}

fn safe_lines(steps: &[Text]) -> Vec<String> {
    let heading = [format!("**{}:**", t!("sop.make_safe")), String::new()];
    heading
        .into_iter()
        .chain(steps.iter().map(|step| format!("- {}", escaped(step))))
        .chain([String::new()])
        .collect()
}

fn schedule_lines(plans: &[&TaskPlan]) -> Vec<String> {
    let row = |plan: &&TaskPlan| {
        let marks = [
            (plan.critical, t!("task.critical")),
            (plan.power_off, t!("sop.needs_lock")),
            (plan.added, t!("sop.added")),
        ];
        let marks: Vec<String> = marks
            .into_iter()
            .filter_map(|(set, mark)| set.then_some(mark))
            .collect();
        format!(
            "| {} | {} | {} |",
            escaped(&plan.title),
            plan.schedule,
            marks.join(", ")
        )
    };
    let heading = [
        format!("### {}", t!("sop.schedule")),
        String::new(),
        format!(
            "| {} | {} | {} |",
            t!("field.task"),
            t!("field.every"),
            t!("field.note")
        ),
        "|---|---|---|".into(),
    ];
    heading
        .into_iter()
        .chain(plans.iter().map(row))
        .chain([String::new()])
        .collect()
}

pub fn markdown(shop: &Shop) -> String {
    let name = or_empty(
        shop.settings
            .name
            .as_ref()
            .map(|name| format!(": {}", escaped(name))),
    );
    let mut lines = vec![
        format!("# {}{name}", t!("sop.manual")),
        String::new(),
        t!("sop.manual_intro"),
        String::new(),
        format!("**{}**", t!("help.not_estop")),
        String::new(),
    ];
    for machine in &shop.machines {
        lines.extend([format!("## {}", escaped(&machine.name)), String::new()]);
        lines.extend(
            machine
                .about
                .iter()
                .flat_map(|about| [escaped(about), String::new()]),
        );
        lines.extend(
            machine
                .caution
                .iter()
                .flat_map(|caution| [format!("> **{}**", escaped(caution)), String::new()]),
        );
        if !machine.make_safe.is_empty() {
            lines.extend(safe_lines(&machine.make_safe));
        }
        lines.extend(
            shop.procedures
                .iter()
                .filter(|procedure| procedure.machine == machine.id)
                .flat_map(|procedure| procedure_lines(procedure, machine)),
        );
        let plans: Vec<&TaskPlan> = shop
            .schedules
            .iter()
            .filter(|plan| plan.machine == machine.id)
            .collect();
        if !plans.is_empty() {
            lines.extend(schedule_lines(&plans));
        }
    }
    lines.join("\n")
}

#[cfg(test)]
#[test]
fn sop_md_is_in_step_with_the_configuration() {
    assert!(
        markdown(&Shop::load(None, crate::app::KINDS.config)) == include_str!("../../SOP.md"),
        "run `cargo run -- sop export --built-in > SOP.md`"
    );
}
