//! Samples from the series of stacks, against those of a forest, which the release drew from.

use super::{any_class, general};
use crate::support::{Forcing, output, seeds};

#[test]
fn a_seed_gives_the_sample_of_the_forest() {
    let (mut forcing, mut drawn) = (Forcing::default(), 0);
    for seed in seeds(160) {
        let grammar = any_class(seed);
        for options in ["length 6 limit 4", "upto 5 limit 6 as json with values"] {
            let program = format!("{grammar}sample G {options} seed {seed}");
            let found = forcing.run(&["StackSeries", "WordLengths"], &program).map_err(|error| error.code());
            match general(&program).map_err(|error| error.code()) {
                // The forest had no end, though these lengths may have.
                Err("E502" | "E505") => {}
                expected => {
                    drawn += usize::from(expected.is_ok());
                    assert_eq!(found, expected, "{program}");
                }
            }
        }
    }
    forcing.assert_taken(&["StackSeries", "WordLengths"], 30);
    assert!(drawn >= 100, "{drawn}");
}

/// These are long enough for the series to be multiplied as long numbers, and their forests are still small.
#[test]
fn long_samples_are_those_of_the_forest_too() {
    let paths = r#"grammar G over stack {I, Z} {
        start S[Z]
        S -> "u" S[push(I, _)] | "v" S[push(I, _)] | "f" S Side
        S if top(I) -> "d" S[pop]
        S if top(Z) -> ε
        Side -> ε | "s" "s" Side
    }"#;
    let christoffel = "import \"std/languages\"; let G = Christoffel";
    for (grammar, length) in [(paths, 120), (christoffel, 101)] {
        let program = format!("{grammar}\nsample G length {length} seed 5 limit 3");
        let mut session = idx::Session::new().forcing(&["StackSeries", "WordLengths"]);
        assert_eq!(session.run(&program).unwrap(), idx::Session::new().general_engine().run(&program).unwrap());
        assert!(session.shortcuts().any(|taken| taken == ("StackSeries", true)));
    }
}

#[test]
fn a_long_sample_is_in_the_language() {
    let sample =
        |name: &str| output(&format!("import \"std/languages\"; sample {name} length 300 seed 1")).trim().to_string();
    let copies = sample("Copies");
    assert!(copies.len() == 300 && copies[..150] == copies[150..] && copies.contains("ab"), "{copies}");
    let mut brackets = sample("Brackets");
    assert_eq!(brackets.len(), 300);
    (0..150).for_each(|_| brackets = brackets.replace("()", "").replace("[]", ""));
    assert_eq!(brackets, "");
}
