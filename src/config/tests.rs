//! Loading the built-in shop, and shops with files of their own.

use std::fs;
use std::path::{Path, PathBuf};

use super::*;
use crate::app::KINDS;
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;
use crate::domain::faults::{Code, Firmware, FullCode};

pub fn shop_with(files: &[(&str, &str)]) -> Shop {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        files::write(&folder.path().join(name), text.as_bytes()).unwrap();
    }
    Shop::load(Some(folder.path()), KINDS.config)
}

#[test]
fn the_built_in_shop_loads_whole() {
    let shop = Shop::load(None, KINDS.config);
    assert_eq!(shop.problems, []);
    assert_eq!(
        shop.machines
            .iter()
            .map(|machine| &machine.id.0)
            .collect::<Vec<_>>(),
        ["lathe", "saw", "tensile", "cnc", "drill"]
    );
    assert!(
        shop.machines
            .iter()
            .all(|machine| shop.procedure(machine.prestart.as_ref().unwrap()).is_ok())
    );
    assert_eq!(shop.settings, Settings::default());
}

#[test]
fn every_built_in_text_is_in_both_languages() {
    let shop = Shop::load(None, KINDS.config);
    let explanations = shop.catalogue.search("");
    let mut texts: Vec<&Text> = Vec::new();
    for procedure in &shop.procedures {
        texts.push(&procedure.title);
        texts.extend(&procedure.make_safe);
        for step in &procedure.steps {
            texts.push(&step.text);
            texts.extend(&step.hazard);
            texts.extend(&step.hint);
            texts.extend(&step.ppe);
        }
    }
    for plan in &shop.schedules {
        texts.push(&plan.title);
        texts.extend(&plan.checklist);
    }
    for machine in &shop.machines {
        texts.push(&machine.name);
        texts.extend(&machine.about);
        texts.extend(&machine.caution);
    }
    for known in &explanations {
        texts.extend([&known.name, &known.meaning, &known.clearing]);
        texts.extend(&known.causes);
        texts.extend(&known.remedies);
    }
    // A bare setting such as `$32=1.` is the same in both.
    texts.retain(|text| text.en == text.id && text.en.contains(' '));
    assert_eq!(texts, Vec::<&Text>::new());
}

#[test]
fn the_catalogue_has_every_drive_and_grbl_code_and_calls_the_rest_unknown() {
    let catalogue = Shop::load(None, KINDS.config).catalogue;
    let assigned: Vec<u16> = (1..=99)
        .filter(|number| catalogue.knows(&Code::drive_alarm(*number).into()))
        .collect();
    assert_eq!(assigned, (1..=23).chain(97..=99).collect::<Vec<_>>());
    assert!((1..=9).all(|number| catalogue.knows(&Code::grbl_alarm(number).into())));
    assert!(
        (1..=17)
            .chain(20..=38)
            .all(|number| catalogue.knows(&Code::grbl_error(number).into()))
    );
    assert!(
        catalogue
            .search("")
            .iter()
            .all(|known| !known.causes.is_empty() && !known.remedies.is_empty())
    );
    assert_eq!(catalogue.search("rle 6")[0].name.en, "Overload");
    assert_eq!(catalogue.search("ALE50")[0].name.en, "Unknown code");
    assert_eq!(catalogue.search("resistor rem")[0].code.as_str(), "ALE05");
}

#[test]
fn a_firmware_never_borrows_the_meaning_that_another_gives_a_number() {
    let catalogue = Shop::load(None, KINDS.config).catalogue;
    for (code, name) in [
        ("ALARM:10", "Second switch not found"),
        ("ALARM:10 (grblHAL)", "Emergency stop"),
        ("ALARM:10 (FluidNC)", "Spindle control failed"),
        ("ALARM:13 (FluidNC)", "Emergency stop"),
        ("ALARM:13", "Unknown code"),
        ("ALARM:19 (FluidNC)", "Unknown code"),
        ("ALARM:1 (FluidNC)", "Hard limit"),
        ("error:14 (grblHAL)", "Stored line too long"),
        ("error:14 (FluidNC)", "Line too long"),
        ("error:50 (FluidNC)", "Unknown code"),
    ] {
        let code = FullCode::parse(code).unwrap();
        assert_eq!(catalogue.name(&code).en, name, "{code}");
    }
}

#[test]
fn the_catalogue_has_the_codes_of_grblhal_and_fluidnc() {
    let catalogue = Shop::load(None, KINDS.config).catalogue;
    let grbl_hal = [1..=58, 60..=66, 70..=92, 253..=253];
    let fluid_nc = [1..=40, 60..=70, 80..=83, 90..=90, 100..=101, 110..=114];
    let more = [120..=120, 130..=130, 150..=152, 160..=162, 170..=181];
    for (firmware, alarms, errors) in [
        (Firmware::GrblHal, 1..=22, grbl_hal.to_vec()),
        (Firmware::FluidNc, 1..=18, [&fluid_nc[..], &more].concat()),
    ] {
        let errors = errors.into_iter().flatten().map(Code::grbl_error);
        for code in alarms.map(Code::grbl_alarm).chain(errors) {
            let code = FullCode::new(code, Some(firmware));
            assert!(catalogue.knows(&code), "{code}");
        }
    }
}

#[test]
fn a_shop_adds_replaces_and_switches_off_by_file_name() {
    let shop = shop_with(&[
        ("machines/drill.toml", "enabled = false"),
        (
            "machines/router.toml",
            "name = 'Router'\n[link]\nprotocol = 'GRBL'",
        ),
        (
            "faults/ours.toml",
            "[[fault]]\ncode = 'ale6'\nname = 'Ours'\nremedies = ['Oil it']",
        ),
    ]);
    assert_eq!(shop.problems, []);
    assert!(shop.machine(&"drill".into()).is_err() && shop.procedure("drill-operation").is_err());
    assert_eq!(shop.machine(&"router".into()).unwrap().large.len(), 3);
    assert_eq!(shop.catalogue.name(&Code::drive_alarm(6).into()).id, "Ours");
}

#[test]
fn a_broken_procedure_is_not_replaced_by_the_built_in_one() {
    let shop = shop_with(&[("procedures/saw-operation.toml", "title = ")]);
    assert!(
        shop.procedure("saw-operation")
            .unwrap_err()
            .describe()
            .en
            .contains("saw-operation.toml:1:")
    );
    assert!(shop.procedure("saw-inspection").is_ok());
}

fn paths_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

/// In a fixture, `#! words` marks a line that must be reported with those words. No other line may be.
#[test]
fn each_mistake_is_reported_at_its_line_with_its_remedy() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/invalid_configs");
    let problems = Shop::load(Some(&folder), KINDS.config).problems;
    let mut expected = 0;
    for path in paths_in(&folder)
        .iter()
        .flat_map(|section| paths_in(section))
    {
        for (index, line) in fs::read_to_string(&path).unwrap().lines().enumerate() {
            let Some((_, words)) = line.split_once("#! ") else {
                continue;
            };
            expected += 1;
            let is_expected = |problem: &Problem| {
                Path::new(&problem.file) == path
                    && problem.line == Some(index + 1)
                    && problem.cause.describe().en.contains(words)
            };
            assert!(problems.iter().any(is_expected), "{line}\n{problems:#?}");
        }
    }
    assert!(expected > 20);
    assert_eq!(problems.len(), expected, "{problems:#?}");
}
