//! The commands that cure a refusal. The console leads to the same cures with its pages and forms.

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::station::Refusal;
use crate::station::interlock::Block;

pub fn for_clock() -> Text {
    msg!("clock.cure")
}

fn for_block(machine: &MachineId, block: &Block) -> Option<Text> {
    Some(match block {
        Block::Locked(lock) => msg!("block.cure_lock", holder = lock.holder, machine = machine),
        Block::Fault { id: Some(id), .. } => msg!("block.cure_fault", id = id),
        Block::Fault { id: None, .. } => return None,
        Block::Clock(_) => for_clock(),
        Block::FailedCheck { order, .. } => msg!("block.cure_order", id = order),
        Block::Overdue { task, .. } => msg!("block.cure_task", machine = machine, task = task),
        Block::Prestart { procedure } => msg!("block.cure_check", id = procedure),
    })
}

/// A refusal, told with what to do after each of its reasons.
#[derive(Debug)]
pub struct Refused(pub Refusal);

impl UserError for Refused {
    fn code(&self) -> ErrorCode {
        self.0.code()
    }

    fn describe(&self) -> Text {
        let hint = match &self.0 {
            Refusal::Blocked(machine, blocks) => {
                let mut sentences = Vec::new();
                for block in blocks {
                    sentences.push(block.describe());
                    sentences.extend(for_block(machine, block));
                }
                return msg!(
                    "block.refused",
                    machine = machine,
                    reasons = Text::join(&sentences, " ")
                );
            }
            Refusal::NeedsLock(machine) => msg!("lock.cure", machine = machine),
            Refusal::Role(_) => msg!("access.cure_role"),
            refusal => return refusal.describe(),
        };
        Text::join(&[self.0.describe(), hint], " ")
    }
}
