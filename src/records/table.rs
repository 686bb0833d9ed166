//! Typed tables in one sled tree, told apart by the first byte of the key.

use std::marker::PhantomData;

use chrono::{Datelike, NaiveDate};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::store::{IndexError, IndexResult, Store};
use crate::base::ids::MachineId;

/// A key, or the first parts of one. The bytes sort as the parts do.
pub trait Key {
    fn write(&self, bytes: &mut Vec<u8>);
}

impl Key for () {
    fn write(&self, _: &mut Vec<u8>) {}
}

impl Key for u64 {
    fn write(&self, bytes: &mut Vec<u8>) {
        // The length first, which keeps small numbers short and in order.
        let zero_bytes = self.leading_zeros() as usize / 8;
        bytes.push(8 - zero_bytes as u8);
        bytes.extend(&self.to_be_bytes()[zero_bytes..]);
    }
}

impl Key for str {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_lowercase().bytes());
        // The end is marked, so that `saw` is no prefix of `saw-2`.
        bytes.push(0);
    }
}

impl Key for String {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.as_str().write(bytes);
    }
}

impl Key for MachineId {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.0.write(bytes);
    }
}

impl Key for NaiveDate {
    fn write(&self, bytes: &mut Vec<u8>) {
        let days = u64::try_from(self.num_days_from_ce()).unwrap_or(0);
        days.write(bytes);
    }
}

impl<K: Key + ?Sized> Key for &K {
    fn write(&self, bytes: &mut Vec<u8>) {
        (**self).write(bytes);
    }
}

macro_rules! tuple_keys {
    ($(($($part:ident $place:tt),+))+) => {$(
        impl<$($part: Key),+> Key for ($($part,)+) {
            fn write(&self, bytes: &mut Vec<u8>) {
                $(self.$place.write(bytes);)+
            }
        }
    )+};
}

tuple_keys!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

/// Rows of one type, stored as JSON.
pub struct Table<T> {
    /// The first byte of each key.
    letter: u8,
    row: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Table<T> {
    pub const fn new(letter: u8) -> Self {
        Self {
            letter,
            row: PhantomData,
        }
    }

    fn key(&self, key: impl Key) -> Vec<u8> {
        let mut bytes = vec![self.letter];
        key.write(&mut bytes);
        bytes
    }

    /// No part of a key begins with 0xFF, so this sorts after every key with the prefix.
    fn key_after(&self, prefix: impl Key) -> Vec<u8> {
        let mut bytes = self.key(prefix);
        bytes.push(0xFF);
        bytes
    }

    pub fn get(&self, store: &Store, key: impl Key) -> IndexResult<Option<T>> {
        match store.get(&self.key(key))? {
            Some(row) => Ok(Some(serde_json::from_slice(&row)?)),
            None => Ok(None),
        }
    }

    /// The rows of those ids that have one.
    pub fn get_each(
        &self,
        store: &Store,
        ids: impl IntoIterator<Item = u64>,
    ) -> IndexResult<Vec<T>> {
        let mut rows = Vec::new();
        for id in ids {
            if let Some(row) = self.get(store, id)? {
                rows.push(row);
            }
        }
        Ok(rows)
    }

    pub fn put(&self, store: &mut Store, key: impl Key, row: &T) -> IndexResult<()> {
        store.insert(self.key(key), serde_json::to_vec(row)?);
        Ok(())
    }

    pub fn remove(&self, store: &mut Store, key: impl Key) {
        store.remove(self.key(key));
    }

    /// Puts the row if it is wanted, and removes it if not.
    pub fn put_if(
        &self,
        wanted: bool,
        store: &mut Store,
        key: impl Key,
        row: &T,
    ) -> IndexResult<()> {
        if wanted {
            return self.put(store, key, row);
        }
        self.remove(store, key);
        Ok(())
    }

    /// Gives the row as it is afterwards, or `None` if there is none.
    pub fn update(
        &self,
        store: &mut Store,
        key: impl Key,
        change: impl FnOnce(&mut T),
    ) -> IndexResult<Option<T>> {
        let Some(mut row) = self.get(store, &key)? else {
            return Ok(None);
        };
        change(&mut row);
        self.put(store, key, &row)?;
        Ok(Some(row))
    }

    /// Every row with the prefix, committed or not.
    pub fn all(&self, store: &Store, prefix: impl Key) -> IndexResult<Vec<T>> {
        let rows = store.values(self.key(&prefix), self.key_after(&prefix))?;
        rows.iter()
            .map(|row| Ok(serde_json::from_slice(row)?))
            .collect()
    }

    /// Like [`Self::between`], but a row that lacks one of the words is skipped without being parsed.
    pub fn between_containing<'s, A: Key, B: Key>(
        &self,
        store: &'s Store,
        first: A,
        last: B,
        words: &[String],
    ) -> impl DoubleEndedIterator<Item = IndexResult<T>> + use<'s, T, A, B> {
        let quoted: Vec<String> = words
            .iter()
            .filter_map(|word| serde_json::to_string(word).ok())
            .collect();
        let rows = store.scan(self.key(first), self.key_after(last));
        rows.filter_map(move |row| match row {
            Ok((_, json)) if lacks_any(&json, &quoted) => None,
            Ok((_, json)) => Some(serde_json::from_slice(&json).map_err(IndexError::from)),
            Err(error) => Some(Err(error.into())),
        })
    }

    /// The committed rows from one key prefix to another, both included.
    pub fn between<'s, A: Key, B: Key>(
        &self,
        store: &'s Store,
        first: A,
        last: B,
    ) -> impl DoubleEndedIterator<Item = IndexResult<T>> + use<'s, T, A, B> {
        self.between_containing(store, first, last, &[])
    }

    /// Up to `count` committed rows with the prefix, the last first.
    pub fn newest(&self, store: &Store, prefix: impl Key, count: usize) -> IndexResult<Vec<T>> {
        self.between(store, &prefix, &prefix)
            .rev()
            .take(count)
            .collect()
    }
}

/// A row that is no text lacks nothing, so that parsing it reports the damage.
fn lacks_any(row: &[u8], words: &[String]) -> bool {
    str::from_utf8(row).is_ok_and(|row| words.iter().any(|word| !row.contains(word)))
}
