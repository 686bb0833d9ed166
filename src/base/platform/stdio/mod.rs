//! Standard input and output that stay safe when the terminal, or the process itself, freezes.

mod input;
mod output;

pub use self::input::{Chunk, TimedInput};
pub use self::output::OutputStream;
