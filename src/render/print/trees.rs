//! A listing of trees: as words, drawings in text, JSON or one picture.

use super::counts::digits;
use super::writer::Writer;
use crate::answer::tree::{Node, Tree};
use crate::answer::{About, Derivation, Derivations, Ending, Format, Listing};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::render::picture::{self, Medium};
use serde_json::{Value, json};

/// About what a node of a drawn tree takes: in text, and in JSON or in a picture.
pub const BYTES_PER_LINE: usize = 150;
pub const BYTES_PER_HELD_NODE: usize = 800;

pub fn write(about: About, listing: Listing, derivations: Derivations, out: &mut Writer) -> Result<()> {
    match (out.style.format, Medium::of(out.style.format)) {
        (Format::Json, _) => out.json_about(about, json(listing, derivations, out.style.budget)?),
        (_, Some(medium)) => out.write(&drawn(derivations, medium, out.style.budget)?),
        (_, None) => text(listing, derivations, out),
    }
}

fn text(listing: Listing, derivations: Derivations, out: &mut Writer) -> Result<()> {
    let only_words = listing.shows_words(out.style.format);
    let is_ambiguity = matches!(listing, Listing::Ambiguity);
    let has_heading = is_ambiguity || matches!(listing, Listing::Parses { .. });
    if let Listing::Parses { count, .. } = listing {
        out.number(&digits(count, out.style.budget)?)?;
        out.write("\n")?;
    }
    let mut shown = 0u64;
    let ending = derivations(&mut |derivation| {
        shown += 1;
        if only_words || (is_ambiguity && shown == 1) {
            let word = derivation.word()?;
            out.line(if word.is_empty() { "ε" } else { &word })?;
        }
        if only_words {
            return Ok(());
        }
        if shown > 1 || has_heading {
            out.write("\n")?;
        }
        if let Some((rank, by_length)) = derivation.rank() {
            out.write("rank ")?;
            out.number(&rank.to_string())?;
            out.line(if by_length { " by length" } else { "" })?;
        }
        let budget = out.style.budget;
        out.write(&budget.collect::<_, String>(tree(derivation, 0, BYTES_PER_LINE, budget)?.lines())?)
    })?;
    match ending {
        Ending::DeadEnd { explanation, .. } => out.line(&format!("no tree\n{explanation}")),
        _ if is_ambiguity && shown == 0 => out.line("no ambiguous word"),
        _ => Ok(()),
    }
}

fn json(listing: Listing, derivations: Derivations, budget: &Budget) -> Result<Value> {
    let mut entries = Vec::new();
    let ending = derivations(&mut |derivation| {
        let mut entry = json!({
            "rank": derivation.rank().map(|(rank, _)| rank.to_string()),
            "by_length": derivation.rank().map(|(_, by_length)| by_length),
            "word": derivation.word()?,
            "length": derivation.length().to_string(),
        });
        if !matches!(listing, Listing::Words) {
            let nodes = tree(derivation, 0, BYTES_PER_HELD_NODE, budget)?.nodes.into_iter();
            entry["nodes"] = budget.collect(nodes.map(json_node))?;
        }
        entries.push(entry);
        Ok(())
    })?;
    let is_cut = matches!(ending, Ending::Cut);
    let mut fields = match listing {
        Listing::Words | Listing::Trees => json!({ "cut": is_cut }),
        Listing::Samples { seed } => json!({ "seed": seed.to_string() }),
        Listing::Parses { text, count } => json!({ "text": text, "count": digits(count, budget)?, "cut": is_cut }),
        Listing::Ambiguity => {
            let same_text = if let Ending::SameText(text) = &ending { Some(text) } else { None };
            json!({ "ambiguous": !entries.is_empty(), "same_text": same_text })
        }
    };
    if let Ending::DeadEnd { node, rules, .. } = ending {
        let rules: Value = rules.iter().map(|(rule, reason)| json!({ "rule": rule, "reason": reason })).collect();
        fields["dead_end"] = json!({ "node": node, "rules": rules });
    }
    fields["trees"] = entries.into();
    Ok(fields)
}

pub fn json_node(node: Node) -> Value {
    let mut fields = json!({ "depth": node.depth, "label": node.label, "terminal": node.terminal });
    if !node.chosen.is_empty() {
        fields["values"] = node.chosen.into();
    }
    fields
}

fn drawn(derivations: Derivations, medium: Medium, budget: &Budget) -> Result<String> {
    let mut trees: Vec<Tree> = Vec::new();
    derivations(&mut |derivation| {
        let held = trees.first().map_or(0, |first| first.nodes.len() * trees.len());
        tree(derivation, held, BYTES_PER_HELD_NODE, budget).map(|tree| trees.push(tree))
    })?;
    if trees.is_empty() {
        return Err(Diagnostic::error(Code::NoTree, "there is no tree to draw").help("`as text` shows the answer"));
    }
    picture::trees(&trees, medium, budget)
}

/// The tree, once it is sure that there is room to put it out with the nodes that are held.
fn tree(derivation: &dyn Derivation, held: usize, bytes_per_node: usize, budget: &Budget) -> Result<Tree> {
    let tree = derivation.tree()?;
    budget.reserve_items(held + tree.nodes.len(), bytes_per_node).map(|_| tree)
}
