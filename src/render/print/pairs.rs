//! Letters with their steps and their trees.

use super::trees::{BYTES_PER_HELD_NODE, BYTES_PER_LINE, json_node};
use super::writer::Writer;
use crate::answer::About;
use crate::answer::pair::{Extent, MOST_ATOMS, Pair, Pairs, Sides};
use crate::diagnostic::Result;
use crate::notation::quoted;
use num_bigint::BigUint;
use serde_json::{Value, json};

/// A configuration shows as many atoms as a node of a tree.
const ATOMS_IN_TEXT: usize = 40;

pub fn text(sides: &Sides, pairs: Pairs, out: &mut Writer) -> Result<()> {
    let Sides { transducer, grammar, arguments } = sides;
    let mut is_first = true;
    let write = &mut |Pair { position, letter, step, configuration, rule, rank, tree, word }: Pair| {
        out.write(if std::mem::take(&mut is_first) { "" } else { "\n" })?;
        numbered("letter", &position, &format!(" of {transducer}{arguments} is {}", quoted(&letter)), out)?;
        numbered("step", &step, &format!(" writes it\n  at {configuration}\n  by {rule}"), out)?;
        let spelled = word.filter(|word| !word.is_empty()).map(|word| format!(" spells {}", quoted(&word)));
        numbered("tree", &rank, &format!(" of {grammar}{arguments}{}", spelled.unwrap_or_default()), out)?;
        let budget = out.style.budget;
        budget.reserve_items(tree.nodes.len(), BYTES_PER_LINE)?;
        out.write(&budget.collect::<_, String>(tree.lines())?)
    };
    pairs(ATOMS_IN_TEXT, write).map(drop)
}

fn numbered(noun: &str, number: &BigUint, rest: &str, out: &mut Writer) -> Result<()> {
    out.write(&format!("{noun} "))?;
    out.number(&number.to_string())?;
    out.line(rest)
}

pub fn json(about: About, sides: &Sides, pairs: Pairs, out: &mut Writer) -> Result<()> {
    let (mut entries, budget) = (Vec::new(), out.style.budget);
    let Extent { count, is_cut } = pairs(MOST_ATOMS, &mut |pair| {
        budget.reserve_items(pair.tree.nodes.len(), BYTES_PER_HELD_NODE)?;
        let mut entry = json!({
            "position": pair.position.to_string(),
            "letter": pair.letter,
            "step": pair.step.to_string(),
            "configuration": pair.configuration,
            "rule": pair.rule,
            "rank": pair.rank.to_string(),
            "word": pair.word,
            "abridged": pair.word.is_none(),
        });
        entry["nodes"] = budget.collect(pair.tree.nodes.into_iter().map(json_node))?;
        entries.push(entry);
        Ok(())
    })?;
    let mut fields =
        json!({ "transducer": sides.transducer, "grammar": sides.grammar, "count": count.to_string(), "cut": is_cut });
    fields["pairs"] = Value::from(entries);
    out.json_about(about, fields)
}
