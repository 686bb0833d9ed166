//! Waking another thread, once however often it is asked.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// Calls its wake function at most once between resets, so that a busy sender floods no queue.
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
        let was_pending = self.pending.swap(true, Ordering::SeqCst);
        if !was_pending && let Some(wake) = self.wake.get() {
            wake();
        }
    }

    /// Comes before looking at what has changed, so that no later change is missed.
    pub fn reset(&self) {
        self.pending.store(false, Ordering::SeqCst);
    }
}
