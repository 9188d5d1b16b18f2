//! A thread that does jobs in turn.

use crate::threads::stack::LARGE_STACK_BYTES;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};

type Job = Box<dyn FnOnce() + Send>;

pub struct Worker(Sender<Job>);

impl Worker {
    pub fn spawn() -> io::Result<Worker> {
        let (sender, jobs) = mpsc::channel::<Job>();
        let thread = std::thread::Builder::new().stack_size(LARGE_STACK_BYTES);
        // A fault in one evaluation is logged by the panic hook, and must not stop the later ones.
        thread.spawn(move || jobs.into_iter().for_each(|job| drop(catch_unwind(AssertUnwindSafe(job)))))?;
        Ok(Worker(sender))
    }

    pub fn submit(&self, job: impl FnOnce() + Send + 'static) {
        // The thread outlives this handle.
        let _ = self.0.send(Box::new(job));
    }
}
