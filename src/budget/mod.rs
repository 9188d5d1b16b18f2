//! Limits, cancellation and progress for one command. Every long loop polls a [`Budget`].

mod memory;
mod shortcut;

pub use memory::{Allocator, Metered, format_bytes, memory_ceiling};
#[cfg(feature = "cli")]
pub use memory::{address_space_limit, mapped, tune_allocator};
pub use shortcut::{Engine, Shortcut, Shortcuts};

use crate::clock::Instant;
use crate::diagnostic::{Code, Diagnostic, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// Steps between two looks at the clock, the memory and the cancel flag. A power of two.
const POLL_INTERVAL: u64 = 1 << 12;

/// A size that is not negative, or `usize::MAX` if it is larger. Use it for a size that the user's numbers decide:
/// on a 32-bit target `as usize` would wrap it to a small one, which passes every limit and gives a wrong answer.
pub fn saturated(size: impl TryInto<usize>) -> usize {
    size.try_into().unwrap_or(usize::MAX)
}

/// What one command may use.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// In bytes, for the whole process. The default is 2 GiB.
    pub max_memory: usize,
    /// A step is about one rule tried, or one addition of a thousand digits. The default is 10^10.
    pub max_steps: u64,
    /// The default is none.
    pub timeout: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_memory: 2 << 30, max_steps: 10_000_000_000, timeout: None }
    }
}

/// The account of one command. Clones share it, so another thread can watch or cancel the work.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Account>);

#[derive(Debug)]
struct Account {
    limits: Limits,
    engine: Engine,
    /// The shortcuts taken so far, by trials too.
    taken: Arc<AtomicU64>,
    cancel: Arc<AtomicBool>,
    begun: Instant,
    steps: AtomicU64,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::new(Limits::default(), Engine::Auto, Arc::default())
    }
}

impl Budget {
    pub fn new(limits: Limits, engine: Engine, cancel: Arc<AtomicBool>) -> Budget {
        let (taken, steps) = Default::default();
        Budget(Arc::new(Account { limits, engine, taken, cancel, begun: Instant::now(), steps }))
    }

    /// For work that a caller has no way to stop.
    pub fn unlimited() -> Budget {
        let limits = Limits { max_memory: usize::MAX, max_steps: u64::MAX, timeout: None };
        Budget::new(limits, Engine::Auto, Arc::default())
    }

    /// A fresh account of at most `steps`, for an attempt that may be given up.
    /// It has this one's deadline and cancel flag.
    pub fn trial(&self, steps: u64) -> Budget {
        let Account { limits, engine, ref taken, ref cancel, begun, .. } = *self.0;
        let limits = Limits { max_steps: steps.min(limits.max_steps), ..limits };
        let (taken, cancel) = (taken.clone(), cancel.clone());
        Budget(Arc::new(Account { limits, engine, taken, cancel, begun, steps: AtomicU64::new(0) }))
    }

    /// Does `work` if it takes at most `steps` and makes no number too large; `None` if it does not.
    /// The limits of this budget itself are still errors, and so is any other failure of `work`.
    ///
    /// The steps are charged whatever the outcome. Work that is given up is charged all of `steps`, so that
    /// a loop of ever longer attempts soon meets the limit, even if each stops early at a huge number.
    pub fn attempt<T>(&self, steps: u64, work: impl FnOnce(&Budget) -> Result<T>) -> Result<Option<T>> {
        let trial = self.trial(steps);
        match work(&trial) {
            Err(error) if matches!(error.code, Some(Code::StepLimit | Code::TooLarge)) => {
                self.spend(steps).map(|()| None)
            }
            outcome => self.spend(trial.steps()).and(outcome.map(Some)),
        }
    }

    /// Pays for what a [trial](Budget::trial) has taken, up to the steps that it was allowed.
    pub fn charge(&self, trial: &Budget) -> Result<()> {
        self.spend(trial.steps().min(trial.limits().max_steps))
    }

    pub fn remaining_steps(&self) -> u64 {
        self.0.limits.max_steps.saturating_sub(self.steps())
    }

    /// Whether to take a shortcut that is right here. `pays` is its threshold.
    pub fn takes(&self, shortcut: Shortcut, pays: bool) -> bool {
        let is_taken = if self.0.engine == Engine::Auto { pays } else { self.forces(shortcut) };
        if is_taken {
            self.0.taken.fetch_or(1 << shortcut as u32, Relaxed);
        }
        is_taken
    }

    /// Whether a shortcut is to be taken even where it does not pay.
    pub fn forces(&self, shortcut: Shortcut) -> bool {
        matches!(self.0.engine, Engine::Forced(forced) if forced.has(shortcut))
    }

