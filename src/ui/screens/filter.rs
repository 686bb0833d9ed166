//! The part that every list's filter has: a machine and two dates.

use crate::base::error::Error;
use crate::domain::maintenance::dates;
use crate::records::Scope;
use crate::ui::page::ROWS_SHOWN;
use crate::ui::prelude::*;

pub fn on_screen(scope: &Scope) -> Scope {
    Scope {
        limit: Some(ROWS_SHOWN),
        ..scope.clone()
    }
}

/// `page` makes the filtered page from the scope and the list's own fields.
pub fn command<const N: usize, P: Page + 'static>(
    scope: &Scope,
    own: [Field; N],
    view: &View<'_>,
    page: impl Fn(Scope, &[Field; N]) -> Result<P, Error> + 'static,
) -> Command {
    let machines = &view.shop.machines;
    let chosen = machines
        .iter()
        .position(|machine| Some(&machine.id) == scope.machine.as_ref());
    let common = [
        Field::filter(
            t!("field.machine"),
            machines.iter().map(|machine| &machine.name),
            chosen,
        ),
        Field::filled(t!("field.from"), or_empty(scope.from)).hint("2026-12-31"),
        Field::filled(t!("field.to"), or_empty(scope.to)).hint("2026-12-31"),
    ];
    let title = t!("key.filter");
    let form = Form::of(
        &title,
        own.into_iter().chain(common).collect(),
        move |fields, view| {
            let Some((own, [machine, from, to])) = fields.split_first_chunk() else {
                return Ok(Action::NOTHING);
            };
            let machine = machine.among(&view.shop.machines).map(|machine| machine.id);
            let scope = Scope {
                machine,
                from: from.optional(dates::parse)?,
                to: to.optional(dates::parse)?,
                limit: None,
            };
            Ok(Action::replace(page(scope, own)?))
        },
    );
    Command::new('/', title, form)
}

pub fn draw_note(filtered: bool, rows: usize, canvas: &mut Canvas<'_>, area: &mut Rect) {
    if rows == ROWS_SHOWN {
        canvas.paragraph(area, Tone::Quiet, t!("ui.newest", n = rows));
    } else if filtered {
        canvas.paragraph(area, Tone::Quiet, t!("ui.filtered"));
    }
}
