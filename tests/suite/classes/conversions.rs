//! `grammar(C)` and what follows from it, against the counts of the class.

use crate::random_classes::{Kind, RandomClass, Term};
use crate::support::{Rng, error_code, output, run, seeds, session};

/// Sequences in place of unlabelled sets and cycles, and now and then a bound too large for a chain of non-terminals.
fn respell(term: &mut Term, is_labelled: bool, rng: &mut Rng) {
    match term {
        Term::Union(terms) | Term::Product(terms, _) => {
            terms.iter_mut().for_each(|term| respell(term, is_labelled, rng))
        }
        Term::Power(base, exponent) => {
            *exponent += if rng.chance(25) { 3 } else { 0 };
            respell(base, is_labelled, rng);
        }
        Term::Collection(kind, part, least, most) => {
            *kind = if is_labelled { *kind } else { Kind::Seq };
            match most {
                Some(most) if *most > 0 && rng.chance(30) => *most += 4,
                None if rng.chance(20) => *least += 4,
                _ => {}
            }
            respell(part, is_labelled, rng);
        }
        _ => {}
    }
}

fn convertible(seed: u64) -> RandomClass {
    let (mut rng, is_labelled) = (Rng::new(seed), seed.is_multiple_of(2));
    let mut class = RandomClass::new(&mut rng, is_labelled);
    class.equations.iter_mut().for_each(|body| respell(body, is_labelled, &mut rng));
    class
}

#[test]
fn a_grammar_has_the_counts_and_the_marks_of_its_class_and_reads_back() {
    let mut with_counter = 0;
    for class in seeds(120).map(convertible) {
        let shown = output(&format!("{class}show grammar(C)"));
        with_counter += usize::from(shown.contains("parts: nat"));
        assert_eq!(idx::format(&shown).unwrap(), shown);
        output(&format!(
            "{class}{shown}assert grammar(C)(0..9) == C(0..9); assert grammar_C(0..7) == C(0..7)
             assert grammar_C(0..3) by u == C(0..3) by u"
        ));
    }
    assert!(with_counter > 10);
}

/// The transducer's run takes a few steps for each tree, and never ends if a leftmost derivation doesn't.
#[test]
fn the_conversions_of_the_paper_take_the_grammar() {
    let mut tried = 0;
    for class in seeds(60).map(convertible) {
        let counts = output(&format!("{class}count C(0..3)"));
        let counts = counts.trim_end().split(", ").map(|count| count.parse().unwrap_or(u64::MAX));
        let Some(last) = counts.take_while(|&count| count < 200).count().checked_sub(1) else { continue };
        tried += 1;
        for object in ["transducer(C)", "t1(grammar(C))", "normal(grammar(C))", "unambiguous(grammar(C))"] {
            let outcome = session(200_000_000).run(&format!("{class}assert {object}(0..{last}) == C(0..{last})"));
            outcome.unwrap_or_else(|error| panic!("{error}\nin {object} of\n{class}"));
        }
    }
    assert!(tried > 40);
}

#[test]
fn a_grammar_reads_like_its_class() {
    let shown = output("labelled class Maps { M = Set(Cycle(T)); T = Z * Set(T) }\nshow grammar(Maps)");
    for rule in ["-> least Cycle_T[k] M[n - k] for k in 1..n", "-> label Set_T[n - 1]", "# Set(T)\n  Set_T if zero"] {
        assert!(shown.contains(rule), "{shown}");
    }
    assert_eq!(output("class W { W = Seq(\"a\" + \"b\" * \"c\") }\nwords grammar(W)(3)"), "aaa\nabc\nbca\n");
    output("class B { T = Z + T * T }\nbijection grammar(B)(3); bijection transducer(B)(3)");
}

