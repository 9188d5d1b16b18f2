//! Closed forms in two variables, evaluated by PARI/GP, against `count`.

use crate::closed_forms::programs;
use crate::support::{Rng, output, run, seeds};
use crate::{random_bivariate, tool};
use serde_json::Value;

const LAST: usize = 24;

/// Each has a way of writing a formula that random declarations seldom need.
const KNOWN: [(&str, &str, &str, &str); 8] = [
    ("paths", "gf", "DyckPrefixes", "\"UD\""),
    ("partitions", "gf", "BinaryPartitions", "\"+\""),
    ("classes", "gf", "Necklaces", "\"a\""),
    ("classes", "gf", "FiniteLanguages", "\"a\""),
    ("sets", "egf", "Hierarchies", "\"{\""),
    ("trees", "egf", "RootedForests", "\"(\""),
    ("trees", "egf", "IncreasingBinaryTrees", "\"(.\""),
    ("permutations", "egf", "CyclePermutations", "cycles"),
];

/// GP code that prints the program unless its closed form is near the sum of the rows, at each value of the second variable.
fn check(program: &str, counting: &str, values: &str) -> Option<String> {
    let outcome = run(&format!("{program} as json")).inspect_err(|error| assert_eq!(error.code(), "E310", "{program}"));
    let function: Value = serde_json::from_str(&outcome.ok()?).unwrap();
    let (closed, variable) = (function["closed"].as_str()?, function["variable"].as_str()?);
    let rows = Vec::from_iter(output(counting).lines().map(|row| format!("[{row}]"))).join(", ");
    let scale = if function["command"] == "egf" { "(n - 1)!" } else { "1" };
    // The last terms bound those that are left out.
    Some(format!(
        "rows = [{rows}]; foreach({values}, {variable}, my(x = 0.0001); \
         terms = vector(#rows, n, subst(Polrev(rows[n], 'z), 'z, {variable}) * x^(n - 1) / {scale}); \
         if(abs({closed} - vecsum(terms)) > 1e-60 + 100 * vecsum(terms[#rows - 5..#rows]), print({program:?})));"
    ))
}

fn by(declaration: &str, command: &str, object: &str, statistic: &str) -> Option<String> {
    let counting = format!("{declaration}\ncount {object}(0..{LAST}) by {statistic}");
    check(&format!("{declaration}\n{command} {object} by {statistic}"), &counting, "[0.37, 1.3]")
}

fn assert_all_hold(checks: &[String], least: usize) {
    assert!(checks.len() >= least, "only {} checks", checks.len());
    let folder = tempfile::tempdir().unwrap();
    let program = format!("default(realprecision, 200);\n{}\nprint(\"done\")\n", checks.join("\n"));
    std::fs::write(folder.path().join("checks.gp"), program).unwrap();
    assert_eq!(tool(folder.path(), "gp", &["-q", "-f", "-s", "200M", "checks.gp"]), "done\n");
}

#[test]
fn gp_evaluates_closed_forms_in_a_mark() {
    let known = KNOWN.map(|(file, command, object, statistic)| {
        by(&format!("import \"std/{file}\""), command, object, statistic).expect(object)
    });
    let grammars = seeds(30).map(|seed| random_bivariate::marked(&mut Rng::new(seed)));
    let grammars = grammars.filter_map(|(declaration, command)| by(&declaration, command, "G", "u"));
    let classes = programs(40).filter(|(class, _)| class.contains("mark u"));
    let classes = classes.filter_map(|(class, command)| by(&class, command.trim_end_matches(" C"), "C", "\"a\""));
    assert_all_hold(&Vec::from_iter(known.into_iter().chain(grammars).chain(classes)), 45);
}

#[test]
fn gp_evaluates_closed_forms_in_x_and_y() {
    let second_eulerian = "grammar G over (n: nat, k: nat) { S if n == 0 and k == 0 -> ε
        S if k <= n -> (k + 1) * S[n - 1, k] | (2 * n - k - 1) * S[n - 1, k - 1] }";
    let random = seeds(24).map(|seed| random_bivariate::pair(&mut Rng::new(seed)));
    let checks = [(second_eulerian.into(), "egf")].into_iter().chain(random).filter_map(|(declaration, command)| {
        let rows = String::from_iter((0..=LAST).map(|n| format!("\ncount G({n}, 0..{LAST})")));
        check(&format!("{declaration}\n{command} G"), &format!("{declaration}{rows}"), "[0.0003, 0.00002]")
    });
    assert_all_hold(&Vec::from_iter(checks), 12);
}
