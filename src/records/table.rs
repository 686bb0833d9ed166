//! Typed tables in one sled tree, told apart by the first byte of the key.

use std::marker::PhantomData;

use chrono::{Datelike, NaiveDate};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::store::{IndexResult, Store};
use crate::base::ids::MachineId;

/// Keys sort as their parts do.
pub trait Key {
    fn write(&self, bytes: &mut Vec<u8>);
}

impl Key for () {
    fn write(&self, _: &mut Vec<u8>) {}
}

impl Key for u64 {
    fn write(&self, bytes: &mut Vec<u8>) {
        // The length first, which keeps small numbers short and in order.
        let skipped = self.leading_zeros() as usize / 8;
        bytes.push(8 - skipped as u8);
        bytes.extend(&self.to_be_bytes()[skipped..]);
    }
}

impl Key for str {
    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_lowercase().bytes().chain([0]));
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
        u64::try_from(self.num_days_from_ce())
            .unwrap_or(0)
            .write(bytes);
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

pub struct Table<T>(u8, PhantomData<T>);

impl<T: Serialize + DeserializeOwned> Table<T> {
    pub const fn new(letter: u8) -> Self {
        Self(letter, PhantomData)
    }

    fn key(&self, key: impl Key) -> Vec<u8> {
        let mut bytes = vec![self.0];
        key.write(&mut bytes);
        bytes
    }

    /// No part of a key begins with 0xFF, so this sorts after every key with the prefix.
    fn key_after(&self, prefix: impl Key) -> Vec<u8> {
        [self.key(prefix), vec![0xFF]].concat()
    }

    pub fn get(&self, store: &Store, key: impl Key) -> IndexResult<Option<T>> {
        Ok(store
            .get(&self.key(key))?
            .map(|row| serde_json::from_slice(&row))
            .transpose()?)
    }

    pub fn put(&self, store: &mut Store, key: impl Key, row: &T) -> IndexResult<()> {
        store.set(self.key(key), Some(serde_json::to_vec(row)?));
        Ok(())
    }

    pub fn remove(&self, store: &mut Store, key: impl Key) {
        store.set(self.key(key), None);
    }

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

    /// Gives the row as it is afterwards, or nothing if there is none.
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

    pub fn all(&self, store: &Store, prefix: impl Key) -> IndexResult<Vec<T>> {
        let rows = store.collect(self.key(&prefix), self.key_after(&prefix))?;
        rows.iter()
            .map(|row| Ok(serde_json::from_slice(row)?))
            .collect()
    }

    /// Like [`Self::between`], but a row that lacks one of the words is passed over unparsed.
    pub fn mentioning<'s, A: Key, B: Key>(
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
        let lacks = move |row: &[u8]| {
            str::from_utf8(row).is_ok_and(|row| quoted.iter().any(|word| !row.contains(word)))
        };
        let rows = store.range(self.key(first), self.key_after(last));
        rows.filter(move |row| !row.as_ref().is_ok_and(|(_, row)| lacks(row)))
            .map(|row| Ok(serde_json::from_slice(&row?.1)?))
    }

    /// The committed rows from one key prefix to another, both included.
    pub fn between<'s, A: Key, B: Key>(
        &self,
        store: &'s Store,
        first: A,
        last: B,
    ) -> impl DoubleEndedIterator<Item = IndexResult<T>> + use<'s, T, A, B> {
        self.mentioning(store, first, last, &[])
    }

    /// Up to `count` committed rows with the prefix, the last first.
    pub fn newest(&self, store: &Store, prefix: impl Key, count: usize) -> IndexResult<Vec<T>> {
        self.between(store, &prefix, &prefix)
            .rev()
            .take(count)
            .collect()
    }
}
