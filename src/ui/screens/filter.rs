//! The part that every list's filter has: a machine and two dates.

use crate::base::error::Error;
use crate::domain::maintenance::dates;
use crate::records::Scope;
use crate::ui::page::ROWS_SHOWN;
use crate::ui::prelude::*;

const DATE_EXAMPLE: &str = "2026-12-31";

/// The same scope, limited to as many rows as a list on the screen holds.
pub fn on_screen(scope: &Scope) -> Scope {
    Scope {
        limit: Some(ROWS_SHOWN),
        ..scope.clone()
    }
}

/// Opens the filter's form. `make_page` makes the filtered page from the scope and the list's own fields.
pub fn command<const N: usize, P: Page + 'static>(
    scope: &Scope,
    own_fields: [Field; N],
    view: &View<'_>,
    make_page: impl Fn(Scope, &[Field; N]) -> Result<P, Error> + 'static,
) -> Command {
    let mut fields = Vec::from(own_fields);
    fields.extend([
        Field::machine_filter(scope.machine.as_ref(), view),
        Field::filled(t!("field.from"), or_empty(scope.from)).hint(DATE_EXAMPLE),
        Field::filled(t!("field.to"), or_empty(scope.to)).hint(DATE_EXAMPLE),
    ]);
    let form = Form::with_fields(t!("key.filter"), fields, move |fields, view| {
        let Some((own_fields, [machine, from, to])) = fields.split_first_chunk() else {
            return Ok(Action::NOTHING);
        };
        let scope = Scope {
            machine: machine.filtered_machine(view),
            from: from.optional(dates::parse)?,
            to: to.optional(dates::parse)?,
            limit: None,
        };
        Ok(Action::replace(make_page(scope, own_fields)?))
    });
    Command::form('/', form)
}

/// Says above a list that it does not show every row.
pub fn draw_note(is_filtered: bool, rows: usize, canvas: &mut Canvas<'_>, area: &mut Rect) {
    if rows == ROWS_SHOWN {
        canvas.paragraph(area, Tone::Quiet, t!("ui.newest", n = rows));
    } else if is_filtered {
        canvas.paragraph(area, Tone::Quiet, t!("ui.filtered"));
    }
}
