//! Lists by machine and day whose rows carry tags, so that a filter reads only what it will show.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::store::{IndexResult, Store};
use super::table::Table;
use crate::base::ids::MachineId;
use crate::base::input;

/// Where to look, and how much is wanted.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Scope {
    pub machine: Option<MachineId>,
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    pub limit: Option<usize>,
}

impl Scope {
    pub fn admits(&self, machine: &MachineId, day: NaiveDate) -> bool {
        self.machine.as_ref().is_none_or(|wanted| wanted == machine)
            && self.from.is_none_or(|from| day >= from)
            && self.to.is_none_or(|to| day <= to)
    }

    pub fn most(&self) -> usize {
        self.limit.unwrap_or(usize::MAX)
    }
}

/// A letter for the kind of tag, and its value.
pub fn tag(kind: char, value: &str) -> String {
    format!("{kind}{}", input::folded(value))
}

/// Neighbouring ids of one day share a row, because sled's memory and a scan's time go by the number of rows.
const IDS_PER_ROW: u64 = 64;

pub struct Listing(Table<Vec<(u64, Vec<String>)>>);

impl Listing {
    pub const fn new(letter: u8) -> Self {
        Self(Table::new(letter))
    }

    pub fn put(
        &self,
        store: &mut Store,
        machine: Option<&MachineId>,
        day: NaiveDate,
        id: u64,
        tags: Vec<String>,
    ) -> IndexResult<()> {
        let shelves = machine
            .map(|machine| machine.0.as_str())
            .into_iter()
            .chain([""]);
        for key in shelves.map(|shelf| (shelf, day, id / IDS_PER_ROW)) {
            let mut row = self.0.get(store, key)?.unwrap_or_default();
            match row.binary_search_by_key(&id, |(known, _)| *known) {
                Ok(place) => row[place].1.clone_from(&tags),
                Err(place) => row.insert(place, (id, tags.clone())),
            }
            self.0.put(store, key, &row)?;
        }
        Ok(())
    }

    /// The ids that have every tag, the newest first.
    pub fn ids<'a>(
        &self,
        store: &'a Store,
        scope: &'a Scope,
        wanted: &'a [String],
    ) -> impl Iterator<Item = IndexResult<u64>> + use<'a> {
        let shelf = scope.machine.as_ref().map_or("", |machine| &machine.0);
        let (from, to) = (
            scope.from.unwrap_or(NaiveDate::MIN),
            scope.to.unwrap_or(NaiveDate::MAX),
        );
        self.0
            .mentioning(store, (shelf, from), (shelf, to), wanted)
            .rev()
            .flat_map(|row| match row {
                Ok(row) => row
                    .into_iter()
                    .rev()
                    .filter(|(_, tags)| wanted.iter().all(|tag| tags.contains(tag)))
                    .map(|(id, _)| Ok(id))
                    .collect(),
                Err(broken) => vec![Err(broken)],
            })
    }

    /// The rows of `table` that the listing finds, up to the scope's limit.
    pub fn rows<T: Serialize + serde::de::DeserializeOwned>(
        &self,
        store: &Store,
        table: &Table<T>,
        scope: &Scope,
        wanted: &[String],
    ) -> IndexResult<Vec<T>> {
        self.ids(store, scope, wanted)
            .take(scope.most())
            .filter_map(|id| id.and_then(|id| table.get(store, id)).transpose())
            .collect()
    }
}
