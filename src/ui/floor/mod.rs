//! The supervisor's console of every station. It can change nothing and stop nothing.

mod overview;

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{io, thread};

use self::overview::Overview;
use super::keyboard::{self, Focus, Input};
use super::terminal::Terminal;
use super::theme::Capabilities;
use crate::base::platform::signals::Ending;
use crate::mqtt::floor::Listener;

const FRAME_PERIOD: Duration = Duration::from_millis(100);

/// Passes keys on to the screen's thread. There is no machine here for a stop key to stop.
struct KeyReceiver(Sender<Input>);

impl keyboard::Receiver for KeyReceiver {
    fn stop(&mut self) {}

    fn input(&mut self, input: Input) {
        let _ = self.0.send(input);
    }

    fn focus(&self) -> Focus {
        Focus::default()
    }
}

/// Shows the stations until the user quits or a signal asks for the end.
pub fn run(listener: &Listener, broker: &str) -> io::Result<()> {
    let ending = Ending::watch()?;
    let mut terminal = Terminal::enter()?;
    let capabilities = Capabilities::of_environment();
    let mut overview = Overview::new(broker);
    let (sender, inputs) = mpsc::channel();
    thread::Builder::new()
        .name("keys".into())
        .spawn(|| keyboard::read_until_closed(&mut KeyReceiver(sender)))?;

    while terminal.is_active() && !ending.is_asked() {
        let written = terminal.draw(|buffer| {
            overview.draw(&listener.floor(), buffer, capabilities);
            None
        });
        // A terminal that has hung up cannot be written to, and that is no failure.
        if !ending.is_asked() {
            written?;
        }
        let flow = match inputs.recv_timeout(FRAME_PERIOD) {
            Ok(input) => overview.handle_input(&input.event),
            Err(RecvTimeoutError::Timeout) => ControlFlow::Continue(()),
            Err(RecvTimeoutError::Disconnected) => ControlFlow::Break(()),
        };
        if flow.is_break() {
            break;
        }
    }
    Ok(())
}
