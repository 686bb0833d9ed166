//! The workshop calculators.

use crate::documents;
use crate::domain::calc::{Calculator, Input, Kind, Typed};
use crate::ui::prelude::*;

pub struct Calculators;

struct Sheet {
    which: usize,
    typed: Typed,
}

fn all(view: &View<'_>) -> Vec<Calculator> {
    view.views
        .iter()
        .flat_map(|views| views.calculators())
        .collect()
}

impl Page for Calculators {
    fn title(&self, _: &View<'_>) -> String {
        t!("calc.title")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let chosen = view.chosen(0..all(view).len()).map(|which| Sheet {
            which,
            typed: Typed::new(),
        });
        chosen
            .map(|sheet| Command::enter(t!("key.open"), Action::open(sheet)))
            .into_iter()
            .collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let rows = all(view)
            .iter()
            .map(|calculator| (Tone::Plain, vec![calculator.title.to_string()]))
            .collect();
        canvas.list(
            area,
            &Listing {
                headings: Vec::new(),
                rows,
            },
            "",
        );
    }
}

impl Sheet {
    fn field(&self, input: &Input) -> Field {
        let typed = self.typed.get(input.key);
        match &input.kind {
            Kind::Number {
                usual: Some(usual), ..
            } => Field::filled(
                input.heading(),
                typed.cloned().unwrap_or_else(|| usual.to_string()),
            ),
            Kind::Number { .. } => {
                Field::filled(input.heading(), or_empty(typed)).hint(t!("calc.optional"))
            }
            Kind::Choice(options) => {
                let chosen = options
                    .iter()
                    .position(|(_, name)| typed.is_some_and(|typed| name.is(typed)));
                Field::choice(
                    input.heading(),
                    options.iter().map(|(_, name)| name),
                    chosen.unwrap_or(0),
                )
            }
        }
    }

    fn form(&self, calculator: &Calculator) -> Form {
        let which = self.which;
        Form::of(
            &calculator.title,
            calculator
                .inputs
                .iter()
                .map(|input| self.field(input))
                .collect(),
            move |fields, view| {
                let calculator = &all(view)[which];
                let changed = |(input, text): &(&Input, String)| !matches!(input.kind, Kind::Number { usual: Some(usual), .. } if usual.to_string() == *text);
                let texts = calculator
                    .inputs
                    .iter()
                    .zip(fields.iter().map(Field::text))
                    .filter(changed);
                let typed = texts.map(|(input, text)| (input.key, text)).collect();
                calculator
                    .work(&typed)
                    .map(|_| Action::replace(Self { which, typed }))
            },
        )
    }
}

impl Page for Sheet {
    fn title(&self, view: &View<'_>) -> String {
        all(view)[self.which].title.to_string()
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        vec![Command::enter(
            t!("key.change"),
            self.form(&all(view)[self.which]),
        )]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let calculator = &all(view)[self.which];
        let cases = calculator.work(&self.typed).unwrap_or_default();
        canvas.document(
            area,
            &documents::calc::sheet(calculator, &self.typed, &cases),
        );
    }
}
