//! What must hold of any text at all. The fuzzer and its seeded version both call this.

use std::time::Duration;

fn session() -> idx::Session {
    within(40_000)
}

fn within(steps: u64) -> idx::Session {
    let mut limits = idx::Limits::default();
    (limits.max_steps, limits.max_memory, limits.timeout) = (steps, 64 << 20, Some(Duration::from_secs(5)));
    idx::Session::with_limits(limits).read_only()
}

/// Lexes, parses, checks, formats and runs a text. None may panic, formatting must keep the meaning,
/// and the engines must agree. Gives whether the text ran to its end.
pub fn exercise(text: &str) -> bool {
    if text.match_indices("import").any(|(at, _)| !text[at..].starts_with("import \"std/")) {
        return false;
    }
    // A quoted path after `guess` could name any file.
    if text.split("guess").skip(1).any(|rest| rest.trim_start().starts_with(['"', '“', '”'])) {
        return false;
    }
    let result = session().run(text);
    let is_repeatable = !text.contains("plan") && text.matches("sample").count() == text.matches(" seed ").count();
    let is_comparable = |other: &Result<String, idx::Error>| {
        is_repeatable
            && [&result, other].iter().all(|result| !result.as_ref().is_err_and(|error| error.exit_status() == 3))
    };
    if let Ok(formatted) = idx::format(text) {
        assert_eq!(idx::format(&formatted).as_ref(), Ok(&formatted), "formatting twice changes\n{text}");
        let again = session().general_engine().run(&formatted);
        // A fast path may skip a fault that lies in no tree, so its success says nothing of the other's.
        let is_skipped = result.is_ok() && again.as_ref().is_err_and(|error| error.code() == "E301");
        if is_comparable(&again) && !is_skipped {
            let outcome = |result: &Result<String, idx::Error>| result.clone().map_err(|error| error.code());
            assert_eq!(outcome(&result), outcome(&again), "formatted, and by the general engine:\n{formatted}");
        }
    }
    result.is_ok()
}

/// Reads any bytes as a file of terms. Gives whether that led to a guess, which must read back.
pub fn exercise_terms(bytes: &[u8]) -> bool {
    let name = format!("idx-terms-{}-{:?}", std::process::id(), std::thread::current().id());
    let path = std::env::temp_dir().join(name);
    std::fs::write(&path, bytes).unwrap();
    let result = within(20_000_000).run(&format!("guess {path:?}"));
    std::fs::remove_file(&path).unwrap();
    result.inspect(|guess| assert_eq!(session().run(guess), Ok(String::new()), "{guess}")).is_ok()
}
