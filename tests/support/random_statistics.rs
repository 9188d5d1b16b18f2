//! Random classes whose parts often have the same radius, so that their statistics have many kinds of limit law.

use crate::support::Rng;

/// A declaration of `C`, with the mark `u`.
///
/// The trees `A` and `B` are singular at 1/8, where they are 2. So `Seq(4 * Z * A)` is critical, and `Seq(8 * Z)` has its pole there.
pub fn random_statistic(rng: &mut Rng) -> String {
    let mut two = || *rng.pick(&["(1 + u)", "(1 + u)", "(1 + u * u)", "2 * u", "2"]);
    let trees = format!("A = 1 + {} * Z * A * A\n  B = 1 + {} * Z * B * B", two(), two());
    let (first, second) = (part(rng), part(rng));
    let whole = match rng.below(8) {
        0 | 1 => format!("{first} + {second}"),
        2 => format!("{first} * {second}"),
        3 => format!("{first}^2"),
        4 => format!("Seq({} * Z * {first})", rng.pick(&["1", "u"])),
        5 => format!("1 + u * Z * {first} * S + Z * S"),
        _ => first,
    };
    format!("class C {{\n  mark u\n  S = {whole}\n  {trees}\n}}\n")
}

fn part(rng: &mut Rng) -> String {
    let (two, tree) = (*rng.pick(&["(1 + u)", "(1 + u * u)", "2 * u", "2"]), *rng.pick(&["A", "B"]));
    match rng.below(7) {
        0 | 1 => tree.into(),
        2 => format!("Seq({} * {two} * Z)", rng.pick(&[2, 4, 4, 8])),
        3 => format!("Seq(32 * {two} * Z * Z)"),
        _ => format!("Seq({} * {two} * Z * {tree})", rng.pick(&[1, 2, 2, 4])),
    }
}
