//! Random programs, as text. Each declares one object with the given name and one parameter, `i`.
//!
//! Counts and runs grow quickly, so keep `i` at 3 or below.

use crate::support::Rng;

const CELLS: [&str; 2] = ["X", "Y"];
const ATOMS: [&str; 2] = ["A", "B"];

fn one_of(rng: &mut Rng, choices: &[&str]) -> String {
    choices[rng.below(choices.len())].to_string()
}

/// Between `least` and `most` pieces, joined by `separator`.
fn several(rng: &mut Rng, least: usize, most: usize, separator: &str, piece: impl Fn(&mut Rng) -> String) -> String {
    let count = least + rng.below(most - least + 1);
    (0..count).map(|_| piece(rng)).collect::<Vec<_>>().join(separator)
}

fn output(rng: &mut Rng) -> String {
    one_of(rng, &["", "", "", "\"a\" ", "\"a\" ", "\"a\" \"a\" "])
}

/// A computing transducer over two stacks of `Nat`, with 2 to 4 states and 1 or 2 order-1 symbols.
pub fn computing_transducer(rng: &mut Rng, name: &str) -> String {
    let (states, cell_symbols) = (2 + rng.below(3), 1 + rng.below(2));
    computing_transducer_of(rng, name, states, cell_symbols)
}

/// The same, at a chosen size. No configuration livelocks, whether or not the run reaches it:
/// a rule shrinks the top cell before it copies anything, or else moves to a later state.
pub fn computing_transducer_of(rng: &mut Rng, name: &str, states: usize, cell_symbols: usize) -> String {
    let cells = &CELLS[..cell_symbols];
    let atom = |rng: &mut Rng| format!("{}[{}]", one_of(rng, &ATOMS), one_of(rng, &["i", "i", "i", "i", "1", "i / 2"]));
    let cell = |rng: &mut Rng| format!("{}[{}]", one_of(rng, cells), several(rng, 1, 2, ", ", atom));
    let most_cells = 1 + usize::from(rng.chance(30));
    let mut lines = vec![format!("start q0[{}]", several(rng, 1, most_cells, ", ", cell))];
    if rng.chance(50) {
        lines.extend((0..states).map(|state| format!("accept q{state} if empty1")));
        if rng.chance(30) {
            lines.push(format!("accept q{} if top2(B) and zero", rng.below(states)));
        }
    }
    for state in 0..states {
        lines.push(format!("q{state} if empty2 -> {}q{}[pop1]", output(rng), rng.below(states)));
        let cases = if cell_symbols > 1 && rng.chance(40) {
            ["not empty2 and top1(X)", "not empty2 and top1(Y)"]
        } else {
            ["top2(A)", "top2(B)"]
        };
        for case in cases {
            for (test, is_zero) in [("zero", true), ("not zero", false)] {
                let (written, later) = (output(rng), states - state - 1);
                let next = if later > 0 && rng.chance(10) {
                    format!("q{}[push2({})]", state + 1 + rng.below(later), one_of(rng, &ATOMS))
                } else {
                    format!("q{}[{}]", rng.below(states), shrinking_operation(rng, cells, is_zero))
                };
                lines.push(format!("q{state} if {case} and {test} -> {written}{next}"));
            }
        }
    }
    let structure = format!("stack {{{}}} of stack {{A, B}} of Nat", cells.join(", "));
    declaration("transducer", name, &structure, &lines)
}

fn shrinking_operation(rng: &mut Rng, cells: &[&str], is_zero: bool) -> String {
    let copy = format!("push1({}, {})", one_of(rng, cells), one_of(rng, &[cells, &["_"]].concat()));
    let most_atoms = 2 + usize::from(rng.chance(15));
    let push = format!("push2({})", several(rng, 2, most_atoms, ", ", |rng| one_of(rng, &["A", "B", "_"])));
    match rng.below(if is_zero { 6 } else { 16 }) {
        0 | 1 => "pop1".into(),
        2..=4 => "pop2".into(),
        5 => format!("pop2 then {copy}"),
        6 | 7 => "dec".into(),
        8..=10 => format!("dec then {push}"),
        11..=13 => format!("dec then {copy}"),
        _ => format!("dec then {push} then {copy}"),
    }
}

