//! Where backups land, and what a restore keeps.

use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::Value;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::{Shop, wait_until};

const SETTINGS: &str = "[mqtt]\npassword = 'secret'\n# ours\nstation = 'room-1' # by the door\n";

fn back_up_to(shop: &Shop, folder: &str, more: &str) {
    shop.write(
        "shop/config/shop.toml",
        format!(
            "[backup]\nfolder = '{}'\n{more}",
            shop.path(folder).display()
        ),
    );
}

fn count(shop: &Shop, folder: &str) -> usize {
    fs::read_dir(shop.path(folder)).unwrap().count()
}

fn mode(shop: &Shop, name: &str) -> u32 {
    shop.path(name).metadata().unwrap().permissions().mode() & 0o777
}

fn set_mode(shop: &Shop, name: &str, mode: u32) {
    fs::set_permissions(shop.path(name), Permissions::from_mode(mode)).unwrap();
}

fn station_id(shop: &Shop, home: &str) -> String {
    let format: Value =
        serde_json::from_str(&shop.read(&format!("{home}/data/format.json"))).unwrap();
    format["station"].as_str().unwrap().to_owned()
}

fn backed_up() -> Shop {
    let shop = Shop::new();
    shop.write("shop/config/shop.toml", SETTINGS);
    set_mode(&shop, "shop/config/shop.toml", 0o600);
    set_mode(&shop, "shop/config/machines", 0o750);
    set_mode(&shop, "shop/config/machines/saw.toml", 0o660);
    shop.ok("records backup copy.zip");
    shop
}

fn edit_manifest(shop: &Shop, edit: impl Fn(&mut Value)) {
    let mut old = ZipArchive::new(fs::File::open(shop.path("copy.zip")).unwrap()).unwrap();
    let mut new = ZipWriter::new(fs::File::create(shop.path("edited.zip")).unwrap());
    for index in 0..old.len() {
        let mut entry = old.by_index(index).unwrap();
        let name = entry.name().unwrap().into_owned();
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        if name == "bengkel-backup.json" {
            let mut manifest = serde_json::from_slice(&bytes).unwrap();
            edit(&mut manifest);
            bytes = manifest.to_string().into_bytes();
        }
        new.start_file(name, SimpleFileOptions::default()).unwrap();
        new.write_all(&bytes).unwrap();
    }
    new.finish().unwrap();
}

/// As version 0.1.0 wrote it.
fn without_modes_and_origin(manifest: &mut Value) {
    manifest
        .as_object_mut()
        .unwrap()
        .retain(|key, _| key != "modes" && key != "origin");
}

#[test]
fn a_stick_that_was_once_mounted_is_missed_by_the_commands_the_doctor_and_the_console() {
    let shop = Shop::new();
    let other_disk = tempfile::tempdir_in("/dev/shm").unwrap();
    symlink(other_disk.path(), shop.path("stick")).unwrap();
    back_up_to(&shop, "stick", "");
    let first = shop.json("records backup").remove(0);
    fs::remove_file(shop.path("stick")).unwrap();
    fs::create_dir(shop.path("stick")).unwrap();
    for line in [
        "records backup",
        "records backup stick/sub/mine.zip",
        "doctor",
    ] {
        assert!(shop.fails(line, 1).contains("No disk is mounted"), "{line}");
    }
    shop.console("").sees("The daily backup has a problem");
    assert_eq!(count(&shop, "stick"), 0);
    assert_eq!(first["separate_disk"], true);

    back_up_to(&shop, "stick", "removable = false");
    shop.ok("records backup");
    shop.ok("doctor");
}

#[test]
fn a_first_backup_to_the_computers_own_disk_is_refused_or_announced() {
    let shop = Shop::new();
    fs::create_dir(shop.path("folder")).unwrap();
    back_up_to(&shop, "folder", "");
    assert!(shop.fails("doctor", 1).contains("own disk"));
    back_up_to(&shop, "folder", "removable = true");
    assert!(shop.fails("records backup", 1).contains("plugged in"));
    assert_eq!(count(&shop, "folder"), 0);

    back_up_to(&shop, "folder", "");
    let first = shop.run_with("records backup", "");
    assert!(first.status.success() && String::from_utf8_lossy(&first.stderr).contains("own disk"));
    assert!(
        shop.ok("records backup").contains("own disk") && shop.ok("doctor").contains("own disk")
    );
}

