//! A document as one printable HTML file that needs nothing else. Every text is escaped.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Document, Listing, Part, RenderContext, Tone, svg};
use crate::base::clock;
use crate::base::i18n::Lang;

const VERSION: &str = env!("CARGO_PKG_VERSION");

const STYLE: &str = "\
    @page{margin:16mm}\
    body{font:10.5pt/1.4 system-ui,sans-serif;color:#111;background:#fff;\
        max-width:180mm;margin:2em auto;padding:0 1em}\
    h1{font-size:17pt;margin:.2em 0 .6em}\
    h2{font-size:12pt;margin:1.4em 0 .4em;break-after:avoid}\
    table{border-collapse:collapse}\
    .rows{width:100%;font-size:9.5pt}\
    tr,svg{break-inside:avoid}\
    th,td{text-align:left;vertical-align:top;padding:2pt 10pt 2pt 0;overflow-wrap:break-word}\
    .rows th{border-bottom:1.5px solid #111}\
    .rows td{border-bottom:1px solid #ccc}\
    .facts th{font-weight:400;color:#555}\
    .quiet,header,footer{color:#555}\
    footer{margin-top:2em;font-size:9pt}\
    svg{max-width:100%;height:auto}\
    .warning{color:#8a4b00;font-weight:600}\
    .alarm{color:#b00020;font-weight:700}\
    .simulated{border:2px solid #b00020;padding:.4em;text-align:center}";

fn class(tone: Tone) -> Option<&'static str> {
    match tone {
        Tone::Quiet => Some("quiet"),
        Tone::Plain => None,
        Tone::Warning => Some("warning"),
        Tone::Alarm => Some("alarm"),
    }
}

fn facts_markup(facts: &[(String, String)]) -> Markup {
    html! {
        table.facts {
            @for (name, value) in facts {
                tr { th { (name) } td { (value) } }
            }
        }
    }
}

fn listing_markup(listing: &Listing) -> Markup {
    html! {
        table.rows {
            thead {
                tr {
                    @for heading in &listing.headings { th { (heading) } }
                }
            }
            @for (tone, cells) in &listing.rows {
                tr class=[class(*tone)] {
                    @for cell in cells { td { (cell) } }
                }
            }
        }
    }
}

fn part_markup(part: &Part) -> Markup {
    match part {
        Part::Heading(heading) => html! { h2 { (heading) } },
        Part::Paragraph(tone, words) => html! { p class=[class(*tone)] { (words) } },
        Part::Facts(facts) => facts_markup(facts),
        Part::Items(items) => html! { ul { @for item in items { li { (item) } } } },
        Part::Table(listing) => listing_markup(listing),
        Part::Plot(plot) => PreEscaped(svg::render(plot).unwrap_or_default()),
    }
}

impl Document {
    pub fn html(&self, render: RenderContext<'_>) -> String {
        let page = html! {
            (DOCTYPE)
            html lang=(Lang::current().code()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width";
                    title { (self.title) }
                    style { (PreEscaped(STYLE)) }
                }
                body {
                    @if render.simulated { p.alarm.simulated { (t!("demo.document")) } }
                    @if let Some(name) = &render.shop.settings.name { header { (name) } }
                    h1 { (self.title) }
                    @for part in &self.parts { (part_markup(part)) }
                    footer { "Bengkel " (VERSION) " · " (clock::minute(render.now)) }
                }
            }
        };
        page.into_string() + "\n"
    }
}
