//! Each drive's commissioning, inputs and last alarms.

use super::parameters::ParametersPage;
use crate::documents::rig;
use crate::sop::Tool;
use crate::ui::canvas::take_top;
use crate::ui::prelude::*;
use crate::ui::screens::procedures;

pub struct Drives;

impl Page for Drives {
    fn title(&self, _: &View<'_>) -> String {
        t!("rig.drives")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let axis = view.machine.rig().ok().and_then(|settings| view.chosen(&settings.axes));
        let open = axis
            .map(|axis| Command::enter(t!("rig.parameters"), Action::open(ParametersPage::of(&axis.name))));
        open.into_iter().chain(procedures::with_tool(Tool::Commission, 'n', view)).collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let Ok(settings) = view.machine.rig() else { return };
        let row = |axis: &crate::drivers::asda::Axis| {
            let (tone, words) = rig::standing(axis, view.board.commission(&view.machine.id, &axis.name));
            (tone, vec![axis.name.clone(), words])
        };
        let listing = Listing { headings: Vec::new(), rows: settings.axes.iter().map(row).collect() };
        canvas.list(take_top(&mut area, listing.rows.len()), &listing, "");
        super::unguarded(view.machine, view)
            .into_iter()
            .for_each(|(tone, words)| canvas.say(&mut area, tone, words));
        let readings = view.links.readings(&view.machine.id);
        readings
            .and_then(|readings| readings.trouble)
            .into_iter()
            .for_each(|why| canvas.say(&mut area, Tone::Warning, why));
        view.chosen(&super::state(view).drives)
            .into_iter()
            .for_each(|state| canvas.put_document(&mut area, &rig::drive(state)));
    }
}
