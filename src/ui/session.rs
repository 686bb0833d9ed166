//! The console's threads: one reads the keys, one draws, and neither waits for the disk.

use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

use super::AllViews;
use super::app::{App, Effect, Event};
use super::keyboard::{self, Focus, Input};
use super::terminal::Terminal;
use super::theme::Capabilities;
use crate::base::error::Error;
use crate::base::i18n::Lang;
use crate::base::ids::MachineId;
use crate::base::platform::signals;
use crate::link::sim::Act;
use crate::records::OpenItems;
use crate::station::{Links, StationHandle, StationThread};

/// Ages and timers move at this pace.
const TICK: Duration = Duration::from_millis(500);
/// Readings that change faster than this share a frame.
const FRAME: Duration = Duration::from_millis(20);
/// A frame that takes this long to write means that the screen stood still.
const FROZEN_AFTER: Duration = Duration::from_millis(500);

/// The simulated machines of the demo.
pub trait DemoControls {
    fn act(&self, machine: &MachineId, act: Act);

    /// A stop has been sent.
    fn rest(&self);

    /// The records may have changed.
    fn follow(&mut self, open_items: &OpenItems);
}

/// The keyboard's thread. A stop goes to the machines from here, so that it never waits for a frame.
struct KeyReceiver {
    links: Arc<Links>,
    focus: Arc<Mutex<Focus>>,
    events: Sender<Event>,
}

impl keyboard::Receiver for KeyReceiver {
    fn stop(&mut self) {
        self.links.stop_all();
        let _ = self.events.send(Event::Stopped);
    }

    fn input(&mut self, input: Input) {
        let _ = self.events.send(Event::Input(input));
    }

    fn focus(&self) -> Focus {
        *self.focus.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl KeyReceiver {
    fn run(mut self) {
        let error = keyboard::read_until_closed(&mut self);
        self.links.stop_those_at_work();
        tracing::info!(%error, "the terminal has closed");
        let _ = self.events.send(Event::End);
    }
}

struct Session {
    app: App,
    terminal: Terminal,
    station: StationHandle,
    demo: Option<Box<dyn DemoControls>>,
    events: Sender<Event>,
    focus: Arc<Mutex<Focus>>,
    /// The last time that the screen stood still.
    freeze: Option<Range<Instant>>,
}

impl Session {
    fn start(
        app: App,
        station: StationHandle,
        demo: Option<Box<dyn DemoControls>>,
        events: Sender<Event>,
    ) -> io::Result<Self> {
        let end = {
            let links = station.links.clone();
            let events = events.clone();
            move || {
                links.stop_those_at_work();
                let _ = events.send(Event::End);
            }
        };
        signals::on_ending(end.clone())?;
        let terminal = Terminal::take()?;
        // Not before: started in the background, the console is suspended until it may have the terminal.
        signals::on_suspending(end)?;
        let on_resize = events.clone();
        signals::on_resize(move || _ = on_resize.send(Event::Tick))?;
        let focus = Arc::<Mutex<Focus>>::default();
        let keys = KeyReceiver {
            links: station.links.clone(),
            focus: focus.clone(),
            events: events.clone(),
        };
        thread::Builder::new()
            .name("keys".into())
            .spawn(move || keys.run())?;
        Ok(Self {
            app,
            terminal,
            station,
            demo,
            events,
            focus,
            freeze: None,
        })
    }

    /// Whether to go on.
    fn apply_effect(&mut self, effect: Effect) -> io::Result<bool> {
        let events = self.events.clone();
        match effect {
            Effect::Send(ticket, envelope, trigger) => {
                self.station.send(envelope, trigger, move |outcome| {
                    _ = events.send(Event::Answered(ticket, outcome))
                })
            }
            Effect::Work(work) => {
                let lang = Lang::current();
                thread::Builder::new()
                    .name("work".into())
                    .spawn(move || _ = events.send(Event::Finished(lang.during(work))))?;
            }
            Effect::Demo(machine, act) => {
                if let Some(demo) = &self.demo {
                    demo.act(&machine, act);
                }
            }
            Effect::Stopped => {
                if let Some(demo) = &self.demo {
                    demo.rest();
                }
            }
            Effect::Bell => self.terminal.ring_bell()?,
            Effect::Quit => return Ok(false),
        }
        Ok(true)
    }

    /// A key that was pressed at a frozen screen is as old as what that screen showed.
    fn backdate(&self, event: &mut Event) {
        if let (Event::Input(input), Some(freeze)) = (event, &self.freeze)
            && freeze.contains(&input.typed_at)
        {
            input.typed_at = freeze.start;
        }
    }

    fn serve(&mut self, inbox: &Receiver<Event>) -> io::Result<()> {
        let capabilities = Capabilities::of_environment();
        let mut event = Event::Tick;
        while self.terminal.is_ours() {
            let began = Instant::now();
            self.station.links.notifiers.screen.reset();
            self.backdate(&mut event);
            self.app.handle(event, self.station.snapshot());
            *self.focus.lock().unwrap_or_else(PoisonError::into_inner) = self.app.focus();
            if let Some(demo) = &mut self.demo {
                demo.follow(&self.app.snapshot.open_items);
            }
            for effect in mem::take(&mut self.app.effects) {
                if !self.apply_effect(effect)? {
                    return Ok(());
                }
            }
            self.terminal.show(|buffer| {
                self.app.draw(buffer, capabilities);
                self.app.drawn.caret
            })?;
            if began.elapsed() > FROZEN_AFTER {
                self.freeze = Some(began..Instant::now());
            }
            event = match inbox.recv_timeout(TICK) {
                Ok(Event::Tick) => inbox
                    .recv_timeout(FRAME.saturating_sub(began.elapsed()))
                    .unwrap_or(Event::Tick),
                other => other.unwrap_or(Event::Tick),
            };
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

pub fn run(
    mut service: StationThread,
    demo: Option<Box<dyn DemoControls>>,
    views: AllViews,
    by: Option<&str>,
) -> Result<(), Error> {
    let station = service.handle.clone();
    let app = App::new(
        station.snapshot(),
        station.links.clone(),
        station.home.clone(),
        views,
        by,
    )?;
    let (events, inbox) = mpsc::channel();
    let on_change = events.clone();
    let mut session = Session::start(app, station, demo, events).map_err(Error::from)?;
    service
        .handle
        .links
        .notifiers
        .screen
        .attach(move || _ = on_change.send(Event::Tick));
    service.listen();
    service.start_background_tasks();
    service.handle.links.connect_all();
    let served = session.serve(&inbox);
    service.handle.links.stop_those_at_work();
    // The simulators outlive the station, or it would record their going as a fault.
    let Session { demo, terminal, .. } = session;
    drop((terminal, service, demo));
    match served {
        Err(error) if signals::end_asked_at().is_none() => Err(Error::from(error)),
        _ => Ok(()),
    }
}
