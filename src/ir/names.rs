//! Fresh names for generated heads, symbols and sequences.

use rustc_hash::{FxHashMap, FxHashSet};

const RESERVED: [&str; 11] = ["if", "for", "in", "and", "or", "not", "then", "true", "false", "eps", "ε"];

/// Hands out identifiers that differ from each other and from those taken at the start.
#[derive(Debug, Default)]
pub struct Names {
    taken: FxHashSet<String>,
    /// The last suffix tried for each stem, so that many like names cost linear time.
    suffixes: FxHashMap<String, usize>,
}

impl Names {
    pub fn avoiding<T: Into<String>>(taken: impl IntoIterator<Item = T>) -> Names {
        Names { taken: taken.into_iter().map(Into::into).collect(), suffixes: FxHashMap::default() }
    }

    /// `wish` if it is free, else `wish_2`, `wish_3`, …. A wish is identifiers joined by `_`;
    /// a prime inside it, where the language allows none, becomes `p`.
    pub fn fresh(&mut self, wish: &str) -> String {
        let stem = wish.trim_end_matches('\'');
        let mut name = format!("{}{}", stem.replace('\'', "p"), &wish[stem.len()..]);
        while name == "_" || RESERVED.contains(&name.as_str()) || !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(wish.to_string()).or_insert(1);
            *suffix += 1;
            name = format!("{}_{suffix}", wish.replace('\'', "p"));
        }
        name
    }
}
