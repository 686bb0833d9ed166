//! The console's threads: one reads the keys, one draws, and neither waits for the disk.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crossterm::event::{self, KeyCode};

use super::app::{App, Effect, Event};
use super::terminal::Terminal;
use super::theme::Abilities;
use crate::demo::Demo;
use crate::i18n::{Lang, Text};
use crate::station::{Handle, Links, Service};

/// Ages and timers move at this pace.
const TICK: Duration = Duration::from_millis(500);
/// Readings that change faster than this share a frame.
const FRAME: Duration = Duration::from_millis(20);
/// A key this fresh may have opened a text field that the screen's thread has not yet told of.
const KEY_SETTLES: Duration = Duration::from_millis(100);

/// A stop goes to the machines from here, so that it never waits for a frame to be drawn.
fn read_keys(links: &Links, typing: &AtomicBool, events: &Sender<Event>) {
    let mut last_key: Option<Instant> = None;
    while let Ok(heard) = event::read() {
        let settled = last_key.is_none_or(|last| last.elapsed() > KEY_SETTLES);
        let event = match heard.as_key_press_event().map(|key| key.code) {
            Some(KeyCode::F(12)) => Event::Stopped,
            Some(KeyCode::Char(' ')) if settled && !typing.load(Ordering::SeqCst) => Event::Stopped,
            _ => Event::Terminal(heard, Instant::now()),
        };
        match event {
            Event::Stopped => links.stop_all(),
            _ => last_key = Some(Instant::now()),
        }
        if events.send(event).is_err() {
            return;
        }
    }
    links.stop_those_at_work();
    let _ = events.send(Event::End);
}

struct Session {
    app: App,
    terminal: Terminal,
    station: Handle,
    demo: Option<Demo>,
    events: Sender<Event>,
    typing: Arc<AtomicBool>,
    /// When the key that is being acted on was pressed.
    key_at: Instant,
}

impl Session {
    /// Whether to go on.
    fn carry_out(&mut self, effect: Effect) -> io::Result<bool> {
        let events = self.events.clone();
        match effect {
            Effect::Send(ticket, envelope) => self.station.send(envelope, self.key_at, move |outcome| {
                _ = events.send(Event::Answered(ticket, outcome))
            }),
            Effect::Work(work) => {
                let lang = Lang::current();
                thread::Builder::new()
                    .name("work".into())
                    .spawn(move || _ = events.send(Event::Finished(lang.during(work))))?;
            }
            Effect::Demo(machine, act) => self.demo.iter().for_each(|demo| demo.act(&machine, act)),
            Effect::Stopped => self.demo.iter().for_each(Demo::rest),
            Effect::Bell => self.terminal.ring()?,
            Effect::Quit => return Ok(false),
        }
        Ok(true)
    }

    fn serve(&mut self, inbox: &Receiver<Event>) -> io::Result<()> {
        let abilities = Abilities::of_environment();
        let mut event = Event::Tick;
        while self.terminal.is_ours() {
            self.station.links.bells.screen.answer();
            if let Event::Terminal(_, at) = event {
                self.key_at = at;
            }
            self.app.handle(event, self.station.snapshot());
            self.typing.store(self.app.is_typing(), Ordering::SeqCst);
            self.demo.iter_mut().for_each(|demo| demo.follow(&self.app.snapshot.board));
            for effect in std::mem::take(&mut self.app.effects) {
                if !self.carry_out(effect)? {
                    return Ok(());
                }
            }
            let drawn = Instant::now();
            self.terminal.show(|buffer| {
                self.app.draw(buffer, abilities);
                self.app.drawn.caret
            })?;
            event = match inbox.recv_timeout(TICK) {
                Ok(Event::Tick) => {
                    inbox.recv_timeout(FRAME.saturating_sub(drawn.elapsed())).unwrap_or(Event::Tick)
                }
                other => other.unwrap_or(Event::Tick),
            };
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

pub fn run(mut service: Service, demo: Option<Demo>, by: Option<&str>) -> Result<(), Text> {
    let station = service.handle.clone();
    let app = App::new(station.snapshot(), station.links.clone(), station.home.clone(), by)?;
    let (events, inbox) = mpsc::channel();
    let [on_signal, on_change, on_key] = [(); 3].map(|()| events.clone());
    let (links, typing) = (station.links.clone(), Arc::<AtomicBool>::default());
    let start = || -> io::Result<Session> {
        let ending_links = links.clone();
        crate::signals::on_ending(move || {
            ending_links.stop_those_at_work();
            let _ = on_signal.send(Event::End);
        })?;
        let session = Session {
            app,
            terminal: Terminal::take()?,
            station,
            demo,
            events,
            typing: typing.clone(),
            key_at: Instant::now(),
        };
        thread::Builder::new().name("keys".into()).spawn(move || read_keys(&links, &typing, &on_key))?;
        Ok(session)
    };
    let mut session = start().map_err(|error| crate::files::explain(&error))?;
    service.handle.links.bells.screen.attach(move || _ = on_change.send(Event::Tick));
    service.listen();
    service.run_errands();
    service.handle.links.connect_all();
    let served = session.serve(&inbox);
    service.handle.links.stop_those_at_work();
    // The simulators outlive the station, or it would record their going as a fault.
    let Session { demo, terminal, .. } = session;
    drop((terminal, service, demo));
    served.map_err(|error| crate::files::explain(&error))
}
