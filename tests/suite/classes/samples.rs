//! Samples of classes are uniform, by either method, and the fast one reaches large sizes.

use super::objects::{Declared, cases};
use crate::support::{Forcing, error_code};
use std::collections::BTreeMap;

/// Pearson's statistic of the samples lies within six standard deviations of its mean.
#[track_caller]
fn assert_uniform(declared: &mut Declared, size: usize, options: &str) {
    const EACH: usize = 25;
    let words = declared.run(&format!("words C({size}) limit 1000"));
    let mut drawn = BTreeMap::from_iter(words.lines().map(|word| (word, 0)));
    let command = format!("sample C({size}) {options} limit {}", EACH * drawn.len());
    for sample in declared.run(&command).lines() {
        *drawn.get_mut(sample).unwrap_or_else(|| panic!("{sample} is not among\n{words}")) += 1;
    }
    let statistic: f64 = drawn.values().map(|&count| (f64::from(count) - EACH as f64).powi(2) / EACH as f64).sum();
    let freedom = drawn.len() as f64;
    assert!(statistic < freedom + 6.0 * (2.0 * freedom).sqrt() + 6.0, "{command}: {drawn:?}");
    assert!(drawn.values().all(|&count| count > 0), "{command}: {drawn:?}");
}

#[test]
fn samples_of_random_classes_are_uniform() {
    let mut tested = 0;
    for (mut rng, class, objects) in cases(120) {
        let mut declared = Declared::new(class);
        if let Some(size) = objects.iter().rposition(|objects| (2..50).contains(&objects.len())) {
            assert_uniform(&mut declared, size, &format!("seed {}", rng.below(1000)));
            assert_uniform(&mut declared, size, &format!("seed {} fast", rng.below(1000)));
            tested += 1;
        }
        for size in (0..objects.len()).filter(|&size| objects[size].is_empty()) {
            let error = error_code(&format!("{class}sample C({size}) seed 1 fast"));
            assert_eq!(error, "E313", "{class} at {size}");
        }
    }
    assert!(tested > 60, "{tested}");
}

/// These have objects with many symmetries, where a sampler that forgets one is far from uniform.
#[test]
fn fast_samples_are_uniform_where_symmetries_are_common() {
    for (size, declaration) in [
        (7, "class C { T = Z * MSet(T) }"),
        (9, "class C { T = Z * PowerSet(T) }"),
        (8, r#"class C { N = Cycle("a" + "b") }"#),
        (8, "class C { N = Cycle(Seq(Z, card >= 1), card >= 3) }"),
        (6, r#"class C { N = Cycle(1 + Z, 6 <= card <= 9) }"#),
        (12, "class C { P = MSet(Seq(Z, card >= 1), card >= 3) }"),
        (19, "class C { P = PowerSet(Seq(Z, card >= 1)) }"),
        (20, "class C { P = PowerSet(Seq(Z, card >= 1), card >= 3) }"),
        (15, "class C { P = PowerSet(Seq(Z), 3 <= card <= 4) }"),
        (8, "class C { T = 1 + Z * MSet(T, card == 3) }"),
        (4, "labelled class C { T = 1 + T * least Z * T }"),
        (3, "labelled class C { M = Set(Cycle(T)); T = Z * Set(T) }"),
    ] {
        assert_uniform(&mut Declared::new(declaration), size, "seed 1 fast");
    }
}

const LARGE: [&str; 9] = [
    "class C { T = Z * MSet(T) }",
    "class C { T = Z * PowerSet(T) }",
    "class C { T = Z + Z * MSet(T, card == 2) }",
    "class C { P = PowerSet(Seq(Z, card >= 1)) }",
    "class C { P = PowerSet(Z * Seq(Z)^3 + 40 * Z^2) }",
    r#"class C { N = Cycle("a" + "b" * Seq("c" * "c")) }"#,
    "class C { P = Seq(3 * Z * Z) * A; A = Seq(9 * Z * Z) + Z * Seq(Z * Z) }",
    "labelled class C { P = Set(Set(Z, card >= 1)) * Set(Z) * Set(Z) }",
    "labelled class C { T = least Z * Set(T) }",
];

/// Counts that differed past their last bits would soon send one of the many choices another way.
#[test]
fn fast_samples_are_the_same_with_products_by_transforms() {
    let mut forcing = Forcing::default();
    for declaration in LARGE {
        let program = format!("{declaration}\nsample C(1201) seed 5 fast limit 3");
        let sample = forcing.run(&["Convolution"], &program).unwrap();
        assert_eq!(forcing.run(&[], &program).unwrap(), sample, "{declaration}");
        let member = format!("member C(1201) {:?}", sample.lines().next().unwrap());
        assert_eq!(Declared::new(declaration).run(&member), "true\n", "{declaration}");
    }
    forcing.assert_taken(&["Convolution"], LARGE.len() - 1);
}

/// The number of parts of a partition into distinct parts tells whether small and large parts are weighed alike.
#[test]
fn fast_samples_of_distinct_parts_have_the_exact_mean() {
    const SAMPLES: usize = 1500;
    let mut declared = Declared::new("class C { mark u; P = PowerSet(u * Seq(Z, card >= 1)) }");
    let row = declared.run("count C(150) by u");
    let row = Vec::from_iter(row.trim().split(", ").map(|count| count.parse::<f64>().unwrap()));
    let moment = |power| (0..).zip(&row).map(|(parts, count)| f64::from(parts).powi(power) * count).sum::<f64>();
    let mean = moment(1) / moment(0);
    let deviation = ((moment(2) / moment(0) - mean * mean) / SAMPLES as f64).sqrt();
    // A fresh command starts with no small parts, so these cover several sizes of them.
    let samples = (0..50).map(|seed| declared.run(&format!("sample C(150) seed {seed} fast limit {}", SAMPLES / 50)));
    let parts = String::from_iter(samples).matches('[').count();
    assert!((parts as f64 / SAMPLES as f64 - mean).abs() < 4.0 * deviation, "{parts}, {mean}");
}

#[test]
fn nothing_recurses_on_the_depth_of_an_object() {
    for declaration in [
        "class C { T = Z * MSet(T, card <= 1) }",
        "class C { T = 1 + Z * T }",
        "labelled class C { T = Z + least Z * T }",
    ] {
        let mut declared = Declared::new(declaration);
        let sample = declared.run("sample C(30000) seed 1 fast");
        assert_eq!(declared.run(&format!("member C(30000) {:?}", sample.trim())), "true\n");
    }
    let mut declared = Declared::new("class C { T = Z + Z * T }");
    let path = declared.run("words C(30000)");
    assert!(declared.run(&format!("parse C(30000) {:?}", path.trim())).starts_with("1\n\nrank 0\nT[30000]\n"));
}
