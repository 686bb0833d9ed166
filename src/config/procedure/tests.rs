//! What `sop check` says of tools and options.

use std::fs;

use crate::app::KINDS;
use crate::base::files::Problem;
use crate::config::Shop;
use crate::config::tests::shop_with;

/// The line of a procedure's file on which [`with_step`] puts the step's first further key.
const STEP_LINE: usize = 5;

fn with_step(machine: &str, keys: &str) -> String {
    format!("machine = '{machine}'\ntitle = 'Trial'\n[[step]]\ntext = 'Step'\n{keys}\n")
}

fn problems_in_shop(text: &str) -> Vec<Problem> {
    shop_with(&[("procedures/trial.toml", text)]).problems
}

fn problems_as_file(shop: &Shop, text: &str) -> Vec<Problem> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trial.toml");
    fs::write(&path, text).unwrap();
    shop.check_procedure(&path)
}

/// The message of the only problem, which must be at this line of the file.
#[track_caller]
fn only_message(problems: &[Problem], line: usize) -> String {
    let [problem] = problems else {
        panic!("{problems:#?}");
    };
    let message = problem.to_string();
    assert!(
        message.contains(&format!("trial.toml:{line}: ")),
        "{message}"
    );
    message
}

#[test]
fn a_procedure_may_name_its_own_machine_s_tools_and_no_other() {
    let shop = Shop::load(None, KINDS.config);
    for kind in KINDS.config {
        let own_tools = kind.tools();
        let machine = shop.machine(&kind.id().into()).unwrap();
        assert_eq!(machine.tools, own_tools);
        for tool in KINDS.config.iter().flat_map(|other| other.tools()) {
            let text = with_step(kind.id(), &format!("tool = '{}'", tool.in_file()));
            let problems = problems_as_file(&shop, &text);
            if own_tools.contains(&tool) {
                assert_eq!(problems, []);
                continue;
            }
            let message = only_message(&problems, STEP_LINE);
            for own in &own_tools {
                assert!(message.contains(&own.in_file()), "{message}");
            }
        }
    }
}

#[test]
fn a_procedure_in_the_shop_with_another_machine_s_tool_is_left_out() {
    for kind in KINDS.config {
        for other in KINDS.config.iter().filter(|other| other.id() != kind.id()) {
            let tool = other.tools()[0].in_file();
            let text = with_step(kind.id(), &format!("tool = '{tool}'"));
            let shop = shop_with(&[("procedures/trial.toml", &text)]);
            let message = only_message(&shop.problems, STEP_LINE);
            assert!(message.contains(&kind.tools()[0].in_file()), "{message}");
            assert!(shop.procedure("trial").is_err());
        }
    }
}

#[test]
fn no_two_kinds_of_machine_have_a_tool_of_the_same_name() {
    let mut seen = Vec::new();
    for tool in KINDS.config.iter().flat_map(|kind| kind.tools()) {
        assert!(!seen.contains(&tool), "{tool:?}");
        seen.push(tool);
    }
}

#[test]
fn a_tool_that_takes_millimetres_refuses_another_unit() {
    for (machine, tool) in [("saw", "length"), ("drill", "thickness"), ("drill", "bit")] {
        let in_unit = |unit: &str| {
            let keys = format!("tool = '{tool}'\nkind = 'number'\nunit = '{unit}'");
            problems_in_shop(&with_step(machine, &keys))
        };
        for unit in ["mm", "MM", "millimetres", "milimeter"] {
            assert_eq!(in_unit(unit), []);
        }
        let message = only_message(&in_unit("cm"), STEP_LINE);
        assert!(message.contains("unit = \"mm\""), "{message}");
    }
}

#[test]
fn options_with_values_must_differ_in_their_words() {
    let keys = "kind = 'choice'\noption = [\n\
        { text = 'Drill', value = 'twist', size_mm = 6 },\n\
        { text = 'drill', value = 'twist', size_mm = 8 },\n]";
    let problems = problems_in_shop(&with_step("drill", keys));
    assert!(only_message(&problems, STEP_LINE + 3).contains("used twice"));
}

#[test]
fn options_are_given_in_one_way_only() {
    let keys = "options = ['a', 'b']\nkind = 'choice'\noption = [{ text = 'c' }, { text = 'd' }]";
    let problems = problems_in_shop(&with_step("drill", keys));
    assert!(only_message(&problems, STEP_LINE).contains("not both"));
}
