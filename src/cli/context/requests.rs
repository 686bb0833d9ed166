//! Sending a command's requests to the station.

use std::io::{self, BufRead, IsTerminal, Read};

use serde_json::json;

use super::Context;
use crate::base::clock::{self, Clock};
use crate::base::i18n::Text;
use crate::cli::error::CommandError;
use crate::cli::hints;
use crate::cli::output::{CommandResult, Failure, print_notice, show_progress};
use crate::config::Home;
use crate::domain::faults::Explanation;
use crate::domain::people::pin::Pin;
use crate::records::OpenItems;
use crate::station::client::Client;
use crate::station::{Credential, Done, Envelope, Query, Refusal, ReplyBody, Request, ShopRequest};

const MAX_PIN_LINE_BYTES: u64 = 256;

/// Reads from the keyboard without echo, or one line of standard input.
/// A PIN is never an argument, because other users can see those.
pub fn read_pin(prompt: &str) -> Result<Pin, Failure> {
    let mut line = String::new();
    if io::stdin().is_terminal() {
        line = rpassword::prompt_password(format!("{prompt}: "))?;
    } else {
        let mut input = io::stdin().lock().take(MAX_PIN_LINE_BYTES);
        input.read_line(&mut line)?;
    }
    let pin = line.trim();
    if pin.is_empty() {
        let prompt = prompt.to_owned();
        return Err(CommandError::NoPin { prompt }.into());
    }
    Ok(Pin(pin.to_owned()))
}

impl Context {
    pub fn set_client(&mut self, client: Client) {
        self.client = Some(client);
    }

    /// Connects on first use. Only a client that `writes` creates a shop folder.
    pub fn client(&mut self, writes: bool) -> Result<&mut Client, Failure> {
        if writes && self.temporary_home.is_some() {
            self.client = None;
            self.temporary_home = None;
        }
        let client = match self.client.take() {
            Some(client) => client,
            None => self.open_client(writes)?,
        };
        Ok(self.client.insert(client))
    }

    fn open_client(&mut self, writes: bool) -> Result<Client, Failure> {
        self.start_logs();
        let home = if writes || self.home.is_shop() {
            self.home.clone()
        } else {
            let folder = self.temporary_home.insert(tempfile::tempdir()?);
            Home::at(folder.path().to_owned())
        };
        Ok(Client::open(&home, self.shop().clone(), self.services())?)
    }

    /// Sends a request, and prompts for the PIN if the station wants it.
    pub fn ask<T: ReplyBody>(&mut self, request: impl Into<Request>) -> Result<T, Failure> {
        let request = request.into();
        let writes = !matches!(request, Request::Query(_));
        // An audit's reply already holds these warnings.
        let should_warn = self.client.is_none() && request != ShopRequest::Audit.into();
        loop {
            let envelope = Envelope {
                credential: self.credential.clone(),
                request: request.clone(),
            };
            let outcome = self.client(writes)?.ask(envelope, show_progress);
            if should_warn {
                self.print_record_warnings();
            }
            let refusal = match outcome {
                Ok(reply) => return Ok(reply.take().ok_or(CommandError::OtherVersion)?),
                Err(refusal) => refusal,
            };
            if let Refusal::PinNeeded(name) = &refusal
                && let Credential::Name { pin, .. } = &mut self.credential
                && pin.is_none()
            {
                *pin = Some(read_pin(&t!("access.pin_of", name = name))?);
            } else {
                return Err(refusal.into());
            }
        }
    }

    /// An open console shows these on its own screen.
    fn print_record_warnings(&self) {
        let Some(Client::Local(station)) = &self.client else {
            return;
        };
        let snapshot = station.handle.snapshot();
        for repair in snapshot.repairs.iter() {
            print_notice(repair);
        }
        if let Some(damage) = &snapshot.damage {
            print_notice(damage);
        }
        let newest_record = snapshot.open_items.totals.newest;
        if let Some(warning) = clock::warning(Clock::System.now(), newest_record) {
            print_notice(Text::join(&[warning, hints::for_clock()], " "));
        }
    }

    /// Adds the codes that were defined in the console to the catalogue.
    pub fn load_defined_codes(&mut self) -> CommandResult {
        let explanations: Vec<Explanation> = self.ask(Query::Catalogue)?;
        if let Some(shop) = self.shop.get_mut() {
            for explanation in explanations {
                shop.catalogue.insert(explanation);
            }
        }
        Ok(())
    }

    pub fn open_items(&mut self) -> Result<OpenItems, Failure> {
        self.ask(Query::OpenItems)
    }

    /// Fails unless `--by` was given.
    pub fn require_name(&self) -> CommandResult {
        match self.by() {
            Some(_) => Ok(()),
            None => Err(Refusal::SignIn.into()),
        }
    }

    /// Sends a request that needs `--by`, and prints the result.
    pub fn change(&mut self, request: impl Into<Request>) -> CommandResult {
        self.require_name()?;
        self.change_unnamed(request)
    }

    /// As [`Context::change`], but the station decides whether a name is needed.
    pub fn change_unnamed(&mut self, request: impl Into<Request>) -> CommandResult {
        let Done { message, id } = self.ask(request)?;
        let object = json!({ "ok": true, "id": id, "message": message.as_str() });
        self.out.either(&object, [message.to_string()])
    }
}
