//! The results of a specimen with its curve, and of its series.

mod changes;

use std::rc::Rc;
use std::slice;

use crate::base::ids::TestId;
use crate::machines::tensile::report::specimen::results;
use crate::machines::tensile::report::{AnalysedSpecimen, graphs, series, tables};
use crate::machines::tensile::rules::UnitSystem;
use crate::machines::tensile::rules::pull::Pull;
use crate::machines::tensile::service::TensileQuery;
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::widgets::table;

/// The zoom goes from this share of the yield region to this many times it.
const CLOSEST_ZOOM: f64 = 1.0 / 16.0;
const WIDEST_ZOOM: f64 = 8.0;
const MAX_TEXT_COLUMNS: u16 = 56;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Specimen,
    Series,
}

/// The page of results. Each command replaces it with a changed copy.
#[derive(Clone)]
pub struct Results {
    specimens: Rc<Vec<AnalysedSpecimen>>,
    chosen: usize,
    mode: Mode,
    units: UnitSystem,
    /// The strain up to which the curve is shown, if not all of it is.
    max_strain_pct: Option<f64>,
    /// The chosen specimen with a window that has been moved and not yet recorded.
    preview: Option<Rc<AnalysedSpecimen>>,
}

impl Results {
    pub fn new(specimens: Vec<AnalysedSpecimen>, chosen: usize) -> Self {
        Self {
            specimens: specimens.into(),
            chosen,
            mode: Mode::Specimen,
            units: UnitSystem::Si,
            max_strain_pct: None,
            preview: None,
        }
    }

    /// Opens a recorded test, with the rest of its series behind it.
    pub fn open(test: TestId) -> Action {
        Self::fetch(test, Action::open)
    }

    fn fetch(test: TestId, show: impl Fn(Self) -> Action + 'static) -> Action {
        Action::ask_then(TensileQuery::SeriesOf(test), move |pulls: &Vec<Pull>, _| {
            let mut actions = Vec::new();
            let mut specimens = Vec::new();
            for pull in pulls {
                match AnalysedSpecimen::of_pull(pull) {
                    Ok(specimen) => specimens.push(specimen),
                    Err(error) => actions.push(Action::Notice(Tone::Alarm, error.describe())),
                }
            }
            let is_wanted = |specimen: &AnalysedSpecimen| {
                specimen.test().is_some_and(|own| own.setup.id == test)
            };
            if let Some(chosen) = specimens.iter().position(is_wanted) {
                actions.push(show(Self::new(specimens, chosen)));
            }
            Action::All(actions)
        })
    }

    /// The specimen on show.
    fn specimen(&self) -> &AnalysedSpecimen {
        match &self.preview {
            Some(preview) => preview,
            None => &self.specimens[self.chosen],
        }
    }

    /// Replaces this page with a copy that `edit` has changed.
    fn replace_with(&self, edit: impl FnOnce(&mut Self)) -> Action {
        let mut page = self.clone();
        edit(&mut page);
        Action::replace(page)
    }

    fn zoom_commands(&self) -> Vec<Command> {
        let Some(region) = graphs::yield_region_pct(self.specimen()) else {
            return Vec::new();
        };
        let closer = match self.max_strain_pct {
            Some(max) => (max / 2.0).max(region * CLOSEST_ZOOM),
            None => region,
        };
        let doubled = self.max_strain_pct.map(|max| max * 2.0);
        let wider = doubled.filter(|&max| max <= region * WIDEST_ZOOM);
        let zoom_in = self.replace_with(|page| page.max_strain_pct = Some(closer));
        let zoom_out = self.replace_with(|page| page.max_strain_pct = wider);
        vec![
            Command::new('+', t!("result.zoom"), zoom_in),
            Command::new('-', "", zoom_out),
        ]
    }

    fn series_commands(&self) -> [Command; 2] {
        let next = self.replace_with(|page| {
            page.chosen = (page.chosen + 1) % page.specimens.len();
            page.mode = Mode::Specimen;
        });
        let (other_mode, label) = match self.mode {
            Mode::Specimen => (Mode::Series, t!("result.series")),
            Mode::Series => (Mode::Specimen, t!("pull.specimen")),
        };
        [
            Command::new('n', t!("result.next"), next),
            Command::new('s', label, self.replace_with(|page| page.mode = other_mode)),
        ]
    }

    fn units_command(&self) -> Command {
        let units = self.units.other();
        let switch = self.replace_with(|page| page.units = units);
        Command::new('k', units.force().name, switch)
    }

    fn export_command(&self) -> Command {
        let page = self.clone();
        export::command(&["html", "xlsx", "csv"], move |extension, view| {
            let render = view.render_context();
            let specimens = match page.mode {
                Mode::Specimen => slice::from_ref(page.specimen()),
                Mode::Series => &page.specimens[..],
            };
            if extension == "html" {
                let document = series::document(specimens, page.units, render);
                export::html("tensile", &document, view)
            } else {
                let workbook = tables::workbook(specimens, render);
                export::tables("tensile", extension, workbook, view)
            }
        })
    }

    fn draw_series(&self, canvas: &mut Canvas<'_>, mut area: Rect) {
        let comparison = series::comparison(&self.specimens, self.units);
        let lines = table::in_full(&comparison, area.width);
        canvas.put(&mut area, lines);
        canvas.plot(area, &graphs::overlay(&self.specimens, self.units));
    }

    fn draw_specimen(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let text_width = (area.width / 2).min(MAX_TEXT_COLUMNS);
        let layout = Layout::horizontal([Fill(1), Length(text_width)]).spacing(1);
        let [left, right] = layout.areas(area);
        let specimen = self.specimen();
        let plot = graphs::annotated(specimen, self.units, self.max_strain_pct);
        canvas.plot(left, &plot);
        canvas.document(right, &results(specimen, self.units, view.render_context()));
    }
}

impl Page for Results {
    fn title(&self, _: &View<'_>) -> String {
        match self.mode {
            Mode::Series => t!("result.series"),
            Mode::Specimen => {
                let name = &self.specimen().name;
                format!("{name} ({}/{})", self.chosen + 1, self.specimens.len())
            }
        }
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if self.preview.is_some() {
            commands.extend(self.preview_commands());
            commands.extend(self.window_commands());
            return commands;
        }
        if self.mode == Mode::Specimen {
            commands.extend(self.window_commands());
            commands.extend(self.zoom_commands());
            commands.push(self.pieces_command());
            commands.push(self.leave_out_command());
        }
        if self.specimens.len() > 1 {
            commands.extend(self.series_commands());
        }
        commands.push(self.units_command());
        commands.push(self.export_command());
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        match self.mode {
            Mode::Specimen => self.draw_specimen(view, canvas, area),
            Mode::Series => self.draw_series(canvas, area),
        }
    }
}
