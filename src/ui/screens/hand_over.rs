//! The summary for the next shift.

use crate::base::input;
use crate::documents::hand_over::document;
use crate::station::ShopRequest;
use crate::ui::export;
use crate::ui::prelude::*;

#[derive(Default)]
pub struct Shift {
    hours: Option<u32>,
}

impl Page for Shift {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.hand_over")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::HandOver { hours: self.hours })
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        let label = t!("shift.hours");
        let period = Form::new(&label, [Field::blank(&label)], |[hours], _| {
            Ok(Action::replace(Self {
                hours: hours.optional(input::whole)?,
            }))
        });
        vec![
            Command::new(
                'n',
                t!("shift.leave_note"),
                Form::single_field(
                    t!("shift.leave_note"),
                    t!("field.note"),
                    ShopRequest::NoteShift,
                ),
            ),
            Command::new('/', label, period),
            export::print(
                "hand-over".into(),
                Query::HandOver { hours: self.hours },
                document,
            ),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        view.answer()
            .into_iter()
            .for_each(|summary| canvas.document(area, &document(summary, view.render_context())));
    }
}
