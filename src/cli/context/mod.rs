//! What every command starts with: the shop, a way to its station, and who is asking.

mod printing;
mod requests;

use std::cell::OnceCell;
use std::path::PathBuf;

use tempfile::TempDir;

pub use self::requests::read_pin;
use super::output::{Failure, Output};
use crate::base::clock::Clock;
use crate::base::i18n::Lang;
use crate::base::logging::{self, Logs};
use crate::config::{Home, MachineKinds, Shop};
use crate::documents::RenderContext;
use crate::station::client::Client;
use crate::station::{Credential, MachineServices};
use crate::ui::AllViews;

/// The environment variable that stands in for `--home`.
pub const HOME_VARIABLE: &str = "BENGKEL_HOME";

/// The kinds of machine, as each layer of the core needs them.
pub struct Kinds {
    pub config: MachineKinds,
    pub services: fn() -> MachineServices,
    pub views: AllViews,
}

// The flags of every command. A doc comment on a clap type would become part of the help.
#[derive(clap::Args)]
#[command(next_help_heading = t!("cli.everywhere"))]
pub struct GlobalOptions {
    #[arg(long, global = true, value_name = "DIR", help = t!("cli.home"))]
    #[arg(env = HOME_VARIABLE, hide_env_values = true)]
    home: Option<PathBuf>,
    #[arg(long, global = true, ignore_case = true, help = t!("cli.lang"))]
    lang: Option<Lang>,
    #[arg(long, global = true, help = t!("cli.json"))]
    pub json: bool,
    #[arg(long, global = true, value_name = "NAME", help = t!("cli.by"))]
    by: Option<String>,
    #[arg(long, global = true, help = t!("cli.demo_records"))]
    demo: bool,
    #[arg(long, global = true, help = t!("cli.trace"))]
    trace_serial: bool,
}

/// What a command works with. The configuration and the records are opened on first use.
pub struct Context {
    pub kinds: &'static Kinds,
    pub home: Home,
    pub out: Output,
    credential: Credential,
    trace_serial: bool,
    shop: OnceCell<Shop>,
    client: Option<Client>,
    /// Stands in for a shop that does not exist yet, so that a query creates none.
    /// It is declared after the client, which must be dropped first.
    temporary_home: Option<TempDir>,
    logs: Option<Logs>,
}

impl Context {
    pub fn new(options: GlobalOptions, kinds: &'static Kinds) -> Result<Self, Failure> {
        let mut home = Home::find(options.home)?;
        if options.demo {
            home = home.demo();
        }
        let credential = match options.by {
            Some(name) => Credential::Name { name, pin: None },
            None => Credential::Nobody,
        };
        Ok(Self {
            kinds,
            home,
            out: Output::new(options.json),
            credential,
            trace_serial: options.trace_serial,
            shop: OnceCell::new(),
            client: None,
            temporary_home: None,
            logs: None,
        })
    }

    pub fn shop(&self) -> &Shop {
        self.shop
            .get_or_init(|| Shop::load(Some(&self.home.config()), self.kinds.config))
    }

    /// Quicker than [`Context::shop`], for commands that need no procedure and no fault code.
    pub fn machines(&self) -> Shop {
        Shop::load_machines(Some(&self.home.config()), self.kinds.config)
    }

    pub fn render_context(&self) -> RenderContext<'_> {
        self.render_context_of(self.shop())
    }

    pub fn render_context_of<'a>(&self, shop: &'a Shop) -> RenderContext<'a> {
        RenderContext {
            shop,
            now: Clock::System.now(),
            simulated: self.home.is_simulated(),
        }
    }

    pub fn services(&self) -> MachineServices {
        (self.kinds.services)()
    }

    /// The name given with `--by`.
    pub fn by(&self) -> Option<&str> {
        match &self.credential {
            Credential::Name { name, .. } => Some(name),
            _ => None,
        }
    }

    /// Acts under this name, unless `--by` gave one.
    pub fn set_default_name(&mut self, name: &str) {
        if self.by().is_none() {
            self.credential = Credential::Name {
                name: name.to_owned(),
                pin: None,
            };
        }
    }

    /// With no shop folder, logs are kept only when a serial trace is asked for.
    pub fn start_logs(&mut self) {
        let trace = self.trace_serial || self.machines().settings.trace_serial;
        if self.logs.is_none() && (trace || self.home.is_shop()) {
            self.logs = Some(logging::start(&self.home.logs(), trace));
        }
    }
}
