//! Cuts long rules into pairs, for constructions whose cost grows with the number of children.

use crate::ir::Names;
use crate::ir::{Child, Grammar, Guard, HeadId, Item, Operation, Rule};

/// The same words, with a non-terminal for each tail of a long rule. A tail that reads a `for` must stay,
/// and so must one that shares labels.
pub fn with_short_rules(source: &Grammar, most_children: usize) -> Grammar {
    let mut grammar = source.clone();
    let mut names = Names::avoiding(source.heads.iter().map(|head| head.name.as_str()));
    for position in
        (0..source.rules.len()).filter(|&at| !source.is_labelled && source.rules[at].children().count() > most_children)
    {
        let Rule { head, ref items, ref loops, span, .. } = source.rules[position];
        let reads_loop = |item: &Item| match item {
            Item::Child(child) => child.operation.exprs().any(|value| (0..loops.len()).any(|var| value.reads_var(var))),
            Item::Template(template) => {
                template.values().iter().any(|value| (0..loops.len()).any(|var| value.reads_var(var)))
            }
            Item::Letter(_) | Item::Label => false,
        };
        let children: Vec<usize> = (0..items.len()).filter(|&at| matches!(items[at], Item::Child(_))).collect();
        let cuts = children[1..children.len() - 1].iter().rev();
        let fixed = items.iter().rposition(reads_loop);
        for &cut in cuts.take_while(|&&cut| Some(cut) > fixed) {
            let tail = HeadId(grammar.heads.len() as u32);
            let name = names.fresh(&format!("{}_tail", source.head_name(head)));
            grammar.heads.push(source.heads[head.index()].part(name, None, span));
            let stand_in = Item::Child(Child { head: tail, operation: Operation::ID });
            let items = grammar.rules[position].items.splice(cut.., [stand_in]).collect();
            grammar.rules.push(Rule::new(tail, Guard::TRUE, items, Vec::new(), span));
        }
    }
    grammar
}
