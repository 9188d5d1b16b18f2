//! The words that are keywords only in their place.

pub use super::verb::COMMANDS;
use unicode_normalization::UnicodeNormalization;

/// The words that start any other statement.
pub const DECLARATIONS: [&str; 9] =
    ["structure", "grammar", "labelled", "transducer", "recurrence", "class", "let", "import", "rational"];

pub const TYPES: [&str; 3] = ["stack", "nat", "int"];

/// The built-in functions of every expression.
pub const FUNCTIONS: [&str; 3] = ["min", "max", "abs"];

/// The further functions of a rule's factor.
pub const FACTOR_FUNCTIONS: [&str; 2] = ["binomial", "factorial"];

/// The further functions of a recurrence's equation.
pub const EQUATION_FUNCTIONS: [&str; 8] = ["sum", "product", "binomial", "factorial", "gcd", "phi", "moebius", "sigma"];

/// What builds a class from others. The last three are combstruct's words.
pub const CONSTRUCTIONS: [&str; 8] = ["Seq", "Set", "MSet", "PowerSet", "Cycle", "Sequence", "Union", "Prod"];

/// The objects that every class can name.
pub const CLASS_ATOMS: [&str; 3] = ["Z", "Atom", "Epsilon"];

pub fn starts_statement(word: &str) -> bool {
    super::verb::Verb::from_word(word).is_some_and(|verb| verb.is_reserved()) || DECLARATIONS.contains(&word)
}

/// The help for what looks like a statement between braces.
pub const MISSING_BRACE: &str = "if this is a statement, the declaration above it needs its `}`";

/// The one spelling of a name: composed accents, and plain primes.
pub fn normal_name(written: &str) -> String {
    if written.is_ascii() { written.to_string() } else { written.replace('′', "'").nfc().collect() }
}

/// This bound keeps a file with many slips among many names from taking quadratic time.
pub const MOST_CANDIDATES: usize = 2000;

/// The closest of `candidates` to a word that may be misspelt, if any is close enough.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    closest_among(word, &mut candidates.into_iter())
}

fn closest_among<'a>(word: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let lower = word.to_lowercase();
    let allowed = (word.chars().count() + 1) / 3;
    candidates
        .take(MOST_CANDIDATES)
        .filter(|candidate| *candidate != word && candidate.len().max(word.len()) <= LONGEST)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// Splits a stack word such as `push2` into its stem and its digits, which may be none.
pub fn stack_word(word: &str) -> Option<(&str, &str)> {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    ["top", "empty", "push", "pop"].contains(&stem).then(|| (stem, &word[stem.len()..]))
}

/// Whether a name is what other notations call the empty word.
pub fn is_empty_word(name: &str) -> bool {
    let known = ["eps", "epsilon", "varepsilon", "lambda", "empty", "nil", "null", "ε", "ϵ", "ɛ", "λ"];
    known.contains(&name.to_lowercase().as_str())
}
