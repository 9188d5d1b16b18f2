//! What must hold of any text at all. The fuzzer and its seeded version both call this.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Duration;

fn session() -> idx::Session {
    within(40_000)
}

fn within(steps: u64) -> idx::Session {
    let mut limits = idx::Limits::default();
    (limits.max_steps, limits.max_memory, limits.timeout) = (steps, 64 << 20, Some(Duration::from_secs(5)));
    idx::Session::with_limits(limits).read_only()
}

/// About three quarters of the shortcuts, chosen by the text. With all of them on, the first would hide the others.
fn forced_shortcuts(text: &str) -> Vec<&'static str> {
    let is_chosen =
        |name: &&str| !BuildHasherDefault::<DefaultHasher>::default().hash_one((name, text)).is_multiple_of(4);
    // That one picks between two forms of a printed grammar, so it changes what `show` gives.
    session().shortcuts().map(|(name, _)| name).filter(|name| *name != "CompactGrammar").filter(is_chosen).collect()
}

/// Lexes, parses, checks, formats and runs a text. None may panic, formatting must keep the meaning,
/// and the engines must agree, also with shortcuts forced on. Gives whether the text ran to its end.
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
    let outcome = |result: &Result<String, idx::Error>| result.clone().map_err(|error| error.code());
    // A fast path may skip a fault that lies in no tree, so its success says nothing of a slower one's.
    let skips_fault = |fast: &Result<String, idx::Error>, slow: &Result<String, idx::Error>| {
        fast.is_ok() && slow.as_ref().is_err_and(|error| error.code() == "E301")
    };
    let shortcuts = forced_shortcuts(text);
    let forced = within(400_000).forcing(&shortcuts).run(text);
    if is_comparable(&forced) && !skips_fault(&forced, &result) && !skips_fault(&result, &forced) {
        assert_eq!(outcome(&result), outcome(&forced), "with {shortcuts:?} forced on:\n{text}");
    }
    if let Ok(formatted) = idx::format(text) {
        assert_eq!(idx::format(&formatted).as_ref(), Ok(&formatted), "formatting twice changes\n{text}");
        let again = session().general_engine().run(&formatted);
        if is_comparable(&again) && !skips_fault(&result, &again) {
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
