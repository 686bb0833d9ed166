//! Lists for people to read, the same in the console and on the command line.

mod faults;
mod history;
mod maintenance;
mod people;

use chrono::Datelike;

use super::{Listing, RenderContext, Tone};
use crate::base::clock::{self, Time};

/// A record that can be shown as one row of a list.
pub trait Listed {
    fn headings() -> Vec<String>;

    /// One for each heading.
    fn cells(&self, render: RenderContext<'_>) -> Vec<String>;

    fn tone(&self, _render: RenderContext<'_>) -> Tone {
        Tone::Plain
    }
}

/// One row for each item.
pub fn listing<'a, T: Listed + 'a>(
    items: impl IntoIterator<Item = &'a T>,
    render: RenderContext<'_>,
) -> Listing {
    let mut rows = Vec::new();
    for item in items {
        rows.push((item.tone(render), item.cells(render)));
    }
    Listing {
        headings: T::headings(),
        rows,
    }
}

/// A time for a list. This year's times leave out the year, to save room.
pub fn when(time: Time, render: RenderContext<'_>) -> String {
    if time.year() == render.now.year() {
        time.format("%m-%d %H:%M").to_string()
    } else {
        clock::minute(time)
    }
}
