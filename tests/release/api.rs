//! A program that uses each public item of the released library.

use idx::{Allocator, Error, Limits, Session};
use std::process::ExitCode;
use std::time::Duration;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// It reads this process's arguments, so only its type can be checked here.
const _: fn() -> ExitCode = idx::main;

const fn has_traits<T: Clone + Copy + std::fmt::Debug + Default + Send + Sync>() {}
const fn is_error<T: Clone + Eq + std::error::Error + Send + Sync + 'static>() {}
const fn moves_between_threads<T: Default + Send + Sync + 'static>() {}
const _: [(); 4] =
    [has_traits::<Limits>(), has_traits::<Allocator>(), is_error::<Error>(), moves_between_threads::<Session>()];

const STAIRS: &str = r#"grammar S over Nat { S if zero -> eps; S -> "1" S[n - 1] | "2" S[n - 2] }"#;

#[test]
fn sessions_run_programs() {
    for mut session in [Session::new(), Session::default(), Session::new().general_engine().read_only()] {
        assert_eq!(session.run(STAIRS), Ok(String::new()));
        assert_eq!(session.run("count S(0..6)").as_deref(), Ok("1, 1, 2, 3, 5, 8, 13\n"));
    }
    let written = Session::new().read_only().run(&format!("{STAIRS}; count S(5..6) to \"no/such/folder.csv\""));
    assert_eq!(written.as_deref(), Ok("n,count\n5,8\n6,13\n"));
}

#[test]
fn errors_have_a_code_a_status_and_a_message() {
    let mut session = Session::new();
    let error: Error = session.run(&format!("{STAIRS}; assert S(2) == 3")).unwrap_err();
    let (code, status): (&'static str, u8) = (error.code(), error.exit_status());
    assert_eq!((code, status), ("E306", 1));
    assert!(error.to_string().starts_with("error[E306]"), "{error}");
    assert_eq!(format!("{error:?}"), error.to_string());
    assert_eq!(session.run("count S(1)").unwrap_err().code(), "E201");
}

#[test]
fn each_limit_stops_a_command() {
    let default = Limits::default();
    assert_eq!((default.max_memory, default.max_steps, default.timeout), (2usize << 30, 10_000_000_000u64, None));
    let [mut memory, mut steps, mut time] = [default; 3];
    (memory.max_memory, steps.max_steps, time.timeout) = (32 << 20, 1000, Some(Duration::from_millis(20)));
    for (limits, code) in [(memory, "E501"), (steps, "E502"), (time, "E503")] {
        let endless = r#"grammar L over Nat { S -> S[n + 1] | "a" }; count L(0)"#;
        let error = Session::with_limits(limits).run(endless).unwrap_err();
        assert_eq!((error.code(), error.exit_status()), (code, 3));
    }
}

#[test]
fn programs_are_formatted() {
    assert_eq!(idx::format("count G( 0 .. 2*5 )").as_deref(), Ok("count G(0..2 * 5)\n"));
    assert_eq!(idx::format("count G(").unwrap_err().code(), "E104");
}
