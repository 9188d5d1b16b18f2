//! The library's page lists just those families that have no formula.

use crate::program::{files_in, repository};
use crate::support::session;

/// Enough for each formula, and too few for the slowest refusals.
const STEPS: u64 = 1 << 27;

#[test]
fn each_family_has_a_series_or_a_reason() {
    let page = std::fs::read_to_string(repository().join("docs/library.md")).unwrap();
    let (_, table) = page.split_once("## Families without a formula").unwrap();
    for (_, text) in files_in("lang/std", "idx") {
        let declarations = Vec::from_iter(text.lines().filter(|line| !line.starts_with("assert"))).join("\n");
        let mut session = session(STEPS);
        session.run(&declarations).unwrap();
        for line in text.lines().map(|line| line.trim_start_matches("labelled ")) {
            let Some(("grammar" | "class" | "recurrence" | "transducer", rest)) = line.split_once(' ') else {
                continue;
            };
            let name = rest.split([' ', '(']).next().unwrap();
            let is_listed = table.contains(&format!("| `{name}` |"));
            let has_formula =
                ["egf", "gf", "asymptotics"].iter().any(|verb| session.run(&format!("{verb} {name}")).is_ok());
            assert_ne!(has_formula, is_listed, "{name}");
        }
    }
}