#[test]
fn the_folder_also_counts_with_daily_backups_off() {
    let shop = Shop::new();
    fs::create_dir(shop.path("folder")).unwrap();
    back_up_to(&shop, "folder", "daily = false");
    shop.ok("records backup");
    assert_eq!(count(&shop, "folder"), 1);
}

#[test]
fn a_restore_and_an_edit_keep_permissions() {
    let shop = backed_up();
    assert_eq!(mode(&shop, "copy.zip"), 0o600);
    shop.ok("records restore copy.zip --home other");
    shop.ok("ports --assign saw --port absent --home other");
    let modes = [
        "config/shop.toml",
        "config/machines",
        "config/machines/saw.toml",
        "data",
    ];
    assert_eq!(
        modes.map(|name| mode(&shop, &format!("other/{name}"))),
        [0o600, 0o750, 0o660, 0o700]
    );

    edit_manifest(&shop, without_modes_and_origin);
    shop.ok("records restore edited.zip --home third");
    assert_eq!(
        [
            mode(&shop, "third/config/shop.toml"),
            mode(&shop, "third/data")
        ],
        [0o600, 0o700]
    );
}

#[test]
fn a_second_copy_gets_a_name_of_its_own_and_keeps_it() {
    let shop = backed_up();
    let said = shop.ok("records restore copy.zip --home other");
    let id = station_id(&shop, "other");
    assert_ne!(id, station_id(&shop, "shop"));
    assert!(
        said.contains(&id) && said.contains("--same-station"),
        "{said}"
    );
    assert_eq!(
        shop.read("other/config/shop.toml"),
        SETTINGS.replace("'room-1'", &format!("\"{id}\""))
    );

    shop.write("other/config/shop.toml", "[mqtt]\nstation = 'room-2'");
    shop.ok("records restore copy.zip --home other --replace");
    assert!(
        station_id(&shop, "other") == id && shop.read("other/config/shop.toml").contains("room-2")
    );

    shop.ok("records restore copy.zip --home other --replace --same-station");
    assert_eq!(shop.read("other/config/shop.toml"), SETTINGS);
}

#[test]
fn the_name_stays_on_its_own_computer_and_on_no_other() {
    let shop = backed_up();
    let id = station_id(&shop, "shop");
    let kept = || {
        [
            station_id(&shop, "shop") == id,
            shop.read("shop/config/shop.toml") == SETTINGS,
        ]
    };
    edit_manifest(&shop, without_modes_and_origin);
    shop.ok("records restore edited.zip --replace");
    assert_eq!(kept(), [true; 2]);
    shop.ok("records restore edited.zip --home other");
    assert_ne!(station_id(&shop, "other"), id);

    fs::remove_dir_all(shop.path("shop")).unwrap();
    shop.ok("records restore copy.zip");
    assert_eq!(kept(), [true; 2]);

    fs::remove_dir_all(shop.path("shop")).unwrap();
    edit_manifest(&shop, |manifest| {
        manifest["origin"]["computer"] = "another".into()
    });
    shop.ok("records restore edited.zip");
    assert_eq!(kept(), [false; 2]);
}

#[test]
fn a_backup_to_a_full_disk_prints_nothing_but_its_own_message() {
    let shop = backed_up();
    assert_eq!(
        shop.fails("records backup /dev/full", 1),
        "/dev/full: The disk is full. Free some space.\n"
    );
}

#[test]
fn what_is_printed_to_standard_error_behind_the_console_goes_to_the_log() {
    let shop = Shop::new();
    let mut console = shop.console("");
    wait_until("the console has started", || {
        shop.run_with("stop", "").status.success()
    });
    let mut stderr = fs::File::options()
        .write(true)
        .open(format!("/proc/{}/fd/2", console.id()))
        .unwrap();
    stderr.write_all(b"stray words\n").unwrap();
    wait_until("it is in the log", || {
        let mut logs = fs::read_dir(shop.path("shop/logs")).unwrap();
        logs.any(|log| {
            fs::read_to_string(log.unwrap().path())
                .unwrap()
                .contains("stray words")
        })
    });
    assert!(!console.screen().contains("stray"));
    console.press("q");
    assert_eq!(console.exit_code(), 0);
}
