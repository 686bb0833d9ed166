//! From the answers in a procedure to the figures of a hole.

use std::sync::Arc;

use super::tool::hole_figures;
use crate::base::clock::{Stamp, at};
use crate::base::error::Error;
use crate::base::ids::RunId;
use crate::config::Shop;
use crate::config::tests::shop_with;
use crate::domain::calc::Calculation;
use crate::domain::sop::{Answer, Move, Procedure, Run, StepKind};
use crate::records::OpenRun;

/// The built-in procedure as `init` copied it into shops before options had values.
const WITHOUT_VALUES: &str = include_str!("operation-without-values.toml");

fn shop_with_operation(text: &str) -> Shop {
    shop_with(&[("procedures/drill-operation.toml", text)])
}

/// A shop whose procedure has these keys at the step that asks for the bit.
fn shop_with_bit_step(keys: &str) -> Shop {
    shop_with_operation(&format!(
        "machine = 'drill'\ntitle = 'Drill'\n\
        [[step]]\ntext = 'Bit'\ntool = 'bit'\n{keys}\n\
        [[step]]\ntext = 'Material'\ntool = 'material'\nkind = 'choice'\n\
        options = ['Mild steel', 'copper']\n\
        [[step]]\ntext = 'Thickness'\ntool = 'thickness'\nkind = 'number'\n\
        [[step]]\ntext = 'Figures'\ntool = 'drilling'\n"
    ))
}

fn shop_with_plain_option(words: &str) -> Shop {
    shop_with_bit_step(&format!("kind = 'choice'\noptions = ['{words}', '1 mm']"))
}

#[track_caller]
fn operation(shop: &Shop) -> Arc<Procedure> {
    shop.procedure("drill-operation").unwrap().clone()
}

/// Gives the answers in turn, and calculates from the run as it is read back from storage.
fn calculate(procedure: Arc<Procedure>, answers: &[&str]) -> Result<Vec<Calculation>, Error> {
    let now = at("2026-06-01 10:00");
    let started = Stamp {
        by: "operator-1".into(),
        at: now,
    };
    let mut run = Run::new(RunId(1), &procedure, procedure.revision(), started);
    let mut answers = answers.iter().peekable();
    while answers.peek().is_some() {
        let answer = match run.step(&procedure).unwrap().kind {
            StepKind::Confirm => Answer::Done,
            _ => Answer::Typed(answers.next().unwrap().to_string()),
        };
        let event = run.decide(&procedure, &Move::Answer(answer), now, None);
        run.apply(&procedure, &event.unwrap(), now);
    }
    let stored = serde_json::to_string(&OpenRun { run, procedure }).unwrap();
    hole_figures(&serde_json::from_str(&stored).unwrap())
}

#[track_caller]
fn diameter(shop: &Shop, bit: &str) -> f64 {
    let cases = calculate(operation(shop), &[bit, "1", "10"]).unwrap();
    assert_eq!(cases[0].figures[0].key, "diameter_mm");
    cases[0].figures[0].value
}

#[track_caller]
fn only_problem(shop: &Shop) -> String {
    assert_eq!(shop.problems.len(), 1, "{:#?}", shop.problems);
    shop.problems[0].to_string()
}

#[test]
fn an_option_s_values_count_and_its_words_do_not() {
    let shop = shop_with_bit_step(
        "kind = 'choice'\noption = [\n\
        { text = 'Next step up: no. 2 (3 mm)', value = 'twist', size_mm = 20 },\n\
        { text = 'The other', value = 'step', size_mm = 16 },\n]",
    );
    let is_step_tool = |bit| {
        let cases = calculate(operation(&shop), &[bit, "1", "10"]).unwrap();
        let figures = &cases[0].figures;
        figures.iter().any(|figure| figure.key == "unit_power_kw")
    };
    assert_eq!(diameter(&shop, "1"), 20.0);
    assert_eq!(diameter(&shop, "2"), 16.0);
    assert!(!is_step_tool("1"));
    assert!(is_step_tool("2"));
}

#[test]
fn an_option_with_wrong_or_missing_values_is_refused() {
    for (values, cure) in [
        ("value = 'spade', size_mm = 6", "twist, step"),
        ("value = 'twist'", "size_mm"),
        ("size_mm = 6", "twist, step"),
        ("value = 'twist', size_mm = 900", "0.1 to 200"),
    ] {
        let shop = shop_with_bit_step(&format!(
            "kind = 'choice'\noption = [{{ text = '6 mm', {values} }}, {{ text = '8 mm' }}]"
        ));
        let message = only_problem(&shop);
        assert!(message.contains(cure), "{message}");
    }
}

#[test]
fn an_option_without_values_gives_the_one_diameter_that_it_states() {
    for (words, expected) in [
        ("no. 2 (20 mm)", 20.0),
        ("#2, 20mm", 20.0),
        ("Twist drill, 10,5 mm", 10.5),
        ("Ø8.5 mm HSS", 8.5),
        ("Twist drill 13", 13.0),
        ("Twist drill,8 mm", 8.0),
        ("12 millimetres", 12.0),
    ] {
        let shop = shop_with_plain_option(words);
        assert_eq!(diameter(&shop, "1"), expected, "{words}");
    }
}

#[test]
fn an_option_without_values_is_refused_unless_its_diameter_is_certain() {
    for words in [
        "no. 2",
        "size 2",
        "2 cm",
        "M8",
        "3/8 in",
        "1 1/2 mm",
        "2 ½ mm",
        "6 x 100 mm",
        "16/25 mm",
        "Twist drill 8, 100 mm long",
        "Twist drill, a step up: 8 mm",
        "The big one",
        "no. 2, 100 mm long",
        "Centre drill with a 10 mm shank",
    ] {
        let message = only_problem(&shop_with_plain_option(words));
        for part in ["drill-operation.toml:7: ", words, "size_mm"] {
            assert!(message.contains(part), "{message}");
        }
    }
}

#[test]
fn an_unknown_material_is_refused_when_the_file_is_checked() {
    let shop = shop_with_operation(&WITHOUT_VALUES.replace("Alloy steel", "Cheese"));
    let message = only_problem(&shop);
    assert!(message.contains("Cheese") && message.contains("alloy-steel"));
}

#[test]
fn a_bit_may_be_typed_or_measured() {
    let typed = shop_with_bit_step("kind = 'text'");
    assert_eq!(diameter(&typed, "no. 2 (20 mm)"), 20.0);
    assert!(calculate(operation(&typed), &["no. 2", "1", "10"]).is_err());
    let measured = shop_with_bit_step("kind = 'number'\nunit = 'mm'");
    assert_eq!(diameter(&measured, "6,5"), 6.5);
}

#[test]
fn the_procedure_without_values_gives_the_same_figures_as_the_built_in_one() {
    let old = operation(&shop_with_operation(WITHOUT_VALUES));
    let built_in = operation(&shop_with(&[]));
    let choices = ["1", "2", "3", "4", "5", "6"];
    for bit in choices {
        for material in choices {
            let answers = [bit, material, "10"];
            assert_eq!(
                calculate(old.clone(), &answers).unwrap(),
                calculate(built_in.clone(), &answers).unwrap()
            );
        }
    }
}

/// The revision is a hash of the stored form.
#[test]
fn the_procedure_without_values_keeps_its_revision() {
    let old = operation(&shop_with_operation(WITHOUT_VALUES));
    assert_eq!(old.revision().0, "f23e47b78cbc");
}
