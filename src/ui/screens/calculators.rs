//! The workshop calculators.

use crate::documents;
use crate::domain::calc::{Calculator, Input, InputKind, Typed};
use crate::ui::prelude::*;
use crate::ui::widgets::table;

/// The list of every kind of machine's calculators.
pub struct CalculatorsPage;

fn all_calculators(view: &View<'_>) -> Vec<Calculator> {
    view.machine_views
        .iter()
        .flat_map(|views| views.calculators())
        .collect()
}

impl Page for CalculatorsPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("calc.title")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Some(index) = view.chosen(0..all_calculators(view).len()) else {
            return Vec::new();
        };
        let typed = Typed::new();
        let open = Action::open(CalculatorPage { index, typed });
        vec![Command::enter(t!("key.open"), open)]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let rows = all_calculators(view)
            .iter()
            .map(|calculator| (Tone::Plain, vec![calculator.title.to_string()]))
            .collect();
        canvas.list(area, &table::headless(rows), "");
    }
}

/// One calculator's inputs and results.
struct CalculatorPage {
    /// In [`all_calculators`].
    index: usize,
    typed: Typed,
}

fn input_field(input: &Input, typed: Option<&String>) -> Field {
    let label = input.heading();
    match &input.kind {
        InputKind::Number { default, .. } => match (typed, default) {
            (_, None) => Field::filled(label, or_empty(typed)).hint(t!("calc.optional")),
            (Some(typed), Some(_)) => Field::filled(label, typed),
            (None, Some(usual)) => Field::filled(label, usual),
        },
        InputKind::Choice(options) => {
            let names = options.iter().map(|(_, name)| name);
            let chosen = typed.and_then(|typed| names.clone().position(|name| name.is(typed)));
            Field::choice(label, names, chosen.unwrap_or(0))
        }
    }
}

/// A usual value that was left as it stood does not count as typed.
fn read_inputs(inputs: &[Input], fields: &[Field]) -> Typed {
    let mut typed = Typed::new();
    for (input, field) in inputs.iter().zip(fields) {
        let text = field.text();
        let is_usual = match input.kind {
            InputKind::Number { default, .. } => {
                default.is_some_and(|usual| usual.to_string() == text)
            }
            InputKind::Choice(_) => false,
        };
        if !is_usual {
            typed.insert(input.key, text);
        }
    }
    typed
}

impl CalculatorPage {
    fn calculator(&self, view: &View<'_>) -> Calculator {
        all_calculators(view).swap_remove(self.index)
    }

    fn form(&self, view: &View<'_>) -> Form {
        let index = self.index;
        let calculator = self.calculator(view);
        let fields = calculator
            .inputs
            .iter()
            .map(|input| input_field(input, self.typed.get(input.key)))
            .collect();
        Form::with_fields(calculator.title.to_string(), fields, move |fields, _| {
            let typed = read_inputs(&calculator.inputs, fields);
            // Calculated here only so that a bad input stays in the form.
            calculator.calculate(&typed)?;
            Ok(Action::replace(Self { index, typed }))
        })
    }
}

impl Page for CalculatorPage {
    fn title(&self, view: &View<'_>) -> String {
        self.calculator(view).title.to_string()
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        vec![Command::enter(t!("key.change"), self.form(view))]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let calculator = self.calculator(view);
        let results = calculator.calculate(&self.typed).unwrap_or_default();
        let sheet = documents::calc::sheet(&calculator, &self.typed, &results);
        canvas.document(area, &sheet);
    }
}
