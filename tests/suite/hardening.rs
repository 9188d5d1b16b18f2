//! Input that is mangled, deep or large gives an answer or a clear error.

use crate::exercise::{exercise, exercise_terms};
use crate::support::{Rng, error_code, output};
use crate::{large, program, support};

fn programs_in(folder: &str) -> Vec<String> {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned()).collect()
}

/// The fuzzer's work in small: its seeds, with a few words cut, copied or replaced.
#[test]
fn mangled_programs() {
    let seeds = programs_in("tests/fuzz/seeds");
    let words: Vec<&str> =
        include_str!("../fuzz/words.dict").lines().skip(1).map(|line| line.trim_matches('"')).collect();
    let mut ran = 0;
    for mut rng in (0..1500).map(Rng::new) {
        let mut pieces: Vec<&str> =
            rng.pick(&seeds).split_inclusive(|letter: char| !letter.is_alphanumeric()).collect();
        for _ in 0..1 + rng.below(2) {
            let at = rng.below(pieces.len());
            let like = |piece: &&&str| piece.chars().last() == pieces[at].chars().last();
            let alike: Vec<&str> = pieces.iter().filter(like).copied().collect();
            match rng.below(5) {
                0 => pieces[at] = "",
                1 => pieces.insert(at, rng.pick::<&str>(&words)),
                _ => pieces[at] = rng.pick::<&str>(&alike),
            }
        }
        ran += usize::from(exercise(&pieces.concat()));
    }
    assert!(ran > 100, "only {ran} programs got past the checker and ran");
}

#[test]
fn mangled_files_of_terms() {
    let guesses = (0..100).map(Rng::new).map(|mut rng| {
        let mut bytes = include_bytes!("../fuzz/seeds/terms.txt").to_vec();
        let at = rng.below(bytes.len());
        bytes[at] = *rng.pick(b"0019 \n\r,#-=[.\xFF\xE2\0");
        exercise_terms(&bytes)
    });
    let guessed = guesses.filter(|&is_guessed| is_guessed).count();
    assert!((10..90).contains(&guessed), "{guessed}");
}

#[test]
fn large_programs_at_a_small_size() {
    for large::Large { name, size, program } in large::PROGRAMS {
        assert!(support::run(&program(size / 500)).inspect_err(|error| eprintln!("{error}")).is_ok(), "{name}");
    }
}

#[test]
fn deep_and_huge_texts_are_refused() {
    let rule = |guard: String| format!("grammar G over Nat {{ S if {guard} -> eps }}");
    let refused = [
        format!("count G({}1{})", "(".repeat(100_000), ")".repeat(100_000)),
        rule("not ".repeat(100_000) + "zero"),
        rule("-".repeat(100_000) + "n == 0"),
        rule("n".to_string() + &" + 1".repeat(100_000) + " == 0"),
        rule("n".to_string() + &"^1".repeat(100_000) + " == 0"),
        rule("zero".into()) + "; count G(9^9^9^9)",
        rule("zero".into()) + "; count G(1) mod 1 + " + &"7".repeat(400_000),
        format!("structure S = {}Nat", "stack {A} of ".repeat(1000)),
        format!(
            "structure S = Nat {{ pred p0 = zero\n{} }}",
            (0..60).map(|at| format!("pred p{} = p{at} or not p{at}\n", at + 1)).collect::<String>()
        ),
    ];
    for text in refused {
        let error = support::run(&text).unwrap_err();
        assert!(error.code() == "E106" && error.to_string().len() < 2000, "{error}");
    }
    assert_eq!(output(&(rule("n".to_string() + &" + 1".repeat(450) + " == 450") + "; count G(0..1)")), "1, 0\n");
    assert_eq!(error_code(&(rule("n == 9^9^9^9".into()) + "; count G(0)")), "E301");
}

#[test]
fn counting_a_classical_grammar_suggests_lengths() {
    let grammar = "grammar G over stack {I, Z} { start S[Z]; S -> S[push(I, _)] | A; A if top(I) -> \"a\" A[pop]; A if top(Z) -> eps }";
    let error = support::run(&format!("{grammar}; count G")).unwrap_err();
    assert!(error.code() == "E505" && error.to_string().contains("`lengths"), "{error}");
}

#[cfg(unix)]
#[test]
fn a_low_address_space_gives_status_3_and_the_cause() {
    let endless = [
        "grammar G over Nat { S -> S[n + 1] | eps }; count G(0)",
        "transducer T over stack {A} of Nat { start q[A[0]]; q -> q[push(A, A) then n + 1] }; count T",
        "transducer T over stack {A} of Nat { start q[A[0]]; q -> q[push(A, A) then n + 1] }; run T",
    ];
    for text in endless {
        let script = "ulimit -v 320000 && exec \"$0\" -e \"$1\"";
        let done = std::process::Command::new("sh").args(["-c", script, program::IDX, text]).output().unwrap();
        let errors = String::from_utf8_lossy(&done.stderr);
        assert_eq!(done.status.code(), Some(3), "{errors}");
        assert!(errors.contains("--max-memory") && errors.contains("→ "), "{errors}");
    }
}
