//! Workshop calculators. Each is a list of inputs and a function, from which the console and `calc` are both made.

mod figures;
mod inputs;

pub use self::figures::{Calculation, Kilowatts, summary};
pub use self::inputs::{Input, InputKind, InputValues, Typed, choice, number};
use crate::base::error::Error;
use crate::base::i18n::Text;

/// One calculator, for the console and the command line alike.
pub struct Calculator {
    /// Its subcommand of `calc`.
    pub name: &'static str,
    pub title: Text,
    pub inputs: Vec<Input>,
    /// One answer for each case, such as each size of the step tool.
    pub calculate: fn(&InputValues) -> Result<Vec<Calculation>, Error>,
}

impl Calculator {
    /// Calculates from what a person typed.
    pub fn calculate(&self, typed: &Typed) -> Result<Vec<Calculation>, Error> {
        let mut given = InputValues::default();
        for input in &self.inputs {
            let text = typed.get(input.key).map_or("", |text| text.trim());
            if !text.is_empty() {
                input.parse_into(&mut given, text)?;
            }
        }
        self.calculate_from(given)
    }

    /// Calculates from values. Each must be in its input's range, and an absent one takes its default.
    pub fn calculate_from(&self, mut given: InputValues) -> Result<Vec<Calculation>, Error> {
        for input in &self.inputs {
            input.check_or_default(&mut given)?;
        }
        (self.calculate)(&given)
    }
}
