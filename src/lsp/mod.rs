//! The language server: `idx lsp`.
//!
//! One thread reads messages, and two evaluate in the background. All three send events to the
//! main loop, which alone holds the state and writes to the editor.

mod abilities;
mod analysis;
mod completion;
mod context;
mod evaluation;
mod formatting;
mod hover;
mod names;
mod navigation;
mod outline;
mod position;
mod problems;
mod requests;
mod search;
mod server;
mod transport;
mod uri;
mod worker;
mod workspace;

use server::{Event, Server};
use std::io;
use std::sync::mpsc;

/// Serves on standard input and output until the editor leaves. Gives the exit status.
pub fn run() -> u8 {
    serve().unwrap_or_else(|cause| {
        if cause.kind() != io::ErrorKind::BrokenPipe {
            eprintln!("error: the language server can't go on: {cause}");
        }
        1
    })
}

fn serve() -> io::Result<u8> {
    let (sender, events) = mpsc::channel();
    let mut server = Server::new(io::stdout(), sender.clone())?;
    std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        let messages = std::iter::from_fn(|| transport::read(&mut input)).map(Event::Received);
        messages.chain([Event::InputEnded]).try_for_each(|event| sender.send(event).ok())
    })?;
    loop {
        // Checking waits for a lull, so a burst of edits costs one check.
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(_) => {
                server.check_stale()?;
                events.recv().unwrap_or(Event::InputEnded)
            }
        };
        if let Some(status) = server.handle(event)? {
            return Ok(status);
        }
    }
}