    /// Whether a shortcut is worth preparing for.
    pub fn allows(&self, shortcut: Shortcut) -> bool {
        self.0.engine == Engine::Auto || self.forces(shortcut)
    }

    pub fn taken(&self) -> Shortcuts {
        Shortcuts(self.0.taken.load(Relaxed))
    }

    pub fn limits(&self) -> Limits {
        self.0.limits
    }

    pub fn steps(&self) -> u64 {
        self.0.steps.load(Relaxed)
    }

    pub fn elapsed(&self) -> Duration {
        self.0.begun.elapsed()
    }

    /// `working: 3 s, 1.2e9 steps, 40 MiB`
    pub fn progress(&self) -> String {
        let (seconds, steps, memory) = (self.elapsed().as_secs(), self.steps(), format_bytes(memory::in_use()));
        format!("working: {seconds} s, {:.1e} steps, {memory}", steps as f64)
    }

    /// Pays for one small step: about a nanosecond.
    #[inline]
    pub fn tick(&self) -> Result<()> {
        self.spend(1)
    }

    /// Pays for `steps` small steps. Threads that race may lose a few, which is cheaper than a lock.
    #[inline]
    pub fn spend(&self, steps: u64) -> Result<()> {
        let before = self.0.steps.load(Relaxed);
        let after = before.saturating_add(steps);
        self.0.steps.store(after, Relaxed);
        if (before ^ after) >= POLL_INTERVAL || after > self.0.limits.max_steps { self.poll() } else { Ok(()) }
    }

    /// Does a small step for each item, and stops at a limit.
    pub fn each<T>(&self, items: impl IntoIterator<Item = T>, mut step: impl FnMut(T)) -> Result<()> {
        items.into_iter().try_for_each(|item| self.tick().map(|()| step(item)))
    }

    /// Collects items that each take a small step to make, and stops at a limit.
    pub fn collect<T, C: FromIterator<T>>(&self, items: impl IntoIterator<Item = T>) -> Result<C> {
        items.into_iter().map(|item| self.tick().map(|()| item)).collect()
    }

    /// Checks every limit now. Call it after a step that is not small, such as a huge product.
    #[cold]
    pub fn poll(&self) -> Result<()> {
        let max_steps = self.0.limits.max_steps;
        if self.steps() > max_steps && !self.0.cancel.load(Relaxed) {
            return Err(Diagnostic::error(Code::StepLimit, format!("stopped at the limit of {max_steps} steps"))
                .help("`--max-steps` raises the limit"));
        }
        self.poll_time()?;
        self.reserve(0)
    }

    /// Checks only the cancel flag and the clock, for work that has been paid for.
    pub fn poll_time(&self) -> Result<()> {
        if self.0.cancel.load(Relaxed) {
            return Err(Diagnostic::error(Code::Interrupted, "interrupted"));
        }
        if let Some(timeout) = self.0.limits.timeout.filter(|&timeout| self.elapsed() > timeout) {
            let message = format!("stopped at the time limit of {} s", timeout.as_secs_f64());
            return Err(Diagnostic::error(Code::Timeout, message).help("`--timeout` raises the limit"));
        }
        Ok(())
    }

    /// The bytes that may still be allocated.
    pub fn free_memory(&self) -> usize {
        self.0.limits.max_memory.saturating_sub(memory::in_use())
    }

    /// Fails if `count` more items of this size would pass the memory limit. Otherwise `count` fits a `usize`.
    pub fn reserve_items(&self, count: impl TryInto<usize>, bytes_each: usize) -> Result<usize> {
        let count = saturated(count);
        self.reserve(count.saturating_mul(bytes_each)).map(|()| count)
    }

    /// Fails if allocating `bytes` more would pass the memory limit.
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        if bytes < self.free_memory() {
            return Ok(());
        }
        let message = format!("stopped at the memory limit of {}", format_bytes(self.0.limits.max_memory));
        Err(Diagnostic::error(Code::MemoryLimit, message).help("`--max-memory` raises the limit"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_attempt_is_charged_whatever_its_outcome() {
        let budget = Budget::default();
        assert_eq!(budget.attempt(100, |trial| trial.spend(7)).unwrap(), Some(()));
        assert_eq!(budget.steps(), 7);
        assert_eq!(budget.attempt(100, |trial| trial.spend(5000)).unwrap(), None);
        assert_eq!(budget.steps(), 107);
        let refused = |trial: &Budget| trial.spend(20).and(Err::<(), _>(Diagnostic::error(Code::NotConvertible, "no")));
        assert_eq!(budget.attempt(100, refused).unwrap_err().code, Some(Code::NotConvertible));
        assert_eq!(budget.steps(), 127);
    }
}
