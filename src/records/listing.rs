//! Lists by machine and day whose rows carry tags, so that a filter reads only what it will show.

use chrono::NaiveDate;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::store::{IndexResult, Store};
use super::table::Table;
use crate::base::ids::MachineId;

/// Where to look, and how much is wanted.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Scope {
    pub machine: Option<MachineId>,
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    pub limit: Option<usize>,
}

impl Scope {
    pub fn contains(&self, machine: &MachineId, day: NaiveDate) -> bool {
        self.machine.as_ref().is_none_or(|wanted| wanted == machine)
            && self.from.is_none_or(|from| day >= from)
            && self.to.is_none_or(|to| day <= to)
    }

    pub fn max_rows(&self) -> usize {
        self.limit.unwrap_or(usize::MAX)
    }
}

/// Neighbouring ids of one day share a row, because sled's memory and a scan's time go by the number of rows.
const IDS_PER_ROW: u64 = 64;
/// In the place of a machine's name: the list of the whole shop.
const ALL_MACHINES: &str = "";

/// An id and its tags.
#[derive(Serialize, Deserialize)]
struct TaggedId(u64, Vec<String>);

/// The ids of another table's rows, by machine and day.
pub struct Listing(Table<Vec<TaggedId>>);

impl Listing {
    pub const fn new(letter: u8) -> Self {
        Self(Table::new(letter))
    }

    /// Lists the id for its machine and for the whole shop. If it is listed, its tags are replaced.
    pub fn put(
        &self,
        store: &mut Store,
        machine: Option<&MachineId>,
        day: NaiveDate,
        id: u64,
        tags: Vec<String>,
    ) -> IndexResult<()> {
        if let Some(machine) = machine {
            self.put_in_list(store, &machine.0, day, id, tags.clone())?;
        }
        self.put_in_list(store, ALL_MACHINES, day, id, tags)
    }

    fn put_in_list(
        &self,
        store: &mut Store,
        list: &str,
        day: NaiveDate,
        id: u64,
        tags: Vec<String>,
    ) -> IndexResult<()> {
        let key = (list, day, id / IDS_PER_ROW);
        let mut row = self.0.get(store, key)?.unwrap_or_default();
        match row.binary_search_by_key(&id, |TaggedId(listed, _)| *listed) {
            Ok(index) => row[index] = TaggedId(id, tags),
            Err(index) => row.insert(index, TaggedId(id, tags)),
        }
        self.0.put(store, key, &row)
    }

    /// The ids that have every wanted tag, the newest first.
    pub fn ids<'a>(
        &self,
        store: &'a Store,
        scope: &'a Scope,
        wanted: &'a [String],
    ) -> impl Iterator<Item = IndexResult<u64>> + use<'a> {
        let list = match &scope.machine {
            Some(machine) => machine.0.as_str(),
            None => ALL_MACHINES,
        };
        let first = (list, scope.from.unwrap_or(NaiveDate::MIN));
        let last = (list, scope.to.unwrap_or(NaiveDate::MAX));
        let rows = self.0.between_containing(store, first, last, wanted);
        rows.rev().flat_map(|row| match row {
            Ok(row) => ids_with_tags(&row, wanted).map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    /// The rows of `table` that the listing finds, up to the scope's limit.
    pub fn rows<T: Serialize + DeserializeOwned>(
        &self,
        store: &Store,
        table: &Table<T>,
        scope: &Scope,
        wanted: &[String],
    ) -> IndexResult<Vec<T>> {
        let ids = self.ids(store, scope, wanted).take(scope.max_rows());
        table.get_each(store, ids.collect::<IndexResult<Vec<u64>>>()?)
    }
}

/// The last first.
fn ids_with_tags(row: &[TaggedId], wanted: &[String]) -> impl Iterator<Item = u64> {
    row.iter()
        .rev()
        .filter(|TaggedId(_, tags)| wanted.iter().all(|tag| tags.contains(tag)))
        .map(|TaggedId(id, _)| *id)
}
