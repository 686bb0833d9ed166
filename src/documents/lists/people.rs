//! Lists of operators and of their locks.

use super::Listed;
use crate::base::clock::minute;
use crate::documents::RenderContext;
use crate::domain::people::{Lock, Operator};

impl Listed for Lock {
    fn headings() -> Vec<String> {
        vec![
            t!("field.machine"),
            t!("field.by"),
            t!("field.since"),
            t!("field.reason"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        vec![
            self.machine.to_string(),
            self.holder.clone(),
            minute(self.since),
            self.reason.clone(),
        ]
    }
}

impl Listed for Operator {
    fn headings() -> Vec<String> {
        vec![t!("field.name"), t!("field.role"), t!("field.trained")]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        let machines: Vec<&str> = render
            .shop
            .machines
            .iter()
            .filter(|machine| self.may_operate(&machine.id))
            .map(|machine| machine.id.0.as_str())
            .collect();
        vec![
            self.name.clone(),
            self.role.label().to_string(),
            machines.join(", "),
        ]
    }
}
