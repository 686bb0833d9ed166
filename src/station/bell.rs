//! Waking another thread, once however often it is asked.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Bell {
    rung: AtomicBool,
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Bell {
    pub fn attach(&self, wake: impl Fn() + Send + Sync + 'static) {
        let _ = self.wake.set(Box::new(wake));
        self.answer();
    }

    pub fn ring(&self) {
        if !self.rung.swap(true, Ordering::SeqCst) {
            self.wake.get().inspect(|wake| wake());
        }
    }

    /// Comes before looking at what has changed, so that no later change is missed.
    pub fn answer(&self) {
        self.rung.store(false, Ordering::SeqCst);
    }
}
