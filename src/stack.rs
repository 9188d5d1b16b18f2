//! Room for recursion. Only expressions and nested structures recurse, to a depth that is limited,
//! but the limit is more than a thread's usual stack can take in every build.

use std::cell::Cell;

pub const LARGE_STACK_BYTES: usize = 64 << 20;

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
