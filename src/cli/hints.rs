//! The commands that resolve a refusal. The console offers the same remedies as pages and forms.

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::station::Refusal;
use crate::station::interlock::Block;

pub fn for_clock() -> Text {
    msg!("clock.cure")
}

fn for_block(machine: &MachineId, block: &Block) -> Option<Text> {
    let hint = match block {
        Block::Locked(lock) => msg!("block.cure_lock", holder = lock.holder, machine = machine),
        Block::Fault { id: Some(id), .. } => msg!("block.cure_fault", id = id),
        Block::Fault { id: None, .. } => return None,
        Block::Clock(_) => for_clock(),
        Block::FailedCheck { order, .. } => msg!("block.cure_order", id = order),
        Block::Overdue { task, .. } => msg!("block.cure_task", machine = machine, task = task),
        Block::Prestart { procedure } => msg!("block.cure_check", id = procedure),
    };
    Some(hint)
}

fn describe_blocks(machine: &MachineId, blocks: &[Block]) -> Text {
    let mut sentences = Vec::new();
    for block in blocks {
        sentences.push(block.describe());
        sentences.extend(for_block(machine, block));
    }
    let reasons = Text::join(&sentences, " ");
    msg!("block.refused", machine = machine, reasons = reasons)
}

/// A refusal that names the command to run after each of its reasons.
#[derive(Debug)]
pub struct RefusalWithHints(pub Refusal);

impl UserError for RefusalWithHints {
    fn code(&self) -> ErrorCode {
        self.0.code()
    }

    fn describe(&self) -> Text {
        let with_hint = |hint| Text::join(&[self.0.describe(), hint], " ");
        match &self.0 {
            Refusal::Blocked(machine, blocks) => describe_blocks(machine, blocks),
            Refusal::NeedsLock(machine) => with_hint(msg!("lock.cure", machine = machine)),
            Refusal::Role(_) => with_hint(msg!("access.cure_role")),
            refusal => refusal.describe(),
        }
    }
}
