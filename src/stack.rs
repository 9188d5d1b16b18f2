//! Room for recursion. Only expressions and nested structures recurse, to a depth that is limited,
//! but the limit is more than a thread's usual stack can take in every build.

pub const LARGE_STACK_BYTES: usize = 64 << 20;

/// Does `work` on a thread with a large stack, or on this one if the system has no thread to give.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let done = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(LARGE_STACK_BYTES);
        let thread = thread.spawn_scoped(scope, || work.take().map(|work| work())).ok()?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    done.or_else(|| work.map(|work| work())).expect("the work is done on one thread or the other")
}
