//! What every command starts with: the shop, a way to its station, and who is asking.

use std::cell::OnceCell;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::cure;
use super::options::Format;
use super::output::{Failure, Output, Ran, tell};
use crate::base::clock::Clock;
use crate::base::i18n::{Lang, Text};
use crate::base::logging::{self, Logs};
use crate::base::tabular::write::Table;
use crate::config::{Home, MachineKinds, Shop};
use crate::documents::exports::{self, Exported};
use crate::documents::lists::{Listed, listing};
use crate::documents::{self, Document, Setting};
use crate::domain::people::pin::Pin;
use crate::records::Board;
use crate::station::client::Client;
use crate::station::{Credential, Done, Envelope, MachineServices, Query, Refusal, ReplyBody, Request};
use crate::ui::AllViews;

/// The kinds of machine, as each layer of the core needs them.
pub struct Kinds {
    pub config: MachineKinds,
    pub services: fn() -> MachineServices,
    pub views: AllViews,
}

// The flags of every command. A doc comment here would become the program's help.
#[derive(clap::Args)]
#[command(next_help_heading = t!("cli.everywhere"))]
pub struct Global {
    #[arg(long, global = true, env = "BENGKEL_HOME", hide_env_values = true, value_name = "DIR", help = t!("cli.home"))]
    home: Option<PathBuf>,
    #[arg(long, global = true, ignore_case = true, help = t!("cli.lang"))]
    lang: Option<Lang>,
    #[arg(long, global = true, help = t!("cli.json"))]
    json: bool,
    #[arg(long, global = true, value_name = "NAME", help = t!("cli.by"))]
    by: Option<String>,
    #[arg(long, global = true, help = t!("cli.demo_records"))]
    demo: bool,
    #[arg(long, global = true, help = t!("cli.trace"))]
    trace_serial: bool,
}

/// What a command works with.
pub struct Context {
    pub kinds: &'static Kinds,
    pub home: Home,
    pub out: Output,
    credential: Credential,
    trace_serial: bool,
    shop: OnceCell<Shop>,
    client: Option<Client>,
    /// Stands in for a shop that does not exist yet, so that looking makes none. Dropped after the client.
    scratch: Option<tempfile::TempDir>,
    logs: Option<Logs>,
}

/// From the keyboard without echo, or as one line of standard input. Never from an argument, which others can see.
pub fn read_pin(prompt: &str) -> Result<Pin, Failure> {
    let mut line = String::new();
    if io::stdin().is_terminal() {
        line = rpassword::prompt_password(format!("{prompt}: "))?;
    } else {
        io::stdin().lock().take(256).read_line(&mut line)?;
    }
    match line.trim() {
        "" => Err(msg!("access.no_pin", what = prompt).into()),
        pin => Ok(Pin(pin.to_owned())),
    }
}

impl Context {
    pub fn new(global: Global, kinds: &'static Kinds) -> Result<Self, Failure> {
        let home = Home::find(global.home)?;
        Ok(Self {
            kinds,
            home: if global.demo { home.demo() } else { home },
            out: Output::new(global.json),
            credential: global.by.map_or(Credential::Nobody, |name| Credential::Name { name, pin: None }),
            trace_serial: global.trace_serial,
            shop: OnceCell::new(),
            client: None,
            scratch: None,
            logs: None,
        })
    }

    pub fn shop(&self) -> &Shop {
        self.shop.get_or_init(|| Shop::load(Some(&self.home.config()), self.kinds.config))
    }

    /// Quicker, for commands that need no procedure and no fault code.
    pub fn machines(&self) -> Shop {
        Shop::load_machines(Some(&self.home.config()), self.kinds.config)
    }

