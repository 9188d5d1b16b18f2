//! Random definite sums, whose ends and poles are awkward.

use crate::support::Rng;

/// The sequences that a summand may read. `Late` has a recurrence whose last coefficient has a root, and `Short` ends.
pub const SEQUENCES: &str = "
recurrence Fib { f(0) = 0; f(1) = 1; f(n) = f(n - 1) + f(n - 2) }
recurrence Cat { c(0) = 1; c(n) = (4 * n - 2) * c(n - 1) / (n + 1) }
recurrence Late { a(0) = 2; a(1) = -1; a(2) = 7; a(n) = a(n - 1) + (n - 5) * a(n - 2) }
recurrence Short { a(0) = 1; a(n) = (4 - n) * a(n - 1) }
";

fn form(rng: &mut Rng, directions: &[(i64, i64)], constants: std::ops::RangeInclusive<i64>) -> String {
    let (n, k) = *rng.pick(directions);
    format!("{n} * n + {k} * k + {}", rng.range(*constants.start(), *constants.end())).replace("+ -", "- ")
}

/// The summand is whole, and has a value on the whole range.
pub fn random_sum(rng: &mut Rng) -> String {
    // Each of these multiplies the size of the recurrence, so a sum gets one of them.
    let feature = rng.below(4);
    let [has_slope, has_period, has_two, has_sequence] = [0, 1, 2, 3].map(|each| each == feature);
    let (mut low, mut high) = (*rng.pick(&["0", "0", "1", "3", "-2"]), *rng.pick(&["n", "n", "n - 1", "n + 2"]));
    if has_slope {
        (low, high) =
            *rng.pick(&[("n / 2", high), ("-n", high), ("n - 1", "2 * n"), (low, "n / 2"), (low, "(n + 1) / 3")]);
    }
    let guard = match has_period {
        true => *rng.pick(&[" if k % 2 == 1", " if 2 * k != n", " if n % 2 == 0 or k > 1"]),
        false => *rng.pick(&["", "", "", " if k != 2", " if k + 4 <= n"]),
    };
    let mut factors = Vec::new();
    for _ in 0..1 + usize::from(has_two) {
        let top = form(rng, &[(1, 0), (1, 1), (1, 1), (1, 1), (1, -1), (2, -1)], -1..=2);
        factors.push(format!("binomial({top}, {})", form(rng, &[(0, 1), (0, 1), (1, 0)], -2..=1)));
    }
    let natural = format!("abs({})", form(rng, &[(0, 1), (0, 1), (1, -1), (1, 1)], -1..=2));
    let pole = form(rng, &[(0, 1), (1, -1), (1, 1), (1, -2)], -3..=3);
    factors.push(match if has_sequence { 9 } else { rng.below(9) } {
        0 | 1 => "(-1)^abs(k)".into(),
        2 => format!("2^{natural}"),
        3 => format!("({pole})"),
        4 => "(k^2 - 3 * n)".into(),
        5 => format!("factorial({natural})"),
        // Each quotient is whole, though the summand has a divisor.
        6 => format!("binomial(2 * {natural}, {natural}) / ({natural} + 1)"),
        7 => format!("(4 * ({pole})^2 - 1) / (2 * ({pole}) + 1)"),
        8 => format!("factorial({natural} + 3) / ({natural} + 3)"),
        _ => format!("{}({natural})", rng.pick(&["Fib", "Cat", "Late", "Short"])),
    });
    format!("sum({} for k in {low}..{high}{guard})", factors.join(" * "))
}
