//! Random grammars with stacks, in the classes that have formulas, as text. Each is called `G`.
//!
//! Some have infinitely many trees of one length, or none at all.

use crate::support::Rng;

fn declaration(opening: &str, lines: &[String]) -> String {
    format!("grammar {opening} {{\n  mark m\n  {}\n}}\n", lines.join("\n  "))
}

/// Letters, perhaps none.
fn letters(rng: &mut Rng, percent: usize) -> &'static str {
    if rng.chance(percent) { rng.pick::<&str>(&["\"a\" ", "\"b\" ", "\"a\" \"b\" ", "\"c\" "]) } else { "" }
}

/// An alternative from its items, perhaps with copies or a mark.
fn weighted(rng: &mut Rng, items: &str) -> String {
    let items = if items.trim().is_empty() { "ε" } else { items };
    match rng.below(20) {
        0 => format!("2 * {items}"),
        1 => format!("m * {items}"),
        2 => format!("{items} for k in 1..2"),
        3 => format!("{items} \"\\(k)\" for k in 0..2 if k > 1 or top(Z)"),
        _ => items.to_string(),
    }
}

/// Over a plain stack. One child of each alternative may pop; the others see only the top, or their own pushes.
pub fn linear(rng: &mut Rng) -> String {
    const MOVES: [&str; 12] = [
        "push(A, _)",
        "push(B, _)",
        "push(A, _)",
        "pop",
        "pop",
        "pop",
        "id",
        "push(B)",
        "push(A, B, _)",
        "pop then pop",
        "pop then push(A)",
        "push(B, A) then pop",
    ];
    const GUARDS: [&str; 8] = ["", "", "", " if top(A)", " if top(B)", " if top(Z)", " if not top(Z)", " if empty"];
    const BESIDE: [&str; 8] = ["", "", "", "", "", "Top ", "Own[push(Y)] ", "Own[push(Y, _)] "];
    let heads = 1 + rng.below(2);
    let mut lines = vec![format!("start N0[{}]", rng.pick(&["Z", "Z", "A, Z", "B, A, Z"]))];
    for head in 0..heads {
        lines.push(format!("N{head}{} -> {}ε", rng.pick(&GUARDS[4..]), letters(rng, 30)));
        for _ in 0..2 + rng.below(2) {
            let (before, beside, after) = (letters(rng, 90), rng.pick(&BESIDE), letters(rng, 20));
            let reader = format!("N{}[{}] ", rng.below(heads), rng.pick(&MOVES));
            let children = if rng.chance(50) { format!("{beside}{reader}") } else { format!("{reader}{beside}") };
            lines.push(format!(
                "N{head}{} -> {}",
                rng.pick(&GUARDS),
                weighted(rng, &format!("{before}{children}{after}"))
            ));
        }
    }
    // Without these, most grammars would have few trees.
    for symbol in ["A", "B"] {
        let [from, to, back] = [(); 3].map(|()| rng.below(heads));
        lines.push(format!("N{from} -> \"{symbol}\" N{to}[push({symbol}, _)]"));
        lines.push(format!("N{to} if top({symbol}) -> {}N{back}[pop]", letters(rng, 80)));
    }
    lines.push(r#"Top if top(A) -> "a" | "b" Top; Top if not top(A) -> ε"#.into());
    lines.push(r#"Own -> "a" Own[push(A, _)]; Own if top(A) -> "b" Own[pop]; Own if top(Y) -> "c""#.into());
    declaration("G over stack {A, B, Y, Z}", &lines)
}

/// The same with a parameter, over one stack of `Nat` or two. Every derivation ends.
pub fn linear_with_field(rng: &mut Rng) -> String {
    const FALLING: [&str; 12] = [
        "pop1",
        "pop1",
        "n - 1",
        "n - 1",
        "n - 1 then push1(B, _)",
        "n - 1 then push1(A, B)",
        "n - 1 then push1(A, _) then n - 1",
        "n - 2 then pop1",
        "pop1 then n - 1",
        "pop1 then pop1",
        "n - 1 then push1(A, _) then n - 1 then push1(B, _) then dec",
        "push1(A, _) then n - 2 then pop1 then n - 1",
    ];
    const GUARDS: [&str; 8] =
        ["", "", " if top1(A)", " if top1(B)", " if zero", " if not zero", " if n != 1 and top1(A)", " if empty1"];
    let is_nested = rng.chance(25);
    let starts: &[&str] = match is_nested {
        true => &["A[X[i]]", "A[X[i], Y[1]], B[Y[2]]", "B[X[i]], A[Y[i + 1], X[i]], A[]"],
        false => &["A[i]", "A[i]", "A[i], B[i]", "B[i + 1], A[i], A[2]", "A[2 * i], B[i]", "A[i / 2], B[3 - i % 2]"],
    };
    let heads = 1 + rng.below(3);
    let mut lines = vec![format!("start N0[{}]", rng.pick(starts))];
    for head in 0..heads {
        lines.push(format!("N{head}{} -> {}ε", rng.pick(&GUARDS[2..]), letters(rng, 50)));
        for _ in 0..1 + rng.below(3) {
            let (target, falling) = (rng.below(heads), rng.pick(&FALLING));
            let alternative = match rng.below(12) {
                0 => format!("N{target}[push1(A, _) then n - 1 then pop1 then k] for k in 0..n - 1"),
                1 => format!("(n + 1) * N{target}[{falling}]"),
                2 => format!("m^n * N{target}[n - 1]"),
                3 => format!("N{target}[{falling}] Own[push1(B)]"),
                4 | 5 if is_nested => format!("N{target}[{}]", rng.pick(&["pop2", "n - 1 then push2(Y, _)"])),
                _ => format!("{}N{target}[{falling}]", letters(rng, 50)),
            };
            lines.push(format!("N{head}{} -> {alternative}", rng.pick(&GUARDS)));
        }
    }
    lines.push(r#"Own -> "a" Own[n - 1] | ε"#.into());
    let inner = if is_nested { "stack {X, Y} of " } else { "" };
    declaration(&format!("G(i) over stack {{A, B}} of {inner}Nat"), &lines)
}

/// What the non-terminals that pop may do under one symbol.
#[derive(Clone, Copy, PartialEq)]
pub enum Poppers {
    /// Each alternative has one child at most.
    Linear,
    /// They have one alternative at most.
    OneTree,
    Any,
}

const POPPERS: [&str; 3] = ["U", "V", "W"];

/// The rules of `U`, `V` and `W`, which only pop. They come back to themselves only if `may_loop`.
pub fn poppers(rng: &mut Rng, kind: Poppers, symbols: &[&str], may_loop: bool) -> Vec<String> {
    let mut lines = Vec::new();
    for (position, head) in POPPERS.iter().enumerate() {
        for symbol in symbols {
            for _ in 0..if kind == Poppers::OneTree { usize::from(rng.chance(95)) } else { 1 + rng.below(2) } {
                let children = if kind == Poppers::Linear { usize::from(rng.chance(95)) } else { 1 + rng.below(2) };
                let child = |rng: &mut Rng| match rng.below(12) {
                    0 if position < 2 => format!("{} ", POPPERS[position + 1]),
                    1 => format!("{}[pop then pop] ", rng.pick(&POPPERS)),
                    _ => format!("{}[pop] ", rng.pick(&POPPERS)),
                };
                let items = letters(rng, [85, 20, 50][kind as usize]).to_string()
                    + &String::from_iter((0..children).map(|_| child(rng)));
                let body = if kind == Poppers::OneTree { items + "ε" } else { weighted(rng, &items) };
                lines.push(format!("{head} if top({symbol}) -> {body}"));
            }
        }
        lines.push(format!("{head} if top(Z) -> {}ε", if rng.chance(85) { "\"a\" " } else { "" }));
        lines.extend((kind != Poppers::OneTree && rng.chance(20)).then(|| format!("{head} if empty -> \"c\"")));
        lines.extend(
            (may_loop && rng.chance(15)).then(|| format!("{head} if top({}) -> \"c\" {head}", rng.pick(&["A", "Z"]))),
        );
    }
    lines
}

/// A plain stack of these symbols above `Z`, which is loaded and then only popped.
pub fn loaded(rng: &mut Rng, kind: Poppers, symbols: &[&str]) -> String {
    let loaders = &["S", "T"][..1 + usize::from(rng.chance(40))];
    let mut lines = vec![format!("start S[{}]", rng.pick(&["Z", "Z", "Z", "A, Z"]))];
    let popper =
        |rng: &mut Rng| format!("{}{} ", rng.pick(&POPPERS), rng.pick(&["", "", "", "", "", "[pop]", "[push(A, _)]"]));
    for loader in loaders {
        for symbol in symbols {
            let guard = rng.pick(&["", "", "", "", "", "", " if not top(B)", " if top(Z) or top(A)"]);
            let beside = if kind != Poppers::Linear && rng.chance(15) { popper(rng) } else { String::new() };
            let push = match rng.below(10) {
                0 => format!("push({symbol}, A, _)"),
                1 if symbols.len() > 1 => format!("push({symbol}, B)"),
                _ => format!("push({symbol}, _)"),
            };
            let (before, next) = (letters(rng, 25), format!("{}[{push}] ", rng.pick(loaders)));
            let items =
                if rng.chance(50) { format!("{before}{beside}{next}") } else { format!("{before}{next}{beside}") };
            lines.push(format!("{loader}{guard} -> {}", weighted(rng, &items)));
        }
        let end = String::from_iter((0..1 + rng.below(3)).map(|_| popper(rng)));
        lines.push(format!("{loader} -> {}", weighted(rng, &end)));
    }
    lines.extend(poppers(rng, kind, symbols, kind != Poppers::OneTree));
    declaration("G over stack {A, B, Z}", &lines)
}

/// A stack of `I` above `Z`, whose rules may do anything that keeps it so. Each push writes a letter.
pub fn counter(rng: &mut Rng) -> String {
    const MOVES: [&str; 8] =
        ["pop", "pop", "pop", "push(I, _)", "id", "pop then pop", "pop then push(I, _)", "push(I, I, _) then pop"];
    const GUARDS: [&str; 6] = ["", "", " if top(I)", " if top(Z)", " if not top(Z)", " if empty"];
    let mut lines = vec![format!("start N0[{}]", rng.pick(&["Z", "I, Z", "I, I, Z"]))];
    for head in 0..2 {
        lines.push(format!("N{head}{} -> {}ε", rng.pick(&GUARDS[..4]), letters(rng, 50)));
        for _ in 0..1 + rng.below(2) {
            let children =
                String::from_iter((0..1 + rng.below(2)).map(|_| format!("N{}[{}] ", rng.below(2), rng.pick(&MOVES))));
            lines.push(format!("N{head}{} -> {}", rng.pick(&GUARDS), weighted(rng, &format!("\"a\" {children}"))));
        }
    }
    declaration("G over stack {I, Z}", &lines)
}
