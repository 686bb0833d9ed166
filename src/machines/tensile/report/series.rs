//! The report of a specimen or a series.

use super::{Analysed, Source, graphs};
use crate::base::input::{figure, rounded, significant};
use crate::documents::lists::{Listed, when};
use crate::documents::{Document, Listing, Part, RenderContext, Tone, or_empty};
use crate::machines::tensile::rules::fit::Spread;
use crate::machines::tensile::rules::{Quantity, Units};
use crate::records::machines::tensile::{Ending, Test};

const COMPARED: [(Quantity, &str); 6] = [
    (Quantity::MaxForce, "Fm"),
    (Quantity::Rm, "Rm"),
    (Quantity::Modulus, "E"),
    (Quantity::Rp02, "Rp0.2"),
    (Quantity::ReH, "ReH"),
    (Quantity::StrainAtBreak, "At"),
];

pub fn spread(all: &[Analysed], quantity: Quantity) -> Option<Spread> {
    Spread::of(
        all.iter()
            .filter(|one| one.left_out.is_none())
            .filter_map(|one| one.analysis.value(quantity)),
    )
}

/// The results, then what is absent and how they were found.
pub fn results(one: &Analysed, units: Units, render: RenderContext<'_>) -> Document {
    let (analysis, mut document) = (&one.analysis, Document::new(&one.name));
    let label = |quantity: Quantity| {
        if quantity == Quantity::Modulus && one.curve.from_grip_travel {
            t!("result.apparent")
        } else {
            quantity.label()
        }
    };
    let found = analysis.results.iter().filter_map(|(quantity, value)| {
        Some((
            label(*quantity),
            format!(
                "{} {}",
                quantity.digits(*value.as_ref().ok()?, units),
                quantity.unit(units).0
            ),
        ))
    });
    let (alarms, warnings): (Vec<_>, Vec<_>) = one
        .warnings()
        .into_iter()
        .partition(|(tone, _)| *tone == Tone::Alarm);
    alarms
        .into_iter()
        .for_each(|(tone, words)| document.paragraph(tone, words));
    one.left_out
        .iter()
        .for_each(|reason| document.paragraph(Tone::Warning, t!("pull.left_out", reason = reason)));
    document.facts(found);
    warnings
        .into_iter()
        .for_each(|(tone, words)| document.paragraph(tone, words));

    let mut absent: Vec<(String, Vec<String>)> = Vec::new();
    for (quantity, why) in analysis
        .results
        .iter()
        .filter_map(|(quantity, value)| Some((*quantity, value.as_ref().err()?.to_string())))
    {
        match absent.iter_mut().find(|(known, _)| *known == why) {
            Some((_, names)) => names.push(label(quantity)),
            None => absent.push((why, vec![label(quantity)])),
        }
    }
    document.items(
        t!("result.absent"),
        absent
            .iter()
            .map(|(why, names)| format!("{}: {why}.", names.join("; "))),
    );

    document.heading(t!("field.method"));
    let chooser = one.chosen_window.map(|_| {
        one.test()
            .and_then(|test| test.window.as_ref())
            .map_or_else(
                || t!("result.by_hand"),
                |(_, stamp)| format!("{} ({})", t!("result.by_hand"), stamp.by),
            )
    });
    let window = analysis.elastic.map(|elastic| {
        let [from, to] = [elastic.window.from_mpa, elastic.window.to_mpa]
            .map(|stress| Quantity::Rm.digits(stress, units));
        format!(
            "{} {}, n = {}, R² = {:.5} {}",
            t!("sop.between", min = from, max = to),
            units.stress().0,
            elastic.fit.points,
            elastic.fit.r_squared,
            or_empty(chooser)
        )
    });
    let geometry = one.curve.geometry;
    let facts = [
        (t!("field.method"), analysis.method.label().to_string()),
        (t!("result.window"), or_empty(window)),
        (
            t!("field.area"),
            or_empty(
                geometry
                    .area_mm2
                    .map(|area| format!("{} mm²", rounded(area, 4))),
            ),
        ),
        (
            t!("field.gauge_length"),
            or_empty(
                geometry
                    .gauge_length_mm
                    .map(|length| format!("{} mm", figure(length))),
            ),
        ),
    ];
    document.facts(facts.into_iter().chain(one.provenance(render)));
    analysis
        .notes
        .iter()
        .for_each(|note| document.paragraph(Tone::Quiet, note));
    if let Source::File(recording) = &one.source {
        let printed = recording.printed.iter().map(|printed| {
            format!(
                "{}: {} {}",
                printed.name,
                rounded(printed.value, 4),
                printed.unit
            )
        });
        document.items(t!("result.printed"), printed);
    }
    document
}

