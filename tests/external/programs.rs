//! Exported programs, run by Python and by PARI/GP, against `count`.

use crate::random_classes::RandomClass;
use crate::support::{self, Rng, output};
use crate::{AWKWARD, arithmetic, model, random, random_equations, tool};

/// A source text, an object in it, and lists of arguments.
type Case = (String, String, Vec<String>);

fn case(source: &str, object: &str, arguments: impl IntoIterator<Item = impl ToString>) -> Case {
    (source.to_string(), object.to_string(), arguments.into_iter().map(|argument| argument.to_string()).collect())
}

const PYTHON_DRIVER: &str = r#"
import runpy, sys
sys.set_int_max_str_digits(0)
def attempt(function, *arguments):
    try:
        value = function(*arguments)
        print("infinite" if value == float("inf") else value)
    except (ValueError, ZeroDivisionError):
        print("error")
"#;

const GP_DRIVER: &str = r#"
attempt(f, arguments) = iferr(my(v = call(f, arguments)); print(if(v == oo, "infinite", v)), e, print("error"), errname(e) == "e_USER" || errname(e) == "e_INV");
"#;

/// The main function is the first word of a program's opening comment.
fn function_of(program: &str) -> &str {
    program.split([' ', '(']).nth(1).unwrap()
}

/// Where `count` gives a number the programs must too, and where it finds a fault they must fail.
fn assert_agree(cases: &[Case]) {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let (mut python, mut gp, mut expected) = (PYTHON_DRIVER.to_string(), GP_DRIVER.to_string(), Vec::new());
    for (at, (source, object, calls)) in cases.iter().enumerate() {
        let mut session = support::session(20_000_000);
        let [in_python, in_gp] =
            ["python", "gp"].map(|format| session.run(&format!("{source}\nshow {object} as {format}")).unwrap());
        write(&format!("p{at}.py"), &in_python);
        write(&format!("p{at}.gp"), &in_gp);
        python += &format!("function = runpy.run_path('p{at}.py')['{}']\n", function_of(&in_python));
        gp += &format!("read(\"p{at}.gp\");\n");
        for arguments in calls {
            let call = if arguments.is_empty() { object.clone() } else { format!("{object}({arguments})") };
            let count = match support::session(2_000_000).run(&format!("{source}\ncount {call}")) {
                Ok(count) => count.trim_end().to_string(),
                Err(error) if error.exit_status() == 3 => continue,
                Err(_) => "error".to_string(),
            };
            python += &format!("attempt(function, {arguments})\n");
            gp += &format!("attempt({}, [{arguments}]);\n", function_of(&in_gp));
            expected.push((count, format!("{call} in\n{source}")));
        }
    }
    assert!(2 * expected.len() > cases.iter().map(|(.., calls)| calls.len()).sum(), "most calls reach a limit");
    write("driver.py", &python);
    write("driver.gp", &gp);
    for (program, arguments) in [("python3", &["driver.py"][..]), ("gp", &["-q", "-f", "driver.gp"])] {
        let printed = tool(folder.path(), program, arguments);
        assert_eq!(printed.lines().count(), expected.len());
        for (line, (count, call)) in printed.lines().zip(&expected) {
            assert_eq!(line, count, "`{program}` differs at {call}");
        }
    }
}

fn assert_random_agree(make: fn(&mut Rng, &str) -> String, seeds: u64) {
    assert_agree(&(0..seeds).map(|seed| case(&make(&mut Rng::new(seed), "X"), "X", 0..=3)).collect::<Vec<_>>());
}

#[test]
fn random_grammars() {
    assert_random_agree(random::finite_grammar, 100);
}

#[test]
fn random_grammars_with_cycles() {
    assert_random_agree(random::cyclic_grammar, 200);
}

#[test]
fn random_recurrences() {
    assert_agree(
        &(0..120)
            .map(|seed| case(&random_equations::recurrence(&mut Rng::new(seed), "X"), "X", 2..=5))
            .collect::<Vec<_>>(),
    );
}

