//! Room for recursion. Only expressions and nested structures recurse, to a depth that is limited,
//! but the limit is more than a thread's usual stack can take in every build.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

pub const LARGE_STACK_BYTES: usize = 64 << 20;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    static HAS_LARGE_STACK: Cell<bool> = const { Cell::new(false) };
}

/// Starts a thread on which [`on_large_stack`] needs no other. That would cost more than a small command does.
pub fn spawn_with_large_stack(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    let marked = || {
        HAS_LARGE_STACK.set(true);
        work();
    };
    std::thread::Builder::new().stack_size(LARGE_STACK_BYTES).spawn(marked).map(drop)
}

/// Does `work` on a thread with a large stack, or on this one if the system has no thread to give.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if HAS_LARGE_STACK.get() {
        return work();
    }
    let mut work = Some(work);
    let done = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(LARGE_STACK_BYTES);
        let thread = thread.spawn_scoped(scope, || work.take().map(|work| work())).ok()?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    done.or_else(|| work.map(|work| work())).expect("the work is done on one thread or the other")
}

/// Does work that can't be stopped on a thread with a large stack, and abandons that thread once `poll` fails.
/// It gives `None` if the work panics. If the system has no thread to give, this one does the work, unpolled.
pub fn abandonable<T: Send + 'static, E>(
    work: impl Fn() -> T + Send + Sync + 'static,
    poll: impl Fn() -> Result<(), E>,
) -> Result<Option<T>, E> {
    let work = Arc::new(work);
    let shared = work.clone();
    let (sender, receiver) = channel();
    if spawn_with_large_stack(move || _ = sender.send(shared())).is_err() {
        return Ok(Some(work()));
    }
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(value) => return Ok(Some(value)),
            Err(RecvTimeoutError::Timeout) => poll()?,
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
        }
    }
}
