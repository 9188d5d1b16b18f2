//! `asymptotics … by`: the moments for large n, and the limit law.

use super::{LIBRARY, with_library};
use crate::random_statistics::random_statistic;
use crate::support::{Rng, error_code, output, run, seeds};
use num_bigint::BigInt;
use num_traits::{Pow, ToPrimitive};
use serde_json::{Value, json};

fn limit(program: &str) -> Value {
    serde_json::from_str(&with_library(&format!("{program} as json"))).unwrap()
}

/// Each request has this mean and variance, and a Gaussian law by a theorem with these words in it.
#[track_caller]
fn assert_gaussian(cases: &[[&str; 4]]) {
    for [request, mean, variance, theorem] in cases {
        let limit = limit(request);
        assert_eq!([&limit["mean"], &limit["variance"], &limit["law"]], [mean, variance, &"gaussian"], "{request}");
        assert!(limit["theorem"].as_str().unwrap().contains(theorem), "{limit}");
    }
}

/// `C` has these equations and the mark `u`. `D` counts binary trees, and `T` rooted trees.
fn by_u(kind: &str, equations: &str) -> String {
    let trees = [("D", "; D = 1 + Z * D * D"), ("T", "; T = Z * Set(T)")];
    let trees = String::from_iter(trees.iter().filter(|(name, _)| equations.contains(name)).map(|(_, own)| *own));
    format!("{kind} C {{ mark u; {equations}{trees} }}; asymptotics C by u")
}

#[test]
fn trees_and_paths_have_drmotas_law() {
    assert_gaussian(&[
        ["asymptotics DyckPaths by \"UD\"", "n/2", "n/8", "Drmota"],
        ["asymptotics BinaryTrees by \"(..)\"", "n/4", "n/16", "Drmota"],
        // Only odd sizes have objects.
        [&by_u("class", "S = Z + Z * (1 + u) * S * S"), "n/4", "n/8", "Drmota"],
    ]);
    let inner_nodes = limit("asymptotics CayleyTrees by \"(\"");
    assert_eq!([&inner_nodes["mean"], &inner_nodes["law"]], ["(1 - exp(-1))*n", "gaussian"]);
}

/// The pointed trees read themselves at x², with no atom in between. At n = 1000 the mean is about 704.1.
#[test]
fn trees_may_be_counted_by_their_leaves() {
    let limit = limit(&by_u("class", "S = Z + u * MSet(S, card >= 2)"));
    assert!(limit["mean"].as_str().unwrap().starts_with("0.70479949"), "{limit}");
}

#[test]
fn unlabelled_trees_have_drmotas_law_in_digits() {
    let limit = limit("asymptotics RootedTrees by leaves");
    let [mean, variance] = ["mean", "variance"].map(|key| limit[key].as_str().unwrap());
    assert!(
        mean.starts_with("0.438156235") && variance.starts_with("0.150044811") && limit["law"] == "gaussian",
        "{limit}"
    );
}

#[test]
fn supercritical_schemas_have_gaussian_laws() {
    assert_gaussian(&[
        ["asymptotics IntegerCompositions by \"+\"", "n/2", "n/4", "irreducible"],
        ["asymptotics OddCompositions by \"+\"", "n/sqrt(5)", "4*n/(5*sqrt(5))", "irreducible"],
        ["grammar G { S -> ε | \"a\" S | \"b\" S }; asymptotics G by \"aa\"", "n/4", "5*n/16", "irreducible"],
        [&by_u("class", "S = Seq(u * Seq(Z, card >= 1))"), "n/2", "n/4", "sequence"],
        [&by_u("class", "S = Seq(3 * u * Z * D)"), "n/2", "3*n/4", "sequence"],
        [&by_u("labelled class", "S = Cycle(u * Z + Z)"), "n/2", "n/4", "cycle"],
    ]);
}

#[test]
fn components_have_a_logarithmic_gaussian_law() {
    assert_gaussian(&[
        ["asymptotics Mappings by \"[\"", "log(n)/2", "log(n)/2", "exp-log"],
        ["asymptotics CyclePermutations by cycles", "log(n)", "log(n)", "exp-log"],
        ["asymptotics CycleDerangements by \"(\"", "log(n)", "log(n)", "exp-log"],
    ]);
}

