//! `SOP.md`: every procedure and schedule of the shop, for print.

use super::Tone;
use super::run::{about, added_mark, notes};
use crate::base::i18n::Text;
use crate::config::{Machine, Shop};
use crate::domain::maintenance::TaskPlan;
use crate::domain::sop::{Procedure, Step};

const MARKUP_CHARACTERS: &str = "\\`*_<>[]|#";

/// A shop's own words must not turn into markup.
fn escaped(text: impl ToString) -> String {
    let mut escaped = String::new();
    for character in text.to_string().chars() {
        if MARKUP_CHARACTERS.contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// The lines of the manual so far.
#[derive(Default)]
struct Manual {
    lines: Vec<String>,
}

impl Manual {
    fn line(&mut self, line: String) {
        self.lines.push(line);
    }

    fn blank_line(&mut self) {
        self.lines.push(String::new());
    }

    fn paragraph(&mut self, text: String) {
        self.line(text);
        self.blank_line();
    }

    fn table_row(&mut self, cells: [String; 3]) {
        self.line(format!("| {} |", cells.join(" | ")));
    }

    fn machine(&mut self, machine: &Machine, shop: &Shop) {
        self.paragraph(format!("## {}", escaped(&machine.name)));
        if let Some(about) = &machine.about {
            self.paragraph(escaped(about));
        }
        if let Some(caution) = &machine.caution {
            self.paragraph(format!("> **{}**", escaped(caution)));
        }
        if !machine.make_safe.is_empty() {
            self.make_safe(&machine.make_safe);
        }
        for procedure in &shop.procedures {
            if procedure.machine == machine.id {
                self.procedure(procedure, machine);
            }
        }
        let plans: Vec<&TaskPlan> = shop
            .schedules
            .iter()
            .filter(|plan| plan.machine == machine.id)
            .collect();
        if !plans.is_empty() {
            self.schedule(&plans);
        }
    }

    fn procedure(&mut self, procedure: &Procedure, machine: &Machine) {
        self.paragraph(format!("### {}", escaped(&procedure.title)));
        self.paragraph(format!("*{}*", escaped(about(procedure))));
        if let Some(summary) = &procedure.summary {
            self.paragraph(escaped(summary));
        }
        for (index, step) in procedure.steps.iter().enumerate() {
            self.step(index + 1, step);
        }
        self.blank_line();
        if procedure.make_safe != machine.make_safe {
            self.make_safe(&procedure.make_safe);
        }
    }

    fn step(&mut self, number: usize, step: &Step) {
        let label = format!("{number}. ");
        let text = escaped(&step.text);
        self.line(format!("{label}{text}{}", added_mark(step)));
        let indent = " ".repeat(label.len());
        for (tone, note) in notes(step) {
            let emphasis = if tone == Tone::Warning { "**" } else { "" };
            self.line(format!("{indent}- {emphasis}{}{emphasis}", escaped(note)));
        }
    }

    fn make_safe(&mut self, instructions: &[Text]) {
        self.paragraph(format!("**{}:**", t!("sop.make_safe")));
        for instruction in instructions {
            self.line(format!("- {}", escaped(instruction)));
        }
        self.blank_line();
    }

    fn schedule(&mut self, plans: &[&TaskPlan]) {
        self.paragraph(format!("### {}", t!("sop.schedule")));
        self.table_row([t!("field.task"), t!("field.every"), t!("field.note")]);
        self.line("|---|---|---|".into());
        for plan in plans {
            let schedule = plan.schedule.to_string();
            self.table_row([escaped(&plan.title), schedule, task_notes(plan)]);
        }
        self.blank_line();
    }
}

fn task_notes(plan: &TaskPlan) -> String {
    let mut notes = Vec::new();
    if plan.critical {
        notes.push(t!("task.critical"));
    }
    if plan.power_off {
        notes.push(t!("sop.needs_lock"));
    }
    if plan.added {
        notes.push(t!("sop.added"));
    }
    notes.join(", ")
}

pub fn markdown(shop: &Shop) -> String {
    let title = match &shop.settings.name {
        Some(name) => format!("# {}: {}", t!("sop.manual"), escaped(name)),
        None => format!("# {}", t!("sop.manual")),
    };
    let mut manual = Manual::default();
    manual.paragraph(title);
    manual.paragraph(t!("sop.manual_intro"));
    manual.paragraph(format!("**{}**", t!("help.not_estop")));
    for machine in &shop.machines {
        manual.machine(machine, shop);
    }
    manual.lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::KINDS;

    #[test]
    fn sop_md_is_in_step_with_the_configuration() {
        assert!(
            markdown(&Shop::load(None, KINDS.config)) == include_str!("../../SOP.md"),
            "run `cargo run -- sop export --built-in > SOP.md`"
        );
    }
}
