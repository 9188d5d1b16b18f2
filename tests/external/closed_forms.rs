//! The closed forms of classes, evaluated by PARI/GP, against `count`.

use crate::random_classes::RandomClass;
use crate::support::{Rng, output, seeds};
use crate::tool;
use serde_json::Value;

/// Each has a way of writing a formula that random classes seldom need.
const KNOWN: [&str; 20] = [
    "labelled class C { M = Set(Cycle(T)); T = Z * Set(T) }",
    "labelled class C { T = Z + Cycle(T, card >= 2) }",
    "labelled class C { T = Z + Z * Cycle(T) }",
    "labelled class C { A = least Z * Seq(Z^3) * Seq(Z + Z^2) }",
    "labelled class C { A = least Z * T; T = Z * Set(T) }",
    "labelled class C { T = least Z * (1 + T + T * T) }",
    "labelled class C { T = least Z * (1 + 3 * T + T * T) }",
    "labelled class C { A = 1 + least Z * B; B = least Z * C; C = least Z * A }",
    "labelled class C { S = Set(Z * S^4) }",
    "labelled class C { S = Set(Cycle(Z, 3 <= card <= 40)) }",
    "class C { S = MSet(Z * T); T = 1 + Z * T * T }",
    "class C { S = Cycle(MSet(Cycle(Z + Z), card >= 1)) }",
    "class C { S = PowerSet(Z * Seq(Z^5) + Z^4 * Seq(Z^5) + Z^2) }",
    "class C { S = MSet(Z^3 * Seq(Z)^3) }",
    "class C { S = MSet(Z * Seq(Z), card >= 10) }",
    "class C { S = PowerSet(Z * Seq(Z + Z), 3 <= card <= 40) }",
    "class C { S = MSet(MSet(Z * Seq(Z + Z), 1 <= card <= 30), 2 <= card <= 9) }",
    "class C { S = MSet(Z * Seq(1 + Z, card <= 12)) }",
    "class C { S = Cycle(T, 2 <= card <= 30); T = Z + T * T }",
    "class C { S = MSet(Cycle(T, card == 9)); T = Z + T * T }",
];

/// The declaration of a class, and the command for its own series.
pub fn programs(count: u64) -> impl Iterator<Item = (String, &'static str)> {
    let random = seeds(count).map(|seed| RandomClass::new(&mut Rng::new(seed), seed % 2 == 0).to_string());
    KNOWN.map(String::from).into_iter().chain(random).map(|class| {
        let command = if class.starts_with("labelled") { "egf C" } else { "gf C" };
        (class, command)
    })
}

#[test]
fn gp_evaluates_the_closed_forms_of_classes() {
    let mut checks = Vec::new();
    for (nth, (class, command)) in programs(120).enumerate() {
        let json: Value = serde_json::from_str(&output(&format!("{class}\n{command} as json"))).unwrap();
        let Some(closed) = json["closed"].as_str() else {
            assert!(nth >= KNOWN.len(), "{class}");
            continue;
        };
        let counts = output(&format!("{class}\ncount C(0..40)"));
        let scale = if command == "egf C" { "(n - 1)!" } else { "1" };
        // The last terms bound those that are left out. GP works differently at a real x and at an exact one.
        checks.push(format!(
            "counts = [{}]; foreach([0.001, 1/1000], x, terms = vector(41, n, counts[n] * x^(n - 1) / {scale}); \
             if(abs({closed} - vecsum(terms)) > 1e-25 * (1 + vecsum(terms)) + 100 * vecsum(terms[35..41]), print({class:?})));",
            counts.trim()
        ));
    }
    assert!(checks.len() >= 70, "only {} checks", checks.len());
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("checks.gp"), format!("{}\nprint(\"done\")\n", checks.join("\n"))).unwrap();
    assert_eq!(tool(folder.path(), "gp", &["-q", "-f", "-s", "200M", "checks.gp"]), "done\n");
}