/// A transducer over up to four stacks that may be stuck, have two rules to choose from, or never end.
pub fn wild_transducer(rng: &mut Rng, name: &str) -> String {
    let (height, states) = (rng.below(5), 1 + rng.below(3));
    let test = |rng: &mut Rng| match rng.below(height + 1) {
        0 => one_of(rng, &["zero", "n > 1", "n % 2 == 0", "n != 0"]),
        order if rng.chance(50) => format!("top{order}({})", one_of(rng, &ATOMS)),
        order => format!("empty{order}"),
    };
    let step = |rng: &mut Rng| match rng.below(height + 1) {
        0 => one_of(rng, &["dec", "dec", "n - 1", "id"]),
        order if rng.chance(65) => format!("pop{order}"),
        order => format!("push{order}({})", several(rng, 1, 2, ", ", |rng| one_of(rng, &["A", "B", "_"]))),
    };
    let mut lines = vec![format!("start q0[{}]", wild_index(rng, height))];
    if height == 0 || rng.chance(60) {
        for state in 0..states {
            lines.push(format!("accept q{state} if {}", test(rng)));
            lines.extend((height > 0 && rng.chance(80)).then(|| format!("accept q{state} if empty1")));
        }
    }
    for state in 0..states {
        let (first, second) = (test(rng), test(rng));
        let mut guards = vec![first.clone(), format!("not {first} and {second}"), format!("not ({first} or {second})")];
        if rng.chance(15) {
            guards[rng.below(3)] = test(rng);
        }
        for guard in guards {
            let operation = several(rng, 1, 2, " then ", step);
            lines.push(format!("q{state} if {guard} -> {}q{}[{operation}]", output(rng), rng.below(states)));
        }
    }
    declaration("transducer", name, &format!("{}Nat", "stack {A, B} of ".repeat(height)), &lines)
}

fn wild_index(rng: &mut Rng, height: usize) -> String {
    if height == 0 {
        return one_of(rng, &["i", "i", "i + 1", "2"]);
    }
    let atom = |rng: &mut Rng| {
        let inner = if height > 1 && rng.chance(10) { String::new() } else { wild_index(rng, height - 1) };
        format!("{}[{inner}]", one_of(rng, &ATOMS))
    };
    several(rng, 1, 2, ", ", atom)
}

/// What the rules of a random grammar may say.
struct Vocabulary {
    structure: &'static str,
    start: &'static str,
    tests: &'static [&'static str],
    /// Operations that make the index smaller, in an order without endless descents.
    falling: &'static [&'static str],
    /// Operations that make it no larger.
    level: &'static [&'static str],
    /// Operations that put a smaller value `@` in `n`.
    setting: &'static [&'static str],
}

const VOCABULARIES: [Vocabulary; 4] = [
    Vocabulary {
        structure: "Nat",
        start: "i",
        tests: &["zero", "not zero", "n > 1", "n % 2 == 1", "n < 3"],
        falling: &["n - 1", "n - 1", "n - 2", "dec then n - 1"],
        level: &["id", "dec", "n / 2"],
        setting: &["@", "@ then dec"],
    },
    Vocabulary {
        structure: "(n: nat, y: int)",
        start: "i, 0",
        tests: &["n == 0", "n > 0", "y >= 0", "y == 0", "y < n", "0 <= y < 2"],
        falling: &["n - 1, y + 1", "n - 1, y - 1", "n - 1, y", "n - 2, 0 then n, y + n"],
        level: &["id", "n, -y", "n, 0"],
        setting: &["@, y", "@, y + 1"],
    },
    Vocabulary {
        structure: "stack {A, B} of Nat",
        start: "A[i], B[1]",
        tests: &["zero", "not zero", "n != 0", "top(A)", "top(B)", "empty", "not empty"],
        falling: &["pop", "pop", "n - 1", "n - 1 then push(B, _)", "pop then pop", "pop then dec"],
        level: &["id", "dec", "push(A)", "push(B)"],
        setting: &["@", "push(B) then @", "@ then pop"],
    },
    Vocabulary {
        structure: "stack {X, Y} of stack {A, B} of Nat",
        start: "X[A[i]], Y[B[1]]",
        tests: &["zero", "not zero", "top1(X)", "top2(A)", "empty1", "empty2", "not empty2"],
        falling: &["pop1", "pop2", "n - 1", "n - 1 then push2(B, A)", "pop2 then push1(Y, _)", "pop1 then dec"],
        level: &["id", "dec", "push1(Y)", "push2(B)"],
        setting: &["@", "@ then pop2"],
    },
];