#[test]
fn other_laws_are_not_called_gaussian() {
    for (request, mean, variance) in [
        // Airy's law, twice, and Poisson's.
        ("asymptotics DyckPathsWithArea by area".into(), "sqrt(Pi)*n^(3/2)/2", "(10 - 3*Pi)*n^3/12"),
        ("asymptotics SearchTrees by depths".into(), "sqrt(Pi)*n^(3/2)", "(10 - 3*Pi)*n^3/3"),
        (by_u("labelled class", "S = Set(u * Z + Cycle(Z, card >= 2))"), "1", "1"),
        // The returns of a Dyck path have a discrete law, and a reducible automaton gives a uniform one.
        (by_u("class", "S = Seq(u * Z * D)"), "3", "4"),
        (by_u("class", "S = Seq(u * Z) * Seq(Z)"), "n/2", "n^2/12"),
    ] {
        let limit = limit(&request);
        assert_eq!([&limit["mean"], &limit["variance"], &limit["law"]], [&json!(mean), &json!(variance), &json!(null)]);
    }
}

#[test]
fn a_linear_mean_and_variance_are_not_enough() {
    for request in [
        // Mixtures of two laws with one mean.
        by_u("class", "S = Seq((1 + u * u) * Z) + Seq(2 * u * Z)"),
        by_u("class", "S = Seq((1 + u * u) * Z) * Seq(2 * u * Z)"),
        by_u("class", "S = A + B; A = 1 + (1 + u * u) * Z * A * A; B = 1 + 2 * u * Z * B * B"),
        // Critical compositions: the size, plus the returns of two bridges or the cyclic points of a connected mapping.
        by_u("class", "S = B * B; B = Seq(2 * u * u * Z * A); A = 1 + u * Z * A * A"),
        by_u("class", "S = B * B; B = 1 + 2 * u * u * Z * A * B; A = 1 + u * Z * A * A"),
        by_u("labelled class", "S = Cycle(u * A); A = u * Z * Set(A)"),
    ] {
        let limit = limit(&request);
        let is_linear = |key: &str| limit[key].as_str().is_some_and(|own| own.contains('n') && !own.contains("n^"));
        assert!(is_linear("mean") && is_linear("variance") && limit["law"].is_null(), "{request}: {limit}");
    }
}

#[test]
fn each_residue_has_its_own_moments() {
    let request = by_u("class", "S = Seq(2 * Z * Z) + Z * Seq((1 + u) * Z * Z)");
    let [even, odd] = ["for n % 2 == 0", "for n % 2 == 1"];
    let lines = format!("mean = 0 {even}\nvariance = 0 {even}\nmean ~ n/4 {odd}\nvariance ~ n/8 {odd}\n");
    assert_eq!(output(&request), lines);
    assert_eq!(limit(&request)["mean"], "[0, n/4][n % 2 + 1]");
    let residues = json!([{ "mean": "n/4", "variance": "n/8" }, null]);
    assert_eq!(limit(&by_u("class", "S = Seq((1 + u) * Z * Z)"))["residues"], residues);
    assert_eq!(output("grammar G { S -> \"a\" | \"ab\" }; asymptotics G by \"a\""), "no object\n");
}

#[test]
fn later_terms_follow_the_first() {
    let quicksort = "grammar Q over Nat { mark comparisons; Q if zero -> ε
        Q -> comparisons^(n - 1) * binomial(n - 1, k) * Q[k] Q[n - 1 - k] for k in 0..n - 1 }
        asymptotics Q by comparisons terms 2";
    let expected = "mean ~ 2*n*log(n) + 2*(Euler - 2)*n\nvariance ~ (21 - 2*Pi^2)*n^2/3 - 2*n*log(n)\n";
    assert_eq!(output(quicksort), expected);
    let inversions = with_library("asymptotics LehmerCodes by inversions terms 3");
    assert_eq!(inversions, "mean ~ n^2/4 - n/4\nvariance ~ n^3/36 + n^2/24 - 5*n/72\n");
}

#[test]
fn a_constant_statistic_has_no_variance() {
    assert_eq!(with_library("asymptotics DyckPaths by \"U\""), "mean ~ n\nvariance = 0\n");
    assert_eq!(output(&by_u("labelled class", "S = u * u * Seq(Z)")), "mean ~ 2\nvariance = 0\n");
}