pub fn comparison(all: &[Analysed], units: Units) -> Listing {
    let columns: Vec<_> = COMPARED
        .into_iter()
        .filter(|(quantity, _)| {
            all.iter()
                .any(|one| one.analysis.value(*quantity).is_some())
        })
        .collect();
    let row = |tone: Tone, name: String, cell: &dyn Fn(Quantity) -> Option<String>| {
        (
            tone,
            [name]
                .into_iter()
                .chain(
                    columns
                        .iter()
                        .map(|(quantity, _)| cell(*quantity).unwrap_or_else(|| "-".into())),
                )
                .collect(),
        )
    };
    let specimen = |one: &Analysed| {
        let (tone, name) = one.left_out.as_ref().map_or_else(
            || (Tone::Plain, one.name.clone()),
            |reason| {
                (
                    Tone::Quiet,
                    format!("{} ({})", one.name, t!("pull.left_out", reason = reason)),
                )
            },
        );
        row(tone, name, &|quantity| {
            Some(quantity.digits(one.analysis.value(quantity)?, units))
        })
    };
    let summary = [
        row(Tone::Plain, t!("result.mean"), &|quantity| {
            Some(quantity.digits(spread(all, quantity)?.mean, units))
        }),
        row(Tone::Plain, t!("result.sd"), &|quantity| {
            Some(significant(
                spread(all, quantity)?.sd? * quantity.unit(units).1,
                3,
            ))
        }),
        row(Tone::Plain, "CV, %".into(), &|quantity| {
            Some(significant(spread(all, quantity)?.cv_pct()?, 2))
        }),
        row(Tone::Plain, "n".into(), &|quantity| {
            Some(spread(all, quantity)?.count.to_string())
        }),
    ];
    let headings = [t!("pull.specimen")]
        .into_iter()
        .chain(
            columns
                .iter()
                .map(|(quantity, name)| format!("{name}, {}", quantity.unit(units).0)),
        )
        .collect();
    Listing {
        headings,
        rows: all.iter().map(specimen).chain(summary).collect(),
    }
}

pub fn document(all: &[Analysed], units: Units, render: RenderContext<'_>) -> Document {
    let mut document = Document::new(t!("result.report"));
    if all.len() > 1 {
        document.table(t!("result.series"), comparison(all, units));
        document.parts.push(Part::Plot(graphs::overlay(all, units)));
    }
    for one in all {
        document.heading(&one.name);
        document
            .parts
            .push(Part::Plot(graphs::specimen(one, units, None)));
        document.parts.extend(
            graphs::yield_region(one)
                .map(|until| Part::Plot(graphs::specimen(one, units, Some(until)))),
        );
        document.parts.extend(results(one, units, render).parts);
    }
    document.paragraph(Tone::Quiet, t!("result.no_conformity"));
    document
}

impl Listed for Test {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("result.series"),
            "Fm, N".into(),
            t!("field.state"),
            t!("pull.specimen"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        let peak = or_empty(
            self.closing
                .as_ref()
                .map(|closing| significant(closing.peak_n, 4)),
        );
        vec![
            self.setup.id.to_string(),
            when(self.started.at, render),
            self.setup.run.to_string(),
            peak,
            self.ending().label().to_string(),
            self.setup.specimen.describe(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        match self.ending() {
            Ending::Incomplete => Tone::Warning,
            _ if self.left_out.is_some() => Tone::Quiet,
            _ => Tone::Plain,
        }
    }
}
