//! The records through crashes, damage and changes from outside.

use std::fs;
use std::path::PathBuf;

use super::backend::Backend;
use super::*;
use crate::base::clock::at;
use crate::base::error::{ErrorCode, UserError};
use crate::base::files;
use crate::config::Home;

struct TestShop(tempfile::TempDir);

impl TestShop {
    fn with_notes(count: usize) -> Self {
        let shop = Self(tempfile::tempdir().unwrap());
        let mut records = shop.open();
        for number in 1..=count {
            note(&mut records, number);
        }
        shop
    }

    fn home(&self) -> Home {
        Home::at(self.0.path().into())
    }

    fn open(&self) -> Records {
        Records::open(Folder::claim(&self.home()).unwrap().unwrap(), &mut |_| ()).unwrap()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.home().data().join(name)
    }

    fn edit_journal(&self, edit: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = fs::read(self.path(journal::FILE_NAME)).unwrap();
        edit(&mut bytes);
        fs::write(self.path(journal::FILE_NAME), bytes).unwrap();
    }
}

fn note(records: &mut Records, number: usize) {
    let stamp = Stamp {
        by: "operator-1".into(),
        at: at("2026-06-01 10:00"),
    };
    let note = number.to_string();
    let events = vec![Event::ShiftNoted { note }];
    records.append(stamp, events).unwrap();
}

fn damage_report(records: &Records) -> &str {
    &records.unrecorded_damage.as_ref().unwrap().en
}

fn notes(records: &Records) -> String {
    let entries = query::history(&records.store, &Scope::default(), None).unwrap();
    entries
        .iter()
        .rev()
        .map(|entry| entry.text.en.as_str())
        .collect()
}

#[test]
fn a_missing_index_is_made_again_with_the_same_rows() {
    let shop = TestShop::with_notes(3);
    let digest = shop.open().store.summary.digest;
    fs::remove_dir_all(shop.path("index")).unwrap();
    let records = shop.open();
    assert_eq!(
        (notes(&records).as_str(), records.store.summary.digest),
        ("123", digest)
    );
    assert_eq!(records.unrecorded_damage, None);
}

#[test]
fn a_torn_last_line_is_set_aside_and_the_chain_goes_on() {
    let shop = TestShop::with_notes(2);
    shop.edit_journal(|bytes| bytes.extend(b"{\"seq\":3,\"at"));
    let mut records = shop.open();
    note(&mut records, 3);
    assert_eq!(
        fs::read(shop.path("journal.torn-1")).unwrap(),
        b"{\"seq\":3,\"at"
    );
    records.rebuild(String::new(), &mut |_| ()).unwrap();
    assert_eq!(
        (notes(&records).as_str(), &records.unrecorded_damage),
        ("123", &None)
    );
}

#[test]
fn a_last_line_that_lacks_only_its_end_is_kept() {
    let shop = TestShop::with_notes(2);
    shop.edit_journal(|bytes| _ = bytes.pop());
    let records = shop.open();
    assert_eq!(
        (notes(&records).as_str(), &records.unrecorded_damage),
        ("12", &None)
    );
}

#[test]
fn any_flipped_byte_is_reported_and_costs_at_most_its_own_record() {
    let shop = TestShop::with_notes(3);
    let whole = fs::read(shop.path(journal::FILE_NAME)).unwrap();
    for place in 0..whole.len() - 1 {
        let mut bytes = whole.clone();
        bytes[place] ^= 0x04;
        let mut reader = journal::Reader::new(&bytes[..], Position::default());
        let mut records = 0;
        let mut damage = 0;
        while let Some(found) = reader.next_line().unwrap() {
            records += found.records.len();
            damage += found.damage.len();
        }
        assert!(
            records >= 2 && damage > 0,
            "byte {place}: {records} records, {damage} reports"
        );
    }
}

#[test]
fn a_shortened_journal_is_reported_and_its_numbers_are_not_used_again() {
    let shop = TestShop::with_notes(3);
    shop.edit_journal(|bytes| bytes.truncate(bytes.len() / 3));
    let mut records = shop.open();
    assert!(damage_report(&records).contains("ends at record 1, but 3 were stored"));
    assert!(shop.path("index.ahead-1").is_dir());
    note(&mut records, 4);
    assert_eq!(
        (notes(&records).as_str(), records.position().seq),
        ("14", 4)
    );
}

