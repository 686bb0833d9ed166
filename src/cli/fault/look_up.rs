//! `fault explain` and `fault search`: looking codes up in the catalogue.

use serde_json::{Value, json};

use crate::base::i18n::Text;
use crate::cli::context::Context;
use crate::cli::output::CommandResult;
use crate::documents;
use crate::documents::lists::listing;
use crate::domain::faults::{Catalogue, Explanation, FullCode};

/// The catalogue, with the codes that were defined in the console where there is a shop.
fn full_catalogue(context: &mut Context) -> Catalogue {
    if context.home.data().is_dir() {
        // A remedy is still worth having when the records cannot be opened.
        let _ = context.load_defined_codes();
    }
    context.shop().catalogue.clone()
}

fn explanation_json(explanation: &Explanation, catalogue: &Catalogue) -> Value {
    let causes: Vec<&str> = explanation.causes.iter().map(Text::as_str).collect();
    let remedies: Vec<&str> = explanation.remedies.iter().map(Text::as_str).collect();
    json!({
        "code": explanation.code,
        "known": catalogue.knows(&explanation.full_code()),
        "name": explanation.name.as_str(),
        "meaning": explanation.meaning.as_str(),
        "priority": explanation.priority,
        "causes": causes,
        "remedies": remedies,
        "clearing": explanation.clearing.as_str(),
        "firmware": explanation.firmware,
    })
}

/// A code that names no firmware is also given its meanings on the others.
pub fn explain(code: &FullCode, context: &mut Context) -> CommandResult {
    let catalogue = full_catalogue(context);
    let explanation = catalogue.explain(code);
    let others = catalogue.other_meanings(code);
    let mut object = explanation_json(&explanation, &catalogue);
    object["other_firmwares"] = others
        .iter()
        .map(|other| explanation_json(other, &catalogue))
        .collect();

    let mut sections = Vec::new();
    if !others.is_empty() {
        sections.push(vec![t!("fault.depends_on_firmware", code = code)]);
    }
    if others.is_empty() || catalogue.knows(code) {
        sections.push(documents::fault::explanation(&explanation).text());
    }
    for other in &others {
        sections.push(documents::fault::explanation(other).text());
    }
    context.out.either(&object, sections.join(&String::new()))
}

pub fn search(words: &str, context: &mut Context) -> CommandResult {
    let catalogue = full_catalogue(context);
    let found = catalogue.search(words);
    if !context.out.json {
        let lines = listing(&found, context.render_context()).text();
        return context.out.lines(lines);
    }
    for explanation in &found {
        let object = explanation_json(explanation, &catalogue);
        context.out.object(&object)?;
    }
    Ok(())
}