#[test]
fn rational_recurrences_and_their_callers() {
    let source = "rational recurrence H { h(0) = -1 / 3; h(n) = h(n - 1) + 1 / n + h(0)^n }
        rational recurrence B { b(0) = 1; b(n) = -sum(binomial(n + 1, k) * b(k) for k in 0..n - 1) / (n + 1) }
        rational recurrence Mixed { m(n) = binomial(H(n), 2) + 2^(-n) * B(n) / (n - 3) }
        recurrence Whole { a(n) = 3^(n + 1) * factorial(n) * H(n) }
        recurrence Broken { a(n) = 6 * B(n) }";
    assert_agree(&["H", "B", "Mixed", "Whole", "Broken"].map(|object| case(source, object, 0..=8)));
}

#[test]
fn random_classes() {
    let class = |seed: u64| RandomClass::new(&mut Rng::new(seed), seed.is_multiple_of(3)).to_string();
    assert_agree(&Vec::from_iter((0..90).map(|seed| case(&class(seed), "C", [-1, 0, 1, 2, 7, 4, 10]))));
}

#[test]
fn classes_with_large_bounds_awkward_names_and_deep_brackets() {
    let deep = format!("class Deep {{ A = {}Z{} }}", "Z * Seq(".repeat(150), ", card <= 1)".repeat(150));
    let source = "class Wide { I = Cycle(Z + O, card >= 6) + PowerSet(3 + O, 4 <= card <= 7) * Z^13; O = MSet(I * Z, card >= 5) + Z }
        labelled class sum { equations = Cycle(n, 5 <= card <= 7) + Set(part1, card >= 6); n = Z + Z^2; part1 = 2^70 * n }
        class Beads { part1 = Cycle(2 + \"\\n\", card == 6) }
        recurrence Calls { a(0) = 0; a(n) = Wide(n) - Wide(n - 1) + sum(n) * Beads(n) }";
    let mut cases = ["Wide", "sum", "Beads", "Calls"].map(|object| case(source, object, [0, 3, 6, 20])).to_vec();
    cases.push(case(&deep, "Deep", 0..=4));
    let library = ["Alcohols", "StereoAlcohols", "FunctionalGraphs", "IdentityTrees", "LabelledNetworks", "AndreTrees"];
    cases.extend(library.map(|object| case("import \"std/classes\"", object, [30])));
    assert_agree(&cases);
}

#[test]
fn functions_of_divisors() {
    let source = "recurrence Euler { p(0) = 1; p(n) = sum(sigma(k) * p(n - k) for k in 1..n) / n }
        recurrence Mixed { a(n) = phi(n) * moebius(n + 1) + sigma(n, n - 2) + gcd(-n, 12, 8 - 2 * n) }
        recurrence Inside { a(1) = 6; a(n) = sigma(a(n - 1), 0) + phi(a(gcd(n - 1, 4))) + gcd(a(n - 1), 0) }
        recurrence Words { a(n) = sum(gcd(k, -6) % 4 for k in -2..n if gcd(k, n) == 1) }
        recurrence Fraction { a(n) = phi((n + 2) / 2) }";
    assert_agree(&["Euler", "Mixed", "Inside", "Words", "Fraction"].map(|object| case(source, object, 0..=12)));
}

#[test]
fn random_weights_and_labels() {
    let mut cases: Vec<_> =
        (0..120).map(|seed| case(&model::Model::random(&mut Rng::new(seed)).text(), "G", [0, 3, 6])).collect();
    for rules in [
        "S -> ε | (3 - n) * S[n + 1]",
        "S if zero -> ε; S -> factorial(n - 2) * S[n - 2]",
        "S -> binomial(n - 2, n) * 2^(n - 1) / 2 * ε",
    ] {
        cases.push(case(&format!("grammar G over Nat {{ {rules} }}"), "G", 0..=3));
    }
    cases.push(case("labelled grammar G over Nat { S -> label }", "G", 0..=2));
    cases.push(case("grammar G(i) over stack {A} of Nat { start S[A[i]]; S -> ε | n * S[pop] }", "G", 0..=2));
    assert_agree(&cases);
}

#[test]
fn random_arithmetic() {
    assert_random_agree(arithmetic::grammar, 60);
}

#[test]
fn random_computing_transducers() {
    assert_random_agree(|rng, name| random::computing_transducer_of(rng, name, 2, 2), 40);
    assert_random_agree(random::computing_transducer, 12);
}

#[test]
fn random_transducers_that_may_fail() {
    assert_random_agree(random::wild_transducer, 80);
}

#[test]
fn the_library() {
    let mut cases = Vec::new();
    for (file, objects) in [
        ("paths", "DyckPaths SchroederPaths GesselWalks"),
        ("trees", "TernaryTrees SchroederTrees AvlTrees recurrence(ShallowTrees) transducer(BinaryTrees)"),
        ("partitions", "Partitions SetPartitions OrderedFactorizations"),
        ("permutations", "Derangements AlternatingPermutations"),
        ("recurrences", "Fibonacci Sylvester Apery Somos4 grammar(Fibonacci)"),
        ("machines", "Fact Hanoi Collatz grammar(Collatz) recurrence(Fact)"),
    ] {
        cases.extend(objects.split(' ').map(|object| case(&format!("import \"std/{file}\""), object, -1..=8)));
    }
    cases.push(case("import \"std/paths\"", "DelannoyPaths", ["0, 0", "3, 7", "20, 20", "1, -1"]));
    assert_agree(&cases);
}

#[test]
fn the_traps() {
    let traps = include_str!("../../lang/examples/traps.idx");
    let source = traps.lines().filter(|line| !line.starts_with("assert")).collect::<Vec<_>>().join("\n");
    let plain = ["Barren", "Blocked", "Pumped", "Unused"].map(|object| case(&source, object, [""]));
    let indexed = ["Guarded", "Keywords", "Silent", "Parity", "OffTheRun", "Clash", "Beneath"];
    assert_agree(&[&plain[..], &indexed.map(|object| case(&source, object, 0..=4))].concat());
}

#[test]
fn faults_are_met_only_where_count_meets_them() {
    let source = "grammar Late over Nat { S -> ε | Some[n - 1] Some[6 / n] Some[2^(n - 1)]; Some -> ε for k in 0..n }
        grammar Early over Nat { S -> Some[6 / n] Some[2^(n - 2)]; Some -> ε for k in 0..n }
        grammar Dip over (x: nat, y: int) { S -> T[x - 2, y then x + 2, y - 9 then x - 3, y]; T -> ε }
        recurrence Inexact { u(2) = 12; u(n) = u(n - 1) / 2 }
        recurrence Gaps { u(-2) = 1; u(3) = 10^5000; u(n + 2) = v(n) + u(n + 1); u(1) = 5; v(n) = n }";
    let mut cases = ["Late", "Early", "Inexact", "Gaps"].map(|object| case(source, object, -3..=5)).to_vec();
    cases.push(case(source, "Dip", ["1, 0", "2, 0", "3, 0"]));
    assert_agree(&cases);
}

#[test]
fn no_recursion_limit_stops_a_program() {
    let source = "grammar Tall(i) over stack {A, Z} of Nat {
          start Up[Z[i]]
          Up if not zero -> Up[dec then push(A, _)]
          Up if zero -> Down
          Down if top(A) -> ε | Down[pop]
        }
        recurrence Sum { u(0) = 0; u(n) = u(n - 1) + n }";
    assert_agree(&[case(source, "Tall", [20_000]), case(source, "Sum", [20_000])]);
}

#[test]
fn awkward_names() {
    assert_agree(&["class", "Catalan", "sigma", "G'"].map(|object| case(AWKWARD, object, 0..=3)));
    let function = |object, format| function_of(&output(&format!("{AWKWARD}show {object} as {format}"))).to_string();
    assert_eq!([function("class", "python"), function("class", "gp")], ["class_", "class"]);
    assert_eq!([function("Catalan", "python"), function("Catalan", "gp")], ["Catalan", "Catalan_"]);
}

#[test]
fn every_name_that_gp_reserves_is_avoided() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.gp"), "default(lines, 0)\n\\c\n").unwrap();
    let listed = tool(folder.path(), "gp", &["-q", "-f", "list.gp"]);
    let is_name = |word: &&str| word.chars().all(|c| c.is_ascii_alphanumeric()) && !["if", "for"].contains(word);
    let mut names: Vec<&str> = listed.split_whitespace().filter(is_name).collect();
    names.sort();
    names.dedup();
    assert!(names.len() > 1000);
    let grammar = |names: &[&str]| {
        let fields: Vec<String> = names.iter().map(|name| format!("{name}: nat")).collect();
        format!("grammar X() over ({}) {{ start S[{}]; S -> ε }}", fields.join(", "), vec!["0"; names.len()].join(", "))
    };
    assert_agree(&names.chunks(50).map(|names| case(&grammar(names), "X", [""])).collect::<Vec<_>>());
}
