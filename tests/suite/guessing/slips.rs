//! One wrong, missing or extra term is found where it was put, and none is found in noise.

use crate::support::{Rng, output, seeds, session};

/// The notes on a guess, and its error if it fails.
fn said(terms: &[String]) -> String {
    let mut said = String::new();
    let outcome = idx::Session::new().run_with(&format!("guess {}", terms.join(", ")), |output| {
        if let idx::Output::Note { text, .. } = output {
            said += &text;
        }
    });
    said + &outcome.err().map(|error| error.to_string()).unwrap_or_default()
}

fn terms(equations: &str, count: usize) -> Vec<String> {
    let counts = output(&format!("recurrence G {{ {equations} }}; G(0..{})", count - 1));
    counts.trim().split(", ").map(String::from).collect()
}

const CATALAN: &str = "u(0) = 1; u(n) = (4 * n - 2) * u(n - 1) / (n + 1)";
const MOTZKIN: &str = "u(0) = 1; u(1) = 1; u(n) = ((2 * n + 1) * u(n - 1) + (3 * n - 3) * u(n - 2)) / (n + 2)";

#[test]
fn a_wrong_last_term_is_found_in_few_steps() {
    let program = "guess 1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796, 58768";
    let error = session(50_000_000).run(program).unwrap_err();
    assert_eq!(error.code(), "E340");
    assert!(error.to_string().contains("all but the last term fit a recurrence that would give 58786"), "{error}");
}

#[test]
fn a_slip_is_found_wherever_it_is() {
    for (equations, count, places) in [
        (CATALAN, 12, Vec::from_iter(2..11)),
        (MOTZKIN, 18, vec![3, 9, 16]),
        ("u(0) = 1; u(1) = 3; u(n) = u(n - 1) + u(n - 2)", 14, vec![3, 7]),
        ("u(0) = 1; u(1) = 2; u(n) = u(n - 1) * u(n - 2) + 1", 22, vec![7]),
        (CATALAN, 60, vec![30]),
        (CATALAN, 110, vec![104]),
    ] {
        let right = terms(equations, count);
        for at in places {
            let term = &right[at][..right[at].len().min(20)];
            let [mut wrong, mut short, mut long] = [0; 3].map(|_| right.clone());
            wrong[at] += "1";
            short.remove(at);
            long.insert(at, "999".into());
            for (terms, expected) in [
                (wrong, [format!("all but the term at n = {at} "), format!("would give {term}")]),
                (short, [format!("at n = {at}, before"), format!("would give {term}")]),
                (long, ["may be extra".into(), format!("the 999 at n = {at} ")]),
            ] {
                let said = said(&terms);
                assert!(expected.iter().all(|part| said.contains(part)), "{expected:?}\n{said}");
            }
        }
    }
}

#[test]
fn no_slip_is_found_in_noise_or_in_right_terms() {
    let is_blamed = |terms: &[String]| {
        let said = said(terms);
        said.contains("all but the") || said.contains("a term may be")
    };
    for seed in seeds(25) {
        let rng = &mut Rng::new(seed);
        let (count, most, factor) = (rng.range(6, 20), *rng.pick(&[1, 3, 9, 1000]), rng.range(0, 2));
        let mut term = 1;
        let mut next = |_| {
            term = factor * term + rng.range(0, most);
            term.to_string()
        };
        let noise = Vec::from_iter((0..count).map(&mut next));
        assert!(!is_blamed(&noise), "{noise:?}");
    }
    for list in ["2 3 5 7 11 13 17 19 23 29 31", "1 1 2 3 5 7 11 15 22 30 42", "1 1 2 4 8 16 32 64 128 256 512 1024"] {
        assert!(!is_blamed(&Vec::from_iter(list.split(' ').map(String::from))), "{list}");
    }
}
