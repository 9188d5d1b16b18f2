//! The worker threads. They start on first use, so a small script never waits for them.
//!
//! Where the system has no threads, as on wasm, everything here does its work on the calling thread.

pub mod stack;

use crate::lazy::Lazy;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// 0 until it is set or first asked for.
static WANTED: AtomicUsize = AtomicUsize::new(0);

static INCLUDES_CALLER: AtomicBool = AtomicBool::new(false);

/// The pool, and the id of the process that started it. `None` if one thread is wanted, or the system has no more to
/// give. Then the id is never asked for, which matters on wasm, where that would panic.
static POOL: Lazy<Option<(rayon::ThreadPool, u32)>> =
    Lazy::new(|| (count() > 1).then(build).flatten().map(|pool| (pool, std::process::id())));

/// Takes effect only before the first parallel work.
pub fn set(threads: usize) {
    WANTED.store(threads, Relaxed);
}

/// Makes the thread that first asks for parallel work one of the workers, which saves waking it after
/// each piece. That thread must last as long as the process.
pub fn include_caller() {
    INCLUDES_CALLER.store(true, Relaxed);
}

pub fn count() -> usize {
    if WANTED.load(Relaxed) == 0 {
        set(std::thread::available_parallelism().map_or(1, usize::from));
    }
    WANTED.load(Relaxed)
}

fn build() -> Option<rayon::ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(count());
    if INCLUDES_CALLER.load(Relaxed) { builder.use_current_thread() } else { builder }.build().ok()
}

fn pool() -> Option<&'static rayon::ThreadPool> {
    let (pool, process) = POOL.as_ref()?;
    // A fork has the pool but not its threads, and would wait for them for ever.
    (*process == std::process::id()).then_some(pool)
}

// The functions below pass their work to rayon as trait objects. Otherwise its scheduler would be compiled again for
// each caller's closures.

type Task<'a> = &'a mut (dyn FnMut() + Send);

/// A task that does `work` and leaves its value in `result`.
fn task<T>(work: impl FnOnce() -> T, result: &mut Option<T>) -> impl FnMut() {
    let mut work = Some(work);
    move || *result = work.take().map(|work| work())
}

/// Does both, side by side if there is a thread to spare.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    join_if(true, first, second)
}

/// [`join`] if the work is worth a thread, and otherwise one after the other.
pub fn join_if<A: Send, B: Send>(
    is_worth_it: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let mut results = (None, None);
    join_tasks(is_worth_it, &mut task(first, &mut results.0), &mut task(second, &mut results.1));
    results.0.zip(results.1).expect("both tasks have run")
}

fn join_tasks(is_worth_it: bool, first: Task, second: Task) {
    match is_worth_it.then(pool).flatten() {
        Some(pool) => _ = pool.join(first, second),
        None => {
            first();
            second();
        }
    }
}

/// [`join`] where the second must stay on this thread, as whatever prints must.
pub fn beside<A: Send, B>(elsewhere: impl FnOnce() -> A + Send, here: impl FnOnce() -> B) -> (A, B) {
    let mut results = (None, None);
    run_beside(&mut task(elsewhere, &mut results.0), &mut task(here, &mut results.1));
    results.0.zip(results.1).expect("both tasks have run")
}

fn run_beside(elsewhere: Task, here: &mut dyn FnMut()) {
    let Some(pool) = pool() else {
        here();
        return elsewhere();
    };
    pool.in_place_scope(|scope| {
        scope.spawn(|_| elsewhere());
        here();
    });
}

/// `work` on each item, on all threads.
pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    let mut slots: Vec<(Option<T>, Option<U>)> = items.into_iter().map(|item| (Some(item), None)).collect();
    let work = &work;
    let mut tasks = Vec::from_iter(slots.iter_mut().map(|(item, result)| move || *result = item.take().map(work)));
    run_all(tasks.iter_mut().map(|task| task as Task).collect());
    slots.into_iter().map(|(_, result)| result.expect("every task has run")).collect()
}

fn run_all(tasks: Vec<Task>) {
    use rayon::prelude::*;
    match (tasks.len() > 1).then(pool).flatten() {
        Some(pool) => pool.install(|| tasks.into_par_iter().for_each(|task| task())),
        None => tasks.into_iter().for_each(|task| task()),
    }
}
