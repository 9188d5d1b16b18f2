//! The progress of a running program, as another thread sees it.

use crate::budget::Budget;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Follows a program from another thread, and can stop it.
#[derive(Clone, Default)]
pub struct Watch {
    pub(super) cancel: Arc<AtomicBool>,
    /// The budget of the latest command.
    budget: Arc<Mutex<Budget>>,
}

impl Watch {
    /// Stops the program, even one that has yet to begin.
    pub fn cancel(&self) {
        self.cancel.store(true, Relaxed);
    }

    /// The time, steps and memory of the running command, as a line of text.
    pub fn progress(&self) -> String {
        self.budget().progress()
    }

    pub(super) fn budget(&self) -> Budget {
        self.budget.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn follow(&self, budget: &Budget) {
        self.budget.lock().unwrap_or_else(PoisonError::into_inner).clone_from(budget);
    }
}
