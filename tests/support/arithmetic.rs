//! Random grammars whose counts depend on every detail of their arithmetic.

use crate::support::Rng;

fn expression(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return rng.pick(&["x", "y", "x", "y", "0", "1", "2", "3", "-2", "-3"]).to_string();
    }
    let mut part = || {
        let depth = rng.below(depth);
        format!("({})", expression(rng, depth))
    };
    let (left, right) = (part(), part());
    match rng.below(12) {
        0 => format!("-{left}"),
        1 => format!("abs({left})"),
        2 => format!("{}({left}, {right})", rng.pick(&["min", "max"])),
        3 => format!("{left}^({right} % 3)"),
        4 => format!("{left}^2"),
        5 | 6 => format!("{left} {} (2 * {right} + 1)", rng.pick(&["/", "%"])),
        _ => format!("{left} {} {right}", rng.pick(&["+", "-", "-", "*", "/ 3 *", "% 4 -"])),
    }
}

fn guard(rng: &mut Rng, depth: usize) -> String {
    match if depth == 0 { 0 } else { rng.below(4) } {
        0 => format!("{} {} {}", expression(rng, 1), rng.pick(&["<", "<=", "==", "!=", ">", ">="]), expression(rng, 1)),
        1 => format!("not ({})", guard(rng, depth - 1)),
        _ => format!("({}) {} ({})", guard(rng, depth - 1), rng.pick(&["and", "or"]), guard(rng, depth - 1)),
    }
}

/// Its one parameter is `i`.
pub fn grammar(rng: &mut Rng, name: &str) -> String {
    let rule = |_| format!("S if {} -> Many[{}, y]\n", guard(rng, 3), expression(rng, 3));
    let rules: String = (0..6).map(rule).collect();
    format!(
        "grammar {name}(i) over (x: int, y: int) {{\nstart S[3 * i - 4, 5 - 2 * i]\n{rules}Many -> ε for k in 0..x % 1009\n}}\n"
    )
}