/// A grammar in which every derivation ends, over `Nat`, a pair, or one or two stacks.
pub fn finite_grammar(rng: &mut Rng, name: &str) -> String {
    let vocabulary = &VOCABULARIES[rng.below(VOCABULARIES.len())];
    grammar(rng, name, vocabulary, false)
}

/// The same, over a chosen number of stacks: 0, 1 or 2.
pub fn finite_grammar_over(rng: &mut Rng, name: &str, stacks: usize) -> String {
    let vocabulary = &VOCABULARIES[if stacks == 0 { rng.below(2) } else { stacks + 1 }];
    grammar(rng, name, vocabulary, false)
}

/// A grammar that reaches finitely many indices, but may have cycles, barren or not.
pub fn cyclic_grammar(rng: &mut Rng, name: &str) -> String {
    let vocabulary = &VOCABULARIES[rng.below(VOCABULARIES.len())];
    grammar(rng, name, vocabulary, true)
}

fn grammar(rng: &mut Rng, name: &str, vocabulary: &Vocabulary, cyclic: bool) -> String {
    let heads = 1 + rng.below(4);
    let mut lines = vec![format!("start N0[{}]", vocabulary.start)];
    for head in 0..heads {
        let level_targets = if cyclic { 0..heads } else { head + 1..heads };
        for _ in 0..1 + rng.below(3) {
            let (first, second) = (one_of(rng, vocabulary.tests), one_of(rng, vocabulary.tests));
            let guard = match rng.below(8) {
                0..=3 => String::new(),
                4 | 5 => format!(" if {first}"),
                6 => format!(" if {first} and not {second}"),
                _ => format!(" if {first} or {second}"),
            };
            let body = several(rng, 1, 2, " | ", |rng| alternative(rng, vocabulary, heads, &level_targets));
            lines.push(format!("N{head}{guard} -> {body}"));
        }
    }
    declaration("grammar", name, vocabulary.structure, &lines)
}

/// Loops, each with the values below `n` that its variables give.
const LOOPS: [(&str, &[&str]); 4] = [
    (" for k in 0..n - 1", &["k", "n - 1 - k"]),
    (" for k in 1..2", &["n - k"]),
    (" for k in -1..n - 1 if k != 1", &["k"]),
    (" for k in 1..n for j in 0..k - 1 if (j + k) % 2 == 1", &["j", "n - k"]),
];

fn alternative(rng: &mut Rng, vocabulary: &Vocabulary, heads: usize, level_targets: &std::ops::Range<usize>) -> String {
    let (loops, values) = if rng.chance(15) { LOOPS[rng.below(LOOPS.len())] } else { ("", &[][..]) };
    let item = |rng: &mut Rng| {
        let (head, operation) = if rng.chance(35) {
            return one_of(rng, &["\"a\"", "\"b\"", "\"c\""]);
        } else if !values.is_empty() && rng.chance(70) {
            (rng.below(heads), one_of(rng, vocabulary.setting).replace('@', &one_of(rng, values)))
        } else if !level_targets.is_empty() && rng.chance(40) {
            (level_targets.start + rng.below(level_targets.len()), one_of(rng, vocabulary.level))
        } else {
            (rng.below(heads), one_of(rng, vocabulary.falling))
        };
        format!("N{head}[{operation}]")
    };
    let items = several(rng, 0, 3, " ", item);
    format!("{}{loops}", if items.is_empty() { "ε" } else { &items })
}

