//! What every command starts with: the shop, a way to its station, and who is asking.

use std::cell::OnceCell;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::options::Format;
use super::output::{CommandResult, Failure, Output, print_notice};
use super::{hints, records};
use crate::base::clock::{self, Clock};
use crate::base::files;
use crate::base::i18n::{Lang, Text};
use crate::base::logging::{self, Logs};
use crate::base::tabular::write::Table;
use crate::config::{Home, MachineKinds, Shop};
use crate::documents::exports::{self, Exported};
use crate::documents::lists::{Listed, listing};
use crate::documents::{self, Document, RenderContext};
use crate::domain::faults::Explanation;
use crate::domain::people::pin::Pin;
use crate::records::OpenItems;
use crate::station::client::Client;
use crate::station::{
    Credential, Done, Envelope, MachineServices, Query, Refusal, ReplyBody, Request, ShopRequest,
};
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
            credential: global
                .by
                .map_or(Credential::Nobody, |name| Credential::Name {
                    name,
                    pin: None,
                }),
            trace_serial: global.trace_serial,
            shop: OnceCell::new(),
            client: None,
            scratch: None,
            logs: None,
        })
    }

    pub fn shop(&self) -> &Shop {
        self.shop
            .get_or_init(|| Shop::load(Some(&self.home.config()), self.kinds.config))
    }

    /// Quicker, for commands that need no procedure and no fault code.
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

    pub fn by(&self) -> Option<&str> {
        if let Credential::Name { name, .. } = &self.credential {
            Some(name)
        } else {
            None
        }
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
        let fresh = self.client.is_none() && request != ShopRequest::Audit.into();
        loop {
            let envelope = Envelope {
                credential: self.credential.clone(),
                request: request.clone(),
            };
            let outcome = self.client(writes)?.ask(envelope, records::show_progress);
            if fresh {
                self.warn_of_records();
            }
            match (outcome, &mut self.credential) {
                (
                    Err(Refusal::PinNeeded(name)),
                    Credential::Name {
                        pin: pin @ None, ..
                    },
                ) => *pin = Some(read_pin(&t!("access.pin_of", name = name))?),
                (Err(refusal), _) => return Err(refusal.into()),
                (Ok(reply), _) => {
                    return Ok(reply.take().ok_or_else(|| msg!("station.other_version"))?);
                }
            }
        }
    }

    fn warn_of_records(&self) {
        if let Some(Client::Local(service)) = &self.client {
            let snapshot = service.handle.snapshot();
            let doubt = clock::doubt(Clock::System.now(), snapshot.open_items.totals.newest)
                .map(|doubt| Text::join(&[doubt, hints::for_clock()], " "));
            snapshot
                .repairs
                .iter()
                .chain(&snapshot.damage)
                .chain(&doubt)
                .for_each(print_notice);
        }
    }

    /// Adds the codes that were defined in the console to the catalogue.
    pub fn learn_codes(&mut self) -> CommandResult {
        let all: Vec<Explanation> = self.ask(Query::Catalogue)?;
        if let Some(shop) = self.shop.get_mut() {
            all.into_iter()
                .for_each(|explanation| shop.catalogue.insert(explanation));
        }
        Ok(())
    }

    pub fn open_items(&mut self) -> Result<OpenItems, Failure> {
        self.ask(Query::OpenItems)
    }

    /// Makes a request that needs a name, and prints what came of it.
    pub fn change(&mut self, request: impl Into<Request>) -> CommandResult {
        self.require_name()?;
        self.change_unnamed(request)
    }

    pub fn name_by_default(&mut self, name: &str) {
        if self.by().is_none() {
            self.credential = Credential::Name {
                name: name.to_owned(),
                pin: None,
            };
        }
    }

    pub fn require_name(&self) -> CommandResult {
        if self.by().is_some() {
            Ok(())
        } else {
            Err(Refusal::SignIn.into())
        }
    }

    pub fn change_unnamed(&mut self, request: impl Into<Request>) -> CommandResult {
        let Done { message, id } = self.ask(request)?;
        self.out.either(
            &serde_json::json!({ "ok": true, "id": id, "message": message.as_str() }),
            [message.to_string()],
        )
    }

    pub fn list<T: Listed + Exported>(&mut self, items: &[T], format: &Format) -> CommandResult {
        if format.is_export() || self.out.json {
            return self.export(&[exports::table(items, self.render_context())], format);
        }
        if items.is_empty() {
            print_notice(t!("word.none"));
            return Ok(());
        }
        self.mark_simulated()?;
        self.out.lines(listing(items, self.render_context()).text())
    }

    fn mark_simulated(&mut self) -> CommandResult {
        self.out
            .lines(self.home.is_simulated().then(|| t!("demo.document")))
    }

    /// To the file if one is named, as JSON if that is asked for, and otherwise as CSV.
    pub fn export(&mut self, tables: &[Table], format: &Format) -> CommandResult {
        match (&format.out, tables.first()) {
            (Some(path), _) => Ok(documents::save_tables(path, tables).map(|()| wrote(path))?),
            (None, Some(table)) if self.out.json && !format.csv => table
                .objects()
                .try_for_each(|object| self.out.object(&object)),
            (None, table) => table.map_or(Ok(()), |table| self.out.bytes(&table.csv()?)),
        }
    }

    /// As HTML if a file is named, and otherwise as text.
    pub fn document(&mut self, document: &Document, html: Option<&Path>) -> CommandResult {
        match html {
            Some(path) => Ok(
                files::write(path, document.html(self.render_context()).as_bytes())
                    .map(|()| wrote(path))?,
            ),
            None => self
                .mark_simulated()
                .and_then(|()| self.out.lines(document.text())),
        }
    }
}

pub fn wrote(path: &Path) {
    print_notice(t!("file.wrote", path = path.display()));
}
