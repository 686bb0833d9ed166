//! The console's threads: one reads the keys, one draws, and neither waits for the disk.

use std::ops::{ControlFlow, Range};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

use super::AllViews;
use super::action::Work;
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
const TICK_PERIOD: Duration = Duration::from_millis(500);
/// Readings that change faster than this share a frame.
const MIN_FRAME_PERIOD: Duration = Duration::from_millis(20);
/// A frame that takes this long to write means that the screen stood still.
const FROZEN_AFTER: Duration = Duration::from_millis(500);

/// The simulated machines of the demo.
pub trait DemoControls {
    fn act(&self, machine: &MachineId, act: Act);

    /// A stop has been sent.
    fn handle_stop(&self);

    /// The records may have changed.
    fn follow(&mut self, open_items: &OpenItems);
}

/// How any thread gives an event to the screen's thread.
#[derive(Clone)]
struct EventSender(Sender<Event>);

impl EventSender {
    /// It fails only once the console has closed, when the event no longer matters.
    fn send(&self, event: Event) {
        let _ = self.0.send(event);
    }
}

/// The keyboard's thread. A stop goes to the machines from here, so that it never waits for a frame.
struct KeyReceiver {
    links: Arc<Links>,
    focus: Arc<Mutex<Focus>>,
    events: EventSender,
}

impl keyboard::Receiver for KeyReceiver {
    fn stop(&mut self) {
        self.links.stop_all();
        self.events.send(Event::Stopped);
    }

    fn input(&mut self, input: Input) {
        self.events.send(Event::Input(input));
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
        self.events.send(Event::Quit);
    }
}

/// The screen's thread. It gives events to the app, carries out its effects, and draws it.
struct Session {
    app: App,
    terminal: Terminal,
    capabilities: Capabilities,
    station: StationHandle,
    demo: Option<Box<dyn DemoControls>>,
    events: EventSender,
    /// Shared with the keyboard's thread, which must know whether a Space is text or a stop.
    focus: Arc<Mutex<Focus>>,
    /// The last time that the screen stood still.
    last_freeze: Option<Range<Instant>>,
}

impl Session {
    fn start(
        app: App,
        station: StationHandle,
        demo: Option<Box<dyn DemoControls>>,
        events: EventSender,
    ) -> io::Result<Self> {
        let stop_and_quit = {
            let links = station.links.clone();
            let events = events.clone();
            move || {
                links.stop_those_at_work();
                events.send(Event::Quit);
            }
        };
        signals::on_ending(stop_and_quit.clone())?;
        let terminal = Terminal::enter()?;
        // Not before: started in the background, the console is suspended until it may have the terminal.
        signals::on_suspending(stop_and_quit)?;
        let resize_events = events.clone();
        signals::on_resize(move || resize_events.send(Event::Tick))?;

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
            capabilities: Capabilities::of_environment(),
            station,
            demo,
            events,
            focus,
            last_freeze: None,
        })
    }

    fn event_loop(&mut self, inbox: &Receiver<Event>) -> io::Result<()> {
        let mut event = Event::Tick;
        while self.terminal.is_active() {
            let frame_start = Instant::now();
            self.handle_event(event);
            if self.apply_effects()?.is_break() {
                return Ok(());
            }
            self.draw()?;
            if frame_start.elapsed() > FROZEN_AFTER {
                self.last_freeze = Some(frame_start..Instant::now());
            }
            event = next_event(inbox, frame_start);
        }
        Err(io::ErrorKind::Interrupted.into())
    }

    fn handle_event(&mut self, mut event: Event) {
        self.station.links.notifiers.screen.reset();
        self.backdate(&mut event);
        self.app.handle(event, self.station.snapshot());
        *self.focus.lock().unwrap_or_else(PoisonError::into_inner) = self.app.focus();
        if let Some(demo) = &mut self.demo {
            demo.follow(&self.app.snapshot.open_items);
        }
    }

    /// A key that was pressed at a frozen screen is as old as what that screen showed.
    fn backdate(&self, event: &mut Event) {
        if let Event::Input(input) = event
            && let Some(freeze) = &self.last_freeze
            && freeze.contains(&input.typed_at)
        {
            input.typed_at = freeze.start;
        }
    }

    /// Breaks when the console is to close.
    fn apply_effects(&mut self) -> io::Result<ControlFlow<()>> {
        for effect in mem::take(&mut self.app.effects) {
            match effect {
                Effect::Send(ticket, envelope, trigger) => {
                    let events = self.events.clone();
                    let on_reply = move |outcome| events.send(Event::Answered(ticket, outcome));
                    self.station.send(envelope, trigger, on_reply);
                }
                Effect::Work(work) => self.spawn_work(work)?,
                Effect::Demo(machine, act) => {
                    if let Some(demo) = &self.demo {
                        demo.act(&machine, act);
                    }
                }
                Effect::Stopped => {
                    if let Some(demo) = &self.demo {
                        demo.handle_stop();
                    }
                }
                Effect::Bell => self.terminal.ring_bell()?,
                Effect::Quit => return Ok(ControlFlow::Break(())),
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn spawn_work(&self, work: Work) -> io::Result<()> {
        let events = self.events.clone();
        let lang = Lang::current();
        thread::Builder::new()
            .name("work".into())
            .spawn(move || events.send(Event::Finished(lang.during(work))))?;
        Ok(())
    }

    fn draw(&mut self) -> io::Result<()> {
        self.terminal.draw(|buffer| {
            self.app.draw(buffer, self.capabilities);
            self.app.drawn.caret
        })
    }
}

/// A tick waits out the rest of the frame's period, so that fast readings share a frame. Nothing else waits.
fn next_event(inbox: &Receiver<Event>, frame_start: Instant) -> Event {
    match inbox.recv_timeout(TICK_PERIOD) {
        Ok(Event::Tick) => {
            let rest_of_frame = MIN_FRAME_PERIOD.saturating_sub(frame_start.elapsed());
            inbox.recv_timeout(rest_of_frame).unwrap_or(Event::Tick)
        }
        Ok(event) => event,
        Err(_) => Event::Tick,
    }
}

/// Runs the console until it is closed. `by` names the person who starts signed in.
pub fn run(
    mut station_thread: StationThread,
    demo: Option<Box<dyn DemoControls>>,
    views: AllViews,
    by: Option<&str>,
) -> Result<(), Error> {
    let station = station_thread.handle.clone();
    let links = station.links.clone();
    let home = station.home.clone();
    let app = App::new(station.snapshot(), links.clone(), home, views, by)?;
    let (sender, inbox) = mpsc::channel();
    let events = EventSender(sender);
    let mut session = Session::start(app, station, demo, events.clone())?;

    let redraw = move || events.send(Event::Tick);
    links.notifiers.screen.attach(redraw);
    station_thread.listen();
    station_thread.start_background_tasks();
    links.connect_all();
    let result = session.event_loop(&inbox);
    links.stop_those_at_work();

    // The simulators outlive the station, or it would record their going as a fault.
    drop(session.terminal);
    drop(station_thread);
    drop(session.demo);
    match result {
        Err(error) if signals::end_asked_at().is_none() => Err(error.into()),
        _ => Ok(()),
    }
}
