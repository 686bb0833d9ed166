//! The tests that have been made, and analysing another machine's file.

use std::path::PathBuf;

use super::pull::{method_field, section_field};
use super::results::Results;
use crate::base::{input, tabular};
use crate::domain::specimen::{Method, Section};
use crate::machines::tensile::report::Analysed;
use crate::machines::tensile::rules::read::{self, Overrides};
use crate::machines::tensile::service::TensileQuery;
use crate::records::Scope;
use crate::records::machines::tensile::Test;
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::filter;

pub struct Tests(pub Scope);

fn analyse(path: PathBuf, _: &View<'_>) -> Action {
    let fields = [
        method_field(Method::Metal),
        section_field(None),
        Field::blank(format!("{}, mm", t!("field.gauge_length"))),
    ];
    let form = Form::new(
        path.file_name().unwrap_or_default().display().to_string(),
        fields,
        move |[method, section, length], _| {
            let (path, method, mut overrides) = (
                path.clone(),
                Method::ALL[method.index()],
                Overrides::default(),
            );
            overrides.sizes.before.area = section.optional(Section::parse)?.map(Section::area_mm2);
            overrides.sizes.before.length = length.optional(input::positive)?;
            let work = move || {
                Ok(Analysed::of_file(
                    &path,
                    read::read(&path, &tabular::read(&path, None)?, &overrides)?,
                    method,
                    None,
                ))
            };
            Ok(Action::work(work, |one, _| {
                Action::open(Results::of(vec![one], 0))
            }))
        },
    );
    form.with_paragraph(Tone::Quiet, t!("result.from_file"))
        .into()
}

impl Page for Tests {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.tests")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(TensileQuery::Tests(filter::on_screen(&self.0)).into())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let open = view
            .chosen(view.rows::<Test>())
            .map(|test| Command::enter(t!("pull.results"), Results::open(test.setup.id)));
        let picker = Picker::browse(
            view,
            &["csv", "tsv", "txt", "dat", "tra", "log", "xlsx"],
            analyse,
        );
        let others = [
            Command::new('f', t!("result.analyse"), picker),
            filter::command(&self.0, [], view, |scope, []| Ok(Self(scope))),
            export::rows::<Test>(TensileQuery::Tests(self.0.clone()).into()),
        ];
        open.into_iter().chain(others).collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        filter::draw_note(
            self.0.from.or(self.0.to).is_some(),
            view.rows::<Test>().len(),
            canvas,
            &mut area,
        );
        canvas.list(
            area,
            &listing(view.rows::<Test>(), view.render_context()),
            &t!("pull.none"),
        );
    }
}
