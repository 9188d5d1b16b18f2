//! The expansions that come from equations, as they are printed, evaluated by PARI/GP against `count`.

use crate::formulas::{answer, assert_all_hold};
use crate::random_classes::RandomClass;
use crate::support::{Rng, output, seeds};

/// Each takes a method, or a way of writing a constant, that random classes seldom need.
const KNOWN: [&str; 14] = [
    "labelled class C { S = Z * Cycle(Cycle(Z)) }",
    "labelled class C { S = Cycle(T); T = Z * Set(T) }",
    "labelled class C { T = Z + Set(T, card >= 2) }",
    "labelled class C { T = Z * Set(T * T) }",
    "labelled class C { S = Set(Set(Z, card >= 1)) }",
    "labelled class C { S = Set(Z * Set(Z)) }",
    "labelled class C { S = Set(Z^2 * Set(Z^2)) }",
    "labelled class C { S = Set(Seq(Set(Z, card >= 1), card >= 1)) }",
    "class C { S = MSet(Z * Seq(Z)^2) }",
    "class C { S = PowerSet(Z^2 * Seq(Z^4)) * Seq(Z^2) }",
    "class C { S = MSet(MSet(Z * Seq(Z), card >= 1)) }",
    "class C { S = PowerSet(Z * Seq(Z + Z)) }",
    "class C { S = MSet(Cycle(T)); T = Z * MSet(T) }",
    r#"grammar Json {
        Value  -> "{" Pairs "}" | "[" Items "]" | Text | Number | "true" | "null"
        Pairs  -> Space | Pair ("," Pair)*
        Pair   -> Space Text Space ":" Item
        Items  -> Space | Item ("," Item)*
        Item   -> Space Value Space
        Text   -> "'" ("a" | "b" | "\\n" | "\\u" Digit Digit)* "'"
        Number -> "-"? Digit+ ("." Digit+)? ("e" Digit+)?
        Digit  -> "0" | "1"
        Space  -> " "*
    }
    let C = sized(Json)"#,
];

#[test]
fn gp_evaluates_expansions() {
    let random = seeds(40).map(|seed| RandomClass::new(&mut Rng::new(seed), seed % 2 == 0).to_string());
    let mut checks = Vec::new();
    for (nth, declaration) in KNOWN.map(String::from).into_iter().chain(random).enumerate() {
        let found = answer(&format!("{declaration}\nasymptotics C terms 3"));
        assert!(found.is_some() || nth >= KNOWN.len(), "{declaration}");
        let Some(found) = found else { continue };
        let classes = found["classes"].as_array().unwrap();
        for (residue, class) in classes.iter().filter_map(|class| class.as_str()).enumerate() {
            let places = [100, 400].map(|n: usize| n.next_multiple_of(classes.len()) + residue);
            let terms = places.map(|n| output(&format!("{declaration}\ncount C({n})")).trim().to_string());
            checks.push(format!("nears({declaration:?}, n -> {class}, {places:?}, [{}]);", terms.join(", ")));
        }
    }
    assert_all_hold(&checks, 50);
}
