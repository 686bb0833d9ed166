//! The tests that have been made, and analysing another machine's file.

use std::path::{Path, PathBuf};

use super::results::Results;
use super::specimen::{gauge_length_label, method_field, section_field};
use crate::base::files::Problem;
use crate::base::tabular;
use crate::domain::specimen::{Method, Section, parse_length};
use crate::machines::tensile::report::AnalysedSpecimen;
use crate::machines::tensile::rules::read::{self, Overrides};
use crate::machines::tensile::service::TensileQuery;
use crate::records::Scope;
use crate::records::machines::tensile::Test;
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::filter;

const FILE_EXTENSIONS: &[&str] = &["csv", "tsv", "txt", "dat", "tra", "log", "xlsx"];

/// The tab that lists the tests within a scope.
pub struct Tests(pub Scope);

impl Page for Tests {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.tests")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(TensileQuery::Tests(filter::on_screen(&self.0)).into())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(test) = view.chosen(view.rows::<Test>()) {
            let open = Results::open(test.setup.id);
            commands.push(Command::enter(t!("pull.results"), open));
        }
        let picker = Picker::browse(view, FILE_EXTENSIONS, ask_about_file);
        commands.extend([
            Command::new('f', t!("result.analyse"), picker),
            filter::command(&self.0, [], view, |scope, []| Ok(Self(scope))),
            export::rows::<Test>(TensileQuery::Tests(self.0.clone()).into()),
        ]);
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let tests = view.rows::<Test>();
        let is_filtered = self.0.from.is_some() || self.0.to.is_some();
        filter::draw_note(is_filtered, tests.len(), canvas, &mut area);
        let list = listing(tests, view.render_context());
        canvas.list(area, &list, &t!("pull.none"));
    }
}

/// Asks for the method and any sizes, then analyses the file in the background.
fn ask_about_file(path: PathBuf, _: &View<'_>) -> Action {
    let title = path.file_name().unwrap_or_default().display().to_string();
    let fields = [
        method_field(Method::Metal),
        section_field(None),
        Field::blank(gauge_length_label()),
    ];
    let form = Form::new(title, fields, move |[method, section, gauge_length], _| {
        let path = path.clone();
        let method = Method::ALL[method.index()];
        let mut overrides = Overrides::default();
        overrides.sizes.before.area = section.optional(Section::parse)?.map(Section::area);
        overrides.sizes.before.gauge_length = gauge_length.optional(parse_length)?;
        let work = move || Ok(analyse(&path, method, &overrides)?);
        Ok(Action::work(work, |specimen, _| {
            Action::open(Results::new(vec![specimen], 0))
        }))
    });
    let hint = t!("result.from_file");
    form.with_paragraph(Tone::Quiet, hint).into()
}

fn analyse(
    path: &Path,
    method: Method,
    overrides: &Overrides,
) -> Result<AnalysedSpecimen, Problem> {
    let recording = read::read(path, &tabular::read(path, None)?, overrides)?;
    Ok(AnalysedSpecimen::of_file(path, recording, method, None))
}
