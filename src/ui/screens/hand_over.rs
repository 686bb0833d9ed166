//! The summary for the next shift.

use crate::base::input;
use crate::documents::hand_over;
use crate::station::ShopRequest;
use crate::ui::export;
use crate::ui::prelude::*;

/// What has happened in the last few hours, and what is still open.
#[derive(Default)]
pub struct HandOverPage {
    /// Nothing leaves the period to the station.
    hours: Option<u32>,
}

impl HandOverPage {
    fn summary_query(&self) -> Query {
        Query::HandOver { hours: self.hours }
    }
}

fn period_form() -> Form {
    let hours = Field::blank(t!("shift.hours"));
    Form::new(t!("shift.hours"), [hours], |[hours], _| {
        let hours = hours.optional(input::whole)?;
        Ok(Action::replace(HandOverPage { hours }))
    })
}

impl Page for HandOverPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.hand_over")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(self.summary_query())
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        let note_form = Form::single_field(
            t!("shift.leave_note"),
            t!("field.note"),
            ShopRequest::NoteShift,
        );
        vec![
            Command::form('n', note_form),
            Command::form('/', period_form()),
            export::print(
                "hand-over".into(),
                self.summary_query(),
                hand_over::document,
            ),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        if let Some(summary) = view.answer() {
            canvas.document(area, &hand_over::document(summary, view.render_context()));
        }
    }
}
