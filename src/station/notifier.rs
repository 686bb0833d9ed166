//! Waking another thread, once however often it is asked.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Notifier {
    pending: AtomicBool,
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl Notifier {
    pub fn attach(&self, wake: impl Fn() + Send + Sync + 'static) {
        let _ = self.wake.set(Box::new(wake));
        self.reset();
    }

    pub fn notify(&self) {
        if !self.pending.swap(true, Ordering::SeqCst) {
            self.wake.get().inspect(|wake| wake());
        }
    }

    /// Comes before looking at what has changed, so that no later change is missed.
    pub fn reset(&self) {
        self.pending.store(false, Ordering::SeqCst);
    }
}