#[test]
fn a_change_that_no_tick_has_seen_yet_is_repaired_before_the_next_record() {
    let shop = TestShop::with_notes(2);
    let mut records = shop.open();
    note(&mut records, 3);
    shop.edit_journal(Vec::clear);
    note(&mut records, 4);
    records.rebuild(String::new(), &mut |_| ()).unwrap();
    assert_eq!(
        (notes(&records).as_str(), &records.unrecorded_damage),
        ("1234", &None)
    );
}

/// Too long to be copied in the steps that opening takes. Blank lines are not records.
fn shop_with_long_journal() -> TestShop {
    let shop = TestShop::with_notes(1);
    shop.edit_journal(|bytes| {
        bytes.resize(bytes.len() + 5 * files::MIB as usize, b' ');
        bytes.push(b'\n');
    });
    note(&mut shop.open(), 2);
    shop
}

#[test]
fn a_long_journal_is_written_back_if_it_is_removed_at_once_or_overwritten_after_some_ticks() {
    let shop = shop_with_long_journal();
    let whole = fs::read(shop.path(journal::FILE_NAME)).unwrap();
    let mut records = shop.open();
    fs::remove_file(shop.path(journal::FILE_NAME)).unwrap();
    assert!(records.recover().unwrap());
    for _ in 0..3 {
        assert!(!records.recover().unwrap());
    }
    shop.edit_journal(Vec::clear);
    assert!(records.recover().unwrap());
    assert!(fs::read(shop.path(journal::FILE_NAME)).unwrap() == whole);
}

#[test]
fn a_long_journal_that_is_cut_before_it_is_copied_is_reported_and_goes_on() {
    let shop = shop_with_long_journal();
    let mut records = shop.open();
    shop.edit_journal(|bytes| bytes.truncate(1000));
    assert!(records.recover().unwrap());
    assert!(damage_report(&records).contains("ends at record 1, but 2 were stored"));
    note(&mut records, 3);
    assert_eq!(
        (notes(&records).as_str(), records.position().seq),
        ("13", 3)
    );
    assert!(shop.path("index.ahead-1").is_dir());
}

#[test]
fn a_second_owner_is_kept_out_while_the_data_folder_is_away() {
    let shop = TestShop::with_notes(1);
    let _records = shop.open();
    fs::rename(shop.home().data(), shop.home().root().join("away")).unwrap();
    assert!(Folder::claim(&shop.home()).unwrap().is_none());
}

#[test]
fn an_index_that_opens_with_a_row_missing_is_noticed() {
    let shop = TestShop::with_notes(3);
    let Backend::Sled(db) = Backend::open(&shop.path("index")).unwrap() else {
        unreachable!()
    };
    db.remove(db.scan_prefix(b"h").keys().next().unwrap().unwrap())
        .unwrap();
    db.flush().unwrap();
    drop(db);
    let records = shop.open();
    assert_eq!(notes(&records), "123");
    assert!(records.repairs[0].en.contains("made again"));
}

#[test]
fn the_folder_has_one_owner_and_refuses_a_newer_format_and_the_demos_records() {
    let shop = TestShop::with_notes(1);
    let first = Folder::claim(&shop.home()).unwrap();
    assert!(first.is_some() && Folder::claim(&shop.home()).unwrap().is_none());
    drop(first);
    let refusal = |format: &str| {
        fs::write(shop.path(folder::FORMAT_FILE), format).unwrap();
        Folder::claim(&shop.home())
            .err()
            .unwrap()
            .cause
            .describe()
            .en
    };
    assert!(refusal(r#"{"format":2}"#).contains("format 2"));
    assert!(refusal(r#"{"format":1,"simulated":true,"station":"a"}"#).contains("never mixed"));
}

#[test]
fn a_file_of_the_records_that_cannot_be_read_is_a_storage_failure() {
    let shop = TestShop::with_notes(1);
    let format = shop.path(folder::FORMAT_FILE);
    let code = || Folder::claim(&shop.home()).err().unwrap().code();
    fs::write(&format, "?").unwrap();
    assert_eq!(code(), ErrorCode::Storage);
    fs::remove_file(&format).unwrap();
    fs::create_dir(&format).unwrap();
    assert_eq!(code(), ErrorCode::Storage);
}
