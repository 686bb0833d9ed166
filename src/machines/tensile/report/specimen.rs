//! The results of one specimen, as text.

use super::{AnalysedSpecimen, Source, calibration};
use crate::base::clock;
use crate::base::error::UserError;
use crate::base::input::{figure, rounded};
use crate::documents::{Document, RenderContext, Tone, or_empty};
use crate::machines::tensile::rules::analysis::Absence;
use crate::machines::tensile::rules::read::{PrintedResult, Recording, UsedColumn};
use crate::machines::tensile::rules::{Property, UnitSystem};
use crate::records::machines::tensile::{Compliance, Test};

/// A label and its value.
type Fact = (String, String);

/// The results, then what is absent, then how they were found.
pub fn results(
    specimen: &AnalysedSpecimen,
    units: UnitSystem,
    render: RenderContext<'_>,
) -> Document {
    let mut document = Document::new(&specimen.name);
    if let Some(alarm) = specimen.alarm() {
        document.paragraph(Tone::Alarm, alarm);
    }
    if let Some(reason) = &specimen.left_out {
        document.paragraph(Tone::Warning, t!("pull.left_out", reason = reason));
    }
    document.facts(found_results(specimen, units));
    for warning in specimen.warnings() {
        document.paragraph(Tone::Warning, warning);
    }
    document.items(t!("result.absent"), absent_results(specimen));

    document.heading(t!("field.method"));
    let mut facts = method_facts(specimen, units);
    facts.extend(match &specimen.source {
        Source::File(recording) => file_facts(recording),
        Source::Test(test) => test_facts(test, render),
    });
    document.facts(facts);
    for note in &specimen.analysis.notes {
        document.paragraph(Tone::Quiet, note);
    }
    if let Source::File(recording) = &specimen.source {
        let printed = recording.printed.iter().map(describe_printed);
        document.items(t!("result.printed"), printed);
    }
    document
}

fn label(specimen: &AnalysedSpecimen, property: Property) -> String {
    if property == Property::Modulus && specimen.curve.from_grip_travel {
        t!("result.apparent")
    } else {
        property.label()
    }
}

fn found_results(specimen: &AnalysedSpecimen, units: UnitSystem) -> Vec<Fact> {
    let mut facts = Vec::new();
    for (&property, &result) in &specimen.analysis.results {
        if let Ok(value) = result {
            let number = property.format(value, units);
            let unit = property.unit(units).name;
            facts.push((label(specimen, property), format!("{number} {unit}")));
        }
    }
    facts
}

/// One line for each reason, with all the results that it explains.
fn absent_results(specimen: &AnalysedSpecimen) -> Vec<String> {
    let mut groups: Vec<(Absence, Vec<String>)> = Vec::new();
    for (&property, &result) in &specimen.analysis.results {
        let Err(why) = result else {
            continue;
        };
        let label = label(specimen, property);
        match groups.iter_mut().find(|(reason, _)| *reason == why) {
            Some((_, labels)) => labels.push(label),
            None => groups.push((why, vec![label])),
        }
    }
    groups
        .iter()
        .map(|(why, labels)| format!("{}: {}.", labels.join("; "), why.describe()))
        .collect()
}

fn method_facts(specimen: &AnalysedSpecimen, units: UnitSystem) -> Vec<Fact> {
    let geometry = specimen.curve.geometry;
    let method = specimen.analysis.method.label().to_string();
    let window = describe_window(specimen, units);
    let area = geometry
        .area_mm2
        .map(|area| format!("{} mm²", area.rounded(4)));
    let gauge_length = geometry
        .gauge_length_mm
        .map(|length| format!("{} mm", figure(length.0)));
    vec![
        (t!("field.method"), method),
        (t!("result.window"), or_empty(window)),
        (t!("field.area"), or_empty(area)),
        (t!("field.gauge_length"), or_empty(gauge_length)),
    ]
}

fn describe_window(specimen: &AnalysedSpecimen, units: UnitSystem) -> Option<String> {
    let line = specimen.analysis.elastic?;
    let from = Property::Rm.format(line.window.from_mpa.0, units);
    let to = Property::Rm.format(line.window.to_mpa.0, units);
    Some(format!(
        "{} {}, n = {}, R² = {:.5} {}",
        t!("sop.between", min = from, max = to),
        units.stress().name,
        line.fit.points,
        line.fit.r_squared,
        who_chose_window(specimen)
    ))
}

/// Empty if the method chose it.
fn who_chose_window(specimen: &AnalysedSpecimen) -> String {
    if specimen.chosen_window.is_none() {
        return String::new();
    }
    match specimen.test().and_then(|test| test.window.as_ref()) {
        Some((_, stamp)) => format!("{} ({})", t!("result.by_hand"), stamp.by),
        None => t!("result.by_hand"),
    }
}

fn file_facts(recording: &Recording) -> Vec<Fact> {
    let describe = |column: &UsedColumn| format!("{} [{}]", column.name, column.unit.name);
    let deformation = recording.deformation_column.as_ref().map(describe);
    vec![
        (t!("curve.load_column"), describe(&recording.load_column)),
        (t!("curve.strain_column"), or_empty(deformation)),
    ]
}

fn test_facts(test: &Test, render: RenderContext<'_>) -> Vec<Fact> {
    let setup = &test.setup;
    let machine = render.shop.machine_name(&setup.machine);
    let identity = format!("{}, {machine}, {}", setup.id, test.ending().label());
    let started = format!("{} {}", clock::minute(test.started.at), test.started.by);
    let calibration = setup.calibration.as_ref().map(calibration::summary);
    let compliance = if setup.compliance_mm_per_kn > Compliance::ZERO {
        format!("{} mm/kN", figure(setup.compliance_mm_per_kn.0))
    } else {
        String::new()
    };
    vec![
        (t!("pull.specimen"), setup.specimen.describe()),
        (t!("pull.test"), identity),
        (t!("run.began"), started),
        (t!("calibration.title"), or_empty(calibration)),
        (t!("pull.tare"), format!("{} N", figure(setup.tare_n.0))),
        (t!("pull.compliance"), compliance),
    ]
}

fn describe_printed(printed: &PrintedResult) -> String {
    let value = rounded(printed.value, 4);
    format!("{}: {value} {}", printed.name, printed.unit)
}
