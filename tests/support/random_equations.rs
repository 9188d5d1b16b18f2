//! Random recurrences with every kind of part. Some of their terms have no value.

use crate::support::Rng;

const CALLEES: &str = "grammar Paths over (x: nat, y: nat) { P if x + y == 0 -> eps; P -> P[x - 1, y] | P[x, y - 1] }
transducer Down over Nat { accept q if zero; q -> \"a\" \"a\" q[n - 1] }
recurrence Inner { u(0) = 2; u(n) = u(n - 1) - Down(n) + 3 }
let Converted = grammar(Down)
";

pub fn recurrence(rng: &mut Rng, name: &str) -> String {
    let (first, second) = (part(rng, 3, &[], &["u(n - 1)", "u(n - 2)", "v(n)"]), part(rng, 2, &[], &["u(n)", "v(n)"]));
    format!("{CALLEES}recurrence {name} {{ u(0) = 1; u(1) = -2; u(n) = {first}; v(0) = 6; v(n + 1) = {second} }}\n")
}

fn part(rng: &mut Rng, depth: usize, variables: &[&str], reads: &[&str]) -> String {
    let k = variables.last().unwrap_or(&"n");
    let inner = |rng: &mut Rng| part(rng, depth - 1, variables, reads);
    match rng.below(if depth == 0 { 7 } else { 18 }) {
        0 => rng.range(0, 6).to_string(),
        1 => rng.pick(&[k.to_string(), format!("({k} % 3)"), format!("min({k}, 2)")]).clone(),
        2 | 3 => rng.pick(reads).to_string(),
        4 => format!("{}(max({k} - 1, 0))", rng.pick(&["u", "v"])),
        5 => rng.pick(&[format!("Paths({k}, 2)"), format!("Inner({k})"), format!("Converted(n + {k})")]).clone(),
        6 => rng.pick(&[format!("factorial({k})"), format!("2^({k} - 2)"), format!("(-1)^({k} - n)")]).clone(),
        7 | 8 => format!("({} {} {})", inner(rng), rng.pick(&["+", "-"]), inner(rng)),
        9 => format!("({} * {})", inner(rng), inner(rng)),
        10 => format!("({} / {})", inner(rng), rng.pick(&["2", "n", "(n - 3)"])),
        11 => format!("({} / 6 * {} * 12)", inner(rng), inner(rng)),
        12 => format!("binomial({}, {k} % 4 - 1)", inner(rng)),
        13 => format!("({})^({k} % 3)", inner(rng)),
        _ => {
            let variable = ["i", "j", "k"][variables.len()];
            let body = part(rng, depth - 1, &[variables, &[variable]].concat(), reads);
            let (word, high) =
                if rng.chance(75) { ("sum", format!("{k} - 1")) } else { ("product", format!("{k} % 3")) };
            let filter =
                if rng.chance(30) { format!(" if {variable} > 0 and n % {variable} != 1") } else { String::new() };
            format!("{word}({body} for {variable} in {}..{high}{filter})", rng.range(0, 1))
        }
    }
}
