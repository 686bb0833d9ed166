//! The keys, and how a day goes.

use super::Screen;
use crate::ui::keys;
use crate::ui::prelude::*;

/// The only page of the Help screen.
pub struct HelpPage;

impl Page for HelpPage {
    fn title(&self, _: &View<'_>) -> String {
        Screen::Help.label()
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        vec![
            Command::new('L', t!("help.other_language"), Action::SwitchLanguage),
            Command::on(KeyCode::Esc, t!("key.back"), Action::Show(Screen::Overview)),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let mut document = Document::default();
        document.paragraph(Tone::Warning, t!("help.not_estop"));
        let meanings = [
            ("F12", t!("help.stop")),
            (&keys::name(KeyCode::Char(' ')), t!("help.space")),
            ("1-6  ← →", t!("help.screens")),
            ("Tab", t!("help.machine")),
            ("↑ ↓  Enter  Esc", t!("help.move")),
            ("r  a  m", t!("help.alarm")),
            ("u  U", t!("help.user")),
            ("L", "English / Bahasa Indonesia".into()),
            ("q", t!("key.quit")),
        ];
        document.facts(meanings.map(|(key, meaning)| (key.to_owned(), meaning)));
        document.items(
            t!("help.job"),
            [
                t!("help.job_start"),
                t!("help.job_keys"),
                t!("help.job_stale"),
            ],
        );
        if view.home.is_simulated() {
            document.items(t!("demo.mark"), [t!("demo.how_to_leave")]);
        }
        canvas.document(area, &document);
    }
}