#[test]
fn large_bounds_and_powers_take_few_rules_and_keep_their_formulas() {
    for (class, size) in [
        ("class C { A = Seq(Z + Z^2, 3 <= card <= 40) }", 60),
        ("class C { T = Z + Seq(Z^2 + Z * T, card == 1) * Seq(Z + Z^3, card >= 10) }", 25),
        ("class C { A = (1 + Z)^37 * Seq(Z^20, card <= 5) }", 50),
        ("labelled class C { A = Set(Z, 5 <= card <= 9) * Seq(Z, card >= 7) }", 20),
        ("labelled class C { A = Set(Z + Z * Z, card <= 6) }", 14),
    ] {
        assert!(output(&format!("{class}\nshow grammar(C)")).lines().count() < 40, "{class}");
        output(&format!("{class}\nassert grammar(C)(0..{size}) == C(0..{size}); prove grammar(C) == C"));
    }
    let recursive = "class C { T = Z + Seq(T, card >= 5) }\n";
    assert_eq!(output(&format!("{recursive}gf grammar(C)")), output(&format!("{recursive}gf C")));
    output(&format!("{recursive}assert transducer(C)(0..7) == C(0..7)"));
    let huge = "labelled class C { A = Z + Set(B^10000, card >= 1000); B = D^10000; D = E^10000; E = Z^10000 }";
    assert_eq!(output(&format!("{huge}\ncount grammar(C)(0..3)")), "0, 1, 0, 0\n");
}

#[test]
fn names_of_the_class_never_clash_with_those_of_the_grammar() {
    let class = "labelled class C {
        mark n; mark k; mark zero; mark parts
        label = n * least Z * regex + zero * i * i * i
        regex = Set(k * i, card <= 5) * Set_i
        i = parts * Z + Z^2
        Set_i = 2^70 * Set(i)
    }\n";
    for class in [class.to_string(), class.replace("mark n; ", "").replace("n * ", "").replace("<= 5", "<= 2")] {
        let shown = output(&format!("{class}show grammar(C)"));
        output(&format!("{class}{shown}assert grammar_C(0..6) by k == C(0..6) by k"));
    }
}

#[test]
fn an_unlabelled_set_or_cycle_is_refused_where_the_start_leads_to_it() {
    for conversion in ["grammar", "transducer"] {
        for collection in ["MSet(Z)", "Set(Z)", "PowerSet(Z)", "Cycle(Z)"] {
            let error = run(&format!("class C {{ A = Z * {collection} }}\nshow {conversion}(C)")).unwrap_err();
            assert!(error.code() == "E310" && error.to_string().contains("idx has no construction"), "{error}");
        }
    }
    assert_eq!(output("class C { A = Seq(Z); Unused = MSet(Z) }\ncount grammar(C)(5)"), "1\n");
    for command in ["show normal(C)", "show t2(C)", "run C(1)", "bijection C(1)", "finite C", "lengths C(1) upto 1"] {
        assert_eq!(error_code(&format!("class C {{ A = Z }}\n{command}")), "E204", "{command}");
    }
}

#[test]
fn a_recurrence_may_come_from_a_class_or_call_one() {
    let classes = "class B { T = Z + T * T }; labelled class P { A = Set(Cycle(Z)) }; class R { T = Z * MSet(T) }\n";
    output(&format!(
        "{classes}recurrence E {{ e(n) = B(n) + 2 * P(n + 1) }}
         assert grammar(E)(0..5) == E(0..5); assert grammar(recurrence(B))(0..9) == B(0..9)
         assert recurrence(P)(0..9) == simplify(P)(0..9)"
    ));
    assert_eq!(error_code(&format!("{classes}recurrence E {{ e(n) = R(n) }}\nshow grammar(E)")), "E310");

    // A class named Z, declared first, would hide the atom of R.
    let program = format!("{classes}class Z {{ A = Seq(2 * \"a\") }}\nrecurrence D {{ d(n) = Z(n) - R(n) }}\n");
    let shown = output(&format!("{program}show D"));
    assert_eq!(output(&format!("{shown}count D(0..8)")), output(&format!("{program}count D(0..8)")));
}