/// A grammar with long ranges, whose ends and filters read a second field. Every child has a smaller `n`.
/// One in three has a third field that at most a letter reads.
pub fn ranged_grammar(rng: &mut Rng, name: &str) -> String {
    const RANGES: [&str; 9] = [
        "1..n",
        "1..min(n, k)",
        "k + 1..n",
        "max(k, 1)..n - 1",
        "1..k",
        "1..min(n - 1, k + 2)",
        "k - 2..k",
        "1..2 * k",
        "n - k..n",
    ];
    const FILTERS: [&str; 10] = [
        "",
        "",
        "",
        "",
        " if j != k",
        " if j != k",
        " if j % 2 == 1",
        " if j < k",
        " if j + 1 != k and j % 3 != 0",
        " if n > 2",
    ];
    const CHILDREN: [&str; 9] = [
        "n - j, j",
        "n - j, j",
        "n - j, j - 1",
        "n - 1, j",
        "n - 1, j + 1",
        "n - j, k",
        "j - 1, 0",
        "n - 1, k + 1",
        "n - j, max(j - 2, 0)",
    ];
    let heads = 1 + rng.below(2);
    let (third, moved) = if rng.chance(33) { (", sum: int", ", sum + j") } else { ("", "") };
    let start = one_of(rng, &["i, i", "i, 0", "i, 2", "i + 1, 1"]);
    let mut lines =
        vec![format!("start N0[{start}{}]", if third.is_empty() { "" } else { ", 0" }), "mark m".to_string()];
    let is_linear = rng.chance(70);
    for head in 0..heads {
        lines.push(format!("N{head} if {} -> \"e\"", one_of(rng, &["n == 0", "n <= 1", "n == 0 and k < 3", "n <= k"])));
        for _ in 0..1 + rng.below(2) {
            let child = |rng: &mut Rng| format!("N{}[{}{moved}]", rng.below(heads), one_of(rng, &CHILDREN));
            let children = several(rng, 1, if is_linear { 1 } else { 2 }, " ", child);
            let output = one_of(
                rng,
                &["", "\"a\" ", "\"\\(j)\" ", "m^j * ", "2 * m * ", if third.is_empty() { "" } else { "\"\\(sum)\" " }],
            );
            let filter = one_of(rng, &FILTERS);
            let within = format!("{} 0 < j <= n", if filter.is_empty() { " if" } else { " and" });
            let range = one_of(rng, &RANGES);
            let within = if range.starts_with("1..") && !children.contains("j - 1, 0") { "" } else { &within };
            lines.push(format!("N{head} if n > 0 -> {output}{children} for j in {range}{filter}{within}"));
        }
    }
    let second = one_of(rng, &["nat", "nat", "int"]);
    declaration("grammar", name, &format!("(n: nat, k: {second}{third})"), &lines)
}

/// A grammar with one child in each rule, whose ranges leave out a value that the second field holds.
pub fn excluding_grammar(rng: &mut Rng, name: &str) -> String {
    let mut lines = vec![format!("start N0[i, {}]", one_of(rng, &["0", "1", "i"])), "mark m".to_string()];
    for head in 0..2 {
        lines.push(format!("N{head} if {} -> \"a\"", one_of(rng, &["n == 0", "n < 2 and k != 1"])));
        let child = format!(
            "N{}[{}]",
            rng.below(2),
            one_of(rng, &["n - j - 1, j", "n - 1, j", "n - 2, n - j", "n - 1, j - 2"])
        );
        let range = one_of(rng, &["0..n", "1..n - 1", "2..n + 3"]);
        let filter = one_of(rng, &["j != k", "not k + 1 == j", "j % 2 == 0 and n - j != k", "j != 2 * k and j != n"]);
        lines.push(format!(
            "N{head} -> {child} for j in {range} if {filter}{}",
            one_of(rng, &["", " for c in 1..j", " for c in 1..2"])
        ));
    }
    declaration("grammar", name, &format!("(n: nat, k: {})", one_of(rng, &["nat", "int"])), &lines)
}

fn declaration(kind: &str, name: &str, structure: &str, lines: &[String]) -> String {
    format!("{kind} {name}(i) over {structure} {{\n  {}\n}}\n", lines.join("\n  "))
}