    pub fn setting(&self) -> Setting<'_> {
        self.setting_of(self.shop())
    }

    pub fn setting_of<'a>(&self, shop: &'a Shop) -> Setting<'a> {
        Setting { shop, now: Clock::System.now(), simulated: self.home.is_simulated() }
    }

    pub fn services(&self) -> MachineServices {
        (self.kinds.services)()
    }

    pub fn by(&self) -> Option<&str> {
        if let Credential::Name { name, .. } = &self.credential { Some(name) } else { None }
    }

    pub fn start_logs(&mut self) {
        let trace = self.trace_serial || self.machines().settings.trace_serial;
        if self.logs.is_none() && (trace || self.home.is_shop()) {
            self.logs = Some(logging::start(&self.home.logs(), trace));
        }
    }

    pub fn use_client(&mut self, client: Client) {
        self.client = Some(client);
    }

    pub fn client(&mut self, writes: bool) -> Result<&mut Client, Failure> {
        if writes && self.scratch.is_some() {
            (self.client, self.scratch) = (None, None);
        }
        let client = match self.client.take() {
            Some(client) => client,
            None => {
                self.start_logs();
                let home = match writes || self.home.is_shop() {
                    true => self.home.clone(),
                    false => Home::at(self.scratch.insert(tempfile::tempdir()?).path().into()),
                };
                Client::open(&home, self.shop().clone(), self.services())?
            }
        };
        Ok(self.client.insert(client))
    }

    /// Asks for the PIN if the station wants it.
    pub fn ask<T: ReplyBody>(&mut self, request: impl Into<Request>) -> Result<T, Failure> {
        let request = request.into();
        let writes = !matches!(request, Request::Query(_));
        // An audit tells of these things in its answer.
        let fresh = self.client.is_none() && request != crate::station::ShopRequest::Audit.into();
        loop {
            let envelope = Envelope { credential: self.credential.clone(), request: request.clone() };
            let outcome = self.client(writes)?.ask(envelope, super::records::show_progress);
            if fresh {
                self.warn_of_records();
            }
            match (outcome, &mut self.credential) {
                (Err(Refusal::PinNeeded(name)), Credential::Name { pin: pin @ None, .. }) => {
                    *pin = Some(read_pin(&t!("access.pin_of", name = name))?)
                }
                (Err(refusal), _) => return Err(cure::explain(refusal)),
                (Ok(reply), _) => return Ok(reply.take().ok_or_else(|| msg!("station.other_version"))?),
            }
        }
    }

    fn warn_of_records(&self) {
        if let Some(Client::Local(service)) = &self.client {
            let snapshot = service.handle.snapshot();
            let doubt = crate::base::clock::doubt(Clock::System.now(), snapshot.board.tally.newest)
                .map(|doubt| Text::join(&[doubt, cure::for_clock()], " "));
            snapshot.mended.iter().chain(&snapshot.damage).chain(&doubt).for_each(tell);
        }
    }

    /// Adds the codes that were defined in the console to the catalogue.
    pub fn learn_codes(&mut self) -> Ran {
        let all: Vec<crate::domain::faults::Explanation> = self.ask(Query::Catalogue)?;
        if let Some(shop) = self.shop.get_mut() {
            all.into_iter().for_each(|explanation| shop.catalogue.insert(explanation));
        }
        Ok(())
    }

    pub fn board(&mut self) -> Result<Board, Failure> {
        self.ask(Query::Board)
    }

    /// Makes a request that needs a name, and prints what came of it.
    pub fn change(&mut self, request: impl Into<Request>) -> Ran {
        self.require_name()?;
        self.change_unnamed(request)
    }

    pub fn name_by_default(&mut self, name: &str) {
        if self.by().is_none() {
            self.credential = Credential::Name { name: name.to_owned(), pin: None };
        }
    }

    pub fn require_name(&self) -> Ran {
        if self.by().is_some() { Ok(()) } else { Err(Refusal::SignIn.into()) }
    }

    pub fn change_unnamed(&mut self, request: impl Into<Request>) -> Ran {
        let Done { message, id } = self.ask(request)?;
        self.out.either(
            &serde_json::json!({ "ok": true, "id": id, "message": message.as_str() }),
            [message.to_string()],
        )
    }

    pub fn list<T: Listed + Exported>(&mut self, items: &[T], format: &Format) -> Ran {
        if format.is_export() || self.out.json {
            return self.export(&[exports::table(items, self.setting())], format);
        }
        if items.is_empty() {
            tell(t!("word.none"));
            return Ok(());
        }
        self.mark_simulated()?;
        self.out.lines(listing(items, self.setting()).text())
    }

    fn mark_simulated(&mut self) -> Ran {
        self.out.lines(self.home.is_simulated().then(|| t!("demo.document")))
    }

    /// To the file if one is named, as JSON if that is asked for, and otherwise as CSV.
    pub fn export(&mut self, tables: &[Table], format: &Format) -> Ran {
        match (&format.out, tables.first()) {
            (Some(path), _) => Ok(documents::save_tables(path, tables).map(|()| wrote(path))?),
            (None, Some(table)) if self.out.json && !format.csv => {
                table.objects().try_for_each(|object| self.out.object(&object))
            }
            (None, table) => table.map_or(Ok(()), |table| self.out.bytes(&table.csv()?)),
        }
    }

    /// As HTML if a file is named, and otherwise as text.
    pub fn document(&mut self, document: &Document, html: Option<&Path>) -> Ran {
        match html {
            Some(path) => Ok(crate::base::files::write(path, document.html(self.setting()).as_bytes())
                .map(|()| wrote(path))?),
            None => self.mark_simulated().and_then(|()| self.out.lines(document.text())),
        }
    }
}

pub fn wrote(path: &Path) {
    tell(t!("file.wrote", path = path.display()));
}
