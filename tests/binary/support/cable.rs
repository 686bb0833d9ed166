//! The far end of a serial cable, held by the test itself.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use super::Shop;

/// The far end of a new pseudo-terminal, its near end, and the near end's path.
pub fn pseudo_terminal() -> (File, File, String) {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    let path = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
    let near = rustix::fs::open(
        &path,
        OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
        Mode::empty(),
    )
    .unwrap();
    (master.into(), near.into(), path)
}

/// The port is given to the machine, and stays open for as long as this process runs.
pub fn plug(shop: &Shop, machine: &str) -> File {
    let (far, near, path) = pseudo_terminal();
    let mut settings = tcgetattr(&near).unwrap();
    settings.make_raw();
    tcsetattr(&near, OptionalActions::Now, &settings).unwrap();
    std::mem::forget(near);
    shop.ok(&format!("ports --assign {machine} --port {path}"));
    far
}

/// The tensile tester's indicator, with a stop relay.
pub struct Relay {
    port: File,
    received: Arc<Mutex<Vec<u8>>>,
}

impl Relay {
    pub fn fit(shop: &Shop) -> Self {
        let file = "shop/config/machines/tensile.toml";
        shop.write(
            file,
            shop.read(file).replace("# stop_command", "stop_command"),
        );
        let port = plug(shop, "tensile");
        let received = Arc::<Mutex<Vec<u8>>>::default();
        let mut reader = port.try_clone().unwrap();
        let kept = received.clone();
        std::thread::spawn(move || {
            let mut buffer = [0; 256];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                kept.lock().unwrap().extend(&buffer[..count]);
            }
        });
        Self { port, received }
    }

    /// One frame. The load is in kgf.
    pub fn show(&self, load: &str) {
        write!(&self.port, "\n{load}\n1.00\n\r\n").unwrap();
    }

    pub fn stops(&self) -> usize {
        String::from_utf8_lossy(&self.received.lock().unwrap())
            .matches("STOP\n")
            .count()
    }
}