#[test]
fn the_marked_equations_serve_where_the_pointed_rules_hide_a_cycle() {
    let as_class = limit(&by_u("labelled class", "S = Cycle(A); A = Z + u * Z * Set(A, card >= 1)"));
    let as_rules = limit("asymptotics ConnectedMappings by \"(\"");
    assert_eq!(as_rules["mean"], "(1 - exp(-1))*n");
    assert_eq!([&as_rules["variance"], &as_rules["law"]], [&as_class["variance"], &json!(null)]);
}

#[test]
fn a_refusal_gives_exact_values() {
    for (request, values) in [
        ("BlockPartitions by \"{\"", "34.866 and 6.827 at n = 128"),
        ("IntegerPartitions by \"+\"", "24.568 and 87.511 at n = 128"),
        ("CarlitzCompositions by \"+\"", "44.414 and 16.991 at n = 128"),
    ] {
        let error = run(&format!("{LIBRARY}asymptotics {request}")).unwrap_err();
        let text = error.to_string();
        assert!(error.code() == "E342" && text.contains(values) && text.contains("with moments"), "{text}");
    }
}

#[test]
fn bad_requests_are_refused() {
    for (program, code) in [
        ("asymptotics DyckPaths by area".into(), "E201"),
        ("asymptotics DyckPaths by \"\"".into(), "E211"),
        ("asymptotics LatticePaths by \"E\"".into(), "E310"),
        ("asymptotics Necklaces by \"ab\"".into(), "E310"),
        // The variance is exponentially small, and is not 0.
        (by_u("class", "S = u * Seq(2 * Z) + Seq(Z)"), "E342"),
    ] {
        assert_eq!(error_code(&format!("{LIBRARY}{program}")), code, "{program}");
    }
}

/// The sizes of the skewness and of the excess kurtosis, added, at the first size from n on that has an object.
fn distance_from_gaussian(class: &str, n: usize) -> f64 {
    let pointed = |times: usize| (0..times).fold("C".to_string(), |inner, _| format!("pointed({inner}, u)"));
    let total =
        |times: usize, n: usize| output(&format!("{class}count {}({n})", pointed(times))).trim().parse().unwrap();
    let n = (n..).find(|&n| total(0, n) != BigInt::ZERO).unwrap();
    let [count, first, second, third, fourth]: [BigInt; 5] = [0, 1, 2, 3, 4].map(|times| total(times, n));
    // The kth central moment, times the kth power of the count.
    let (square, scaled) = (&first * &first, |total: BigInt, power: u32| total * Pow::pow(&count, power));
    let [second, third, fourth] = [scaled(second, 1), scaled(third, 2), scaled(fourth, 3)];
    let variance = &second - &square;
    let skew: BigInt = &third - 3 * &first * &second + 2 * &first * &square;
    let kurtosis: BigInt = fourth - 4 * &first * third + 6 * &square * second - 3 * &square * &square;
    let ratio =
        |top: BigInt, power: u32| ((top << 40u32) / Pow::pow(&variance, power)).to_f64().unwrap() / 40f64.exp2();
    ratio(&skew * &skew, 3).sqrt() + (ratio(kurtosis, 2) - 3.0).abs()
}

#[test]
fn a_law_that_is_called_gaussian_loses_its_skewness_and_its_kurtosis() {
    let (mut named, mut unnamed) = (0, 0);
    for seed in seeds(12) {
        let class = random_statistic(&mut Rng::new(seed));
        let outcome = run(&format!("{class}asymptotics C by u terms 3"));
        if !outcome
            .inspect_err(|error| assert_eq!(error.code(), "E342", "{class}"))
            .is_ok_and(|own| own.contains("Gauss"))
        {
            unnamed += 1;
            continue;
        }
        // The skewness falls like n^(−1/2), so to a half.
        let [near, far] = [20, 80].map(|n| distance_from_gaussian(&class, n));
        assert!(far < 0.7 * near || far < 0.02, "{near} and then {far} in\n{class}");
        named += 1;
    }
    assert!(named >= 3 && unnamed >= 3, "{named} and {unnamed}");
}
