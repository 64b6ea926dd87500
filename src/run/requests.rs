//! What a signal asks of the solves in this process that have a checkpoint.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::SeqCst};

static SAVES: AtomicU64 = AtomicU64::new(0);
static IS_STOPPING: AtomicBool = AtomicBool::new(false);
static LISTENERS: AtomicUsize = AtomicUsize::new(0);

/// Asks for a checkpoint at the next pause.
pub(crate) fn save() {
    SAVES.fetch_add(1, SeqCst);
}

/// Asks for a last checkpoint. It is written once [`has_listeners`] is false.
pub(crate) fn stop() {
    IS_STOPPING.store(true, SeqCst);
}

pub(crate) fn is_stopping() -> bool {
    IS_STOPPING.load(SeqCst)
}

pub(crate) fn has_listeners() -> bool {
    LISTENERS.load(SeqCst) > 0
}

/// A rank that has a flow to save, for as long as this lives.
pub(super) struct Listener {
    saves_served: u64,
}

impl Listener {
    pub fn new() -> Self {
        LISTENERS.fetch_add(1, SeqCst);
        Self {
            saves_served: SAVES.load(SeqCst),
        }
    }

    pub fn is_asked_to_save(&self) -> bool {
        SAVES.load(SeqCst) > self.saves_served
    }

    /// Notes that a checkpoint has just been written.
    pub fn has_saved(&mut self) {
        self.saves_served = SAVES.load(SeqCst);
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        LISTENERS.fetch_sub(1, SeqCst);
    }
}
