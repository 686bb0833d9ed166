//! The shop folder and what lies where in it.

use std::env;
use std::path::{self, Path, PathBuf};

use directories::BaseDirs;

use super::ConfigError;

/// The folder that holds one shop's configuration, records and logs.
#[derive(Debug, Clone, PartialEq)]
pub struct Home {
    root: PathBuf,
    simulated: bool,
}

impl Home {
    /// The chosen folder, or else the platform's folder for data.
    pub fn find(chosen: Option<PathBuf>) -> Result<Self, ConfigError> {
        if let Some(root) = chosen {
            return Ok(Self::at(root));
        }
        let folders = BaseDirs::new().ok_or(ConfigError::NoHomeFolder)?;
        Ok(Self::at(folders.data_dir().join("bengkel")))
    }

    pub fn at(root: PathBuf) -> Self {
        Self {
            root: path::absolute(&root).unwrap_or(root),
            simulated: false,
        }
    }

    /// The demo keeps its records in a folder of its own.
    pub fn demo(&self) -> Self {
        if self.simulated {
            self.clone()
        } else {
            Self {
                root: self.root.join("demo"),
                simulated: true,
            }
        }
    }

    /// A shop of the same kind, real or simulated, in another folder.
    pub fn moved_to(&self, root: PathBuf) -> Self {
        Self {
            simulated: self.simulated,
            ..Self::at(root)
        }
    }

    pub fn is_simulated(&self) -> bool {
        self.simulated
    }

    /// Whether a shop has been set up here.
    pub fn is_shop(&self) -> bool {
        self.config().is_dir() || self.data().is_dir()
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn config(&self) -> PathBuf {
        self.root.join("config")
    }

    pub fn data(&self) -> PathBuf {
        self.root.join("data")
    }

    /// Where the console first looks for a lathe's programs.
    pub fn programs(&self) -> PathBuf {
        self.root.join("programs")
    }

    pub fn exports(&self) -> PathBuf {
        self.root.join("exports")
    }

    pub fn logs(&self) -> PathBuf {
        match env::var_os("BENGKEL_LOG_DIR") {
            Some(folder) => PathBuf::from(folder),
            None => self.root.join("logs"),
        }
    }
}
