//! Whether a restored shop is the station that was backed up, or a second one that needs its own name.
//!
//! Two stations of one name would push each other off the broker, and delete each other's daily backups.

use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::folder::Format;
use crate::base::files::mounts::resolve;
use crate::base::files::{self, Problem};
use crate::config::{Home, edit};

/// Computers made from one disk image can share the first, so the others count too.
const COMPUTER_FILES: [&str; 3] = [
    "/etc/machine-id",
    "/proc/sys/kernel/hostname",
    "/proc/device-tree/serial-number",
];

/// Where a backup was made.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// A hash, because the machine id is not to be given away.
    computer: String,
    shop: String,
}

impl Origin {
    pub fn of(home: &Home) -> Self {
        let mut seed = b"bengkel".to_vec();
        for path in COMPUTER_FILES {
            seed.extend(fs::read(path).unwrap_or_default());
        }
        Self {
            computer: files::sha256(&seed),
            shop: resolve(home.root()).display().to_string(),
        }
    }
}

/// What a shop folder's station is called.
#[derive(Debug, Clone, PartialEq)]
struct Names {
    id: Option<String>,
    /// From `shop.toml`. It takes the id's place on the broker.
    chosen: Option<String>,
}

impl Names {
    fn of(home: &Home) -> Self {
        let format = Format::read(home).ok().flatten();
        Self {
            id: format.map(|format| format.station),
            chosen: edit::station_name(&home.config()),
        }
    }
}

/// A restored shop that was given another name than the one in its backup.
#[derive(Debug, Clone, PartialEq)]
pub struct Renamed {
    pub from: String,
    pub to: String,
}

fn is_same_station(origin: Option<&Origin>, home: &Home, here: &Names, restored: &Names) -> bool {
    let Some(origin) = origin else {
        // An older backup does not say where it was made, so only the shop that is here can tell.
        let same_chosen_name = here.chosen.is_some() && here.chosen == restored.chosen;
        return here.id == restored.id || same_chosen_name;
    };
    let current = Origin::of(home);
    let original_home = home.moved_to(PathBuf::from(&origin.shop));
    let original_is_elsewhere =
        origin.shop != current.shop && Names::of(&original_home).id == restored.id;
    origin.computer == current.computer && !original_is_elsewhere
}

/// Renames the unpacked shop in `draft`, unless it is the same station as the one that was backed up.
/// A shop that is already in `home` keeps the names that it has of its own.
pub fn rename_if_copy(
    origin: Option<&Origin>,
    draft: &Home,
    home: &Home,
) -> Result<Option<Renamed>, Problem> {
    let here = Names::of(home);
    let restored = Names::of(draft);
    if is_same_station(origin, home, &here, &restored) {
        return Ok(None);
    }
    let Some(mut format) = Format::read(draft)? else {
        return Ok(None);
    };
    let from = restored.chosen.clone().unwrap_or(format.station);
    let own_id = here.id.filter(|id| Some(id) != restored.id.as_ref());
    format.station =
        own_id.unwrap_or_else(|| Format::generate(&home.data(), format.simulated).station);
    format.write(&draft.data())?;
    let own_name = here.chosen.filter(|name| *name != from);
    let has_chosen_name = own_name.is_some() || restored.chosen.is_some();
    let to = own_name.unwrap_or(format.station);
    if has_chosen_name {
        edit::set_station_name(&draft.config(), &to)?;
    }
    Ok(Some(Renamed { from, to }))
}
