//! The mean and the variance that `asymptotics … by` gives, evaluated by PARI/GP, against their exact values.

use crate::formulas::assert_all_hold;
use crate::random_statistics::random_statistic;
use crate::support::{Rng, output, run, seeds};
use serde_json::Value;

const LIBRARY: &str =
    "import \"std/classes\"; import \"std/partitions\"; import \"std/paths\"; import \"std/permutations\"
import \"std/sets\"; import \"std/trees\"\n";

fn json(program: &str) -> Value {
    serde_json::from_str(&output(&format!("{program} as json"))).unwrap()
}

/// The calls of `nears` for both moments, at sizes near these in each residue class that has objects.
fn checks(text: &str, name: &str, statistic: &str, limit: &Value, sizes: [usize; 2]) -> Vec<String> {
    let residues = limit["residues"].as_array().unwrap();
    let mut checks = Vec::new();
    for residue in (0..residues.len()).filter(|&residue| !residues[residue].is_null()) {
        let places = sizes.map(|n| n.next_multiple_of(residues.len()) + residue);
        let exact = places.map(|n| json(&format!("{text}count {name}({n}) by {statistic} with moments")));
        for key in ["mean", "variance"] {
            let values = exact.each_ref().map(|own| own["moments"][0][key].as_str().unwrap()).join(", ");
            let label = format!("the {key} of {statistic} in {name}, in {text}");
            checks.push(format!("nears({label:?}, n -> {}, {places:?}, [{values}]);", limit[key].as_str().unwrap()));
        }
    }
    checks
}

#[test]
fn gp_evaluates_the_moments_of_the_usual_families() {
    let mut all = Vec::new();
    for (name, statistic, terms) in [
        ("DyckPaths", "\"UD\"", 1),
        ("DyckPathsWithArea", "area", 1),
        ("SearchTrees", "depths", 3),
        ("CyclePermutations", "cycles", 2),
        ("CycleInvolutions", "\"(\"", 2),
        ("LehmerCodes", "inversions", 1),
        ("OddCompositions", "\"+\"", 1),
        ("OrderedSetPartitions", "\"{\"", 1),
        ("CayleyTrees", "\"(\"", 1),
        ("Necklaces", "\"a\"", 1),
    ] {
        let limit = json(&format!("{LIBRARY}asymptotics {name} by {statistic} terms {terms}"));
        all.extend(checks(LIBRARY, name, statistic, &limit, [100, 500]));
    }
    assert_all_hold(&all, 20);
}

#[test]
fn gp_evaluates_the_moments_of_random_classes() {
    let mut all = Vec::new();
    for seed in seeds(12) {
        let class = random_statistic(&mut Rng::new(seed));
        match run(&format!("{class}asymptotics C by u terms 3 as json")) {
            Ok(limit) => all.extend(checks(&class, "C", "u", &serde_json::from_str(&limit).unwrap(), [100, 500])),
            Err(error) => assert_eq!(error.code(), "E342", "{class}"),
        }
    }
    assert_all_hold(&all, 16);
}
