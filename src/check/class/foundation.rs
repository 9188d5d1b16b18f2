//! Whether a class is well founded: whether each of its nodes has finitely many objects of each size.
//!
//! There are two ways to fail. A collection has no greatest number of parts, and a part may be empty. Or a cycle of
//! nodes adds no atom, so that an object can be wrapped in it at will. Without either, an object of size n is made of
//! boundedly many smaller ones, in finitely many ways. This is the criterion of Pivoteau, Salvy and Soria,
//! *Algorithms for combinatorial structures: well-founded systems and Newton iterations*.

use crate::algebra::graph::{components, has_cycle};
use crate::algebra::{Arrangement, Collection};
use crate::check::report::Report;
use crate::diagnostic::{Code, Diagnostic, listing};
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};

/// Reports why the class is not well founded; or else warns of its first `own` equations.
pub fn check(class: &Class, own: usize, report: &mut Report) -> Option<()> {
    let (is_nullable, is_inhabited) = (class.nullable(), class.inhabited());
    let with_empty_part = (0..class.nodes.len()).find_map(|node| empty_part(class, node, &is_nullable));
    if let Some(error) = with_empty_part.or_else(|| weightless_cycle(class, &is_nullable, &is_inhabited)) {
        return report.refuse(error);
    }
    let is_reached = class.reachable();
    report.warn(class.equations[..own].iter().filter_map(|equation| {
        let name = &equation.name;
        let warning = match (is_inhabited[equation.body], is_reached[equation.body]) {
            (false, _) => Diagnostic::warning(Code::NoBaseCase, format!("`{name}` has no objects"))
                .label(equation.span, "none can be built in finitely many steps")
                .help(format!("add a base case, as in `{name} = Z + …`")),
            (_, false) => Diagnostic::warning(Code::Unreachable, format!("`{name}` is never used"))
                .label(equation.span, format!("the start, `{}`, does not lead here", class.equations[0].name))
                .help("the first equation is the start"),
            _ => return None,
        };
        Some(warning)
    }));
    Some(())
}

/// The error for a collection that can't take the empty objects of its parts.
fn empty_part(class: &Class, node: NodeId, is_nullable: &[bool]) -> Option<Diagnostic> {
    let Construction::Collection(Collection { arrangement, most, .. }, part) = class.nodes[node].construction else {
        return None;
    };
    let is_labelled_symmetry = matches!(arrangement, Arrangement::Set | Arrangement::Cycle);
    if !is_nullable[part] || most.is_some() && !is_labelled_symmetry {
        return None;
    }
    let noun = match arrangement {
        Arrangement::Sequence => "sequence",
        Arrangement::Set | Arrangement::PowerSet => "set",
        Arrangement::Multiset => "multiset",
        Arrangement::Cycle | Arrangement::Necklace => "cycle",
    };
    let (message, reason) = match (arrangement, most) {
        (_, Some(_)) => ("idx can't count", "empty parts hold no labels, so nothing says whether two of them differ"),
        _ if arrangement == Arrangement::PowerSet || may_lack_parts(class, part) => {
            ("idx can't count", "idx takes empty parts only where `card` has an upper bound")
        }
        _ => (
            "the class is not well founded: it has",
            "any number of empty parts fit in, so this has infinitely many objects of one size",
        ),
    };
    let error = Diagnostic::error(Code::BadClass, format!("{message} a {noun} of things that may be empty"))
        .label(class.nodes[node].span, reason)
        .label(class.nodes[part].span, "this may have size 0");
    Some(error.help(match is_labelled_symmetry {
        true => "give each part an atom, as `Set(Z, card >= 1)` does",
        false => "give each part an atom, as `Seq(Z, card >= 1)` does, or bound the number of parts",
    }))
}

/// Whether this node leads to a set without repetition that may have too few different parts to choose from.
/// `inhabited` and `nullable` do not see that, so what they say of such a node is no theorem.
fn may_lack_parts(class: &Class, root: NodeId) -> bool {
    let is_reached = class.reachable_from([root]);
    class.nodes.iter().zip(is_reached).any(|(node, is_reached)| match node.construction {
        Construction::Collection(Collection { arrangement: Arrangement::PowerSet, least: 2.., .. }, _) => is_reached,
        _ => false,
    })
}

/// The operands that may hold all the atoms of an object of this node.
fn holders_of_all(class: &Class, node: NodeId, is_nullable: &[bool]) -> Vec<NodeId> {
    let operands = class.operands(node);
    match class.nodes[node].construction {
        Construction::Product { least, .. } => {
            let needs_atom = |(position, factor): &(usize, &NodeId)| !is_nullable[**factor] || least == Some(*position);
            match Vec::from_iter(operands.iter().enumerate().filter(needs_atom))[..] {
                [] => operands.to_vec(),
                [(_, &only)] => vec![only],
                _ => Vec::new(),
            }
        }
        Construction::Power(part, _) if !is_nullable[part] => Vec::new(),
        Construction::Collection(Collection { most: Some(0), .. }, _) => Vec::new(),
        Construction::Collection(Collection { least: 2.., .. }, part) if !is_nullable[part] => Vec::new(),
        _ => operands.to_vec(),
    }
}

/// The error for a cycle of nodes that adds no atom.
fn weightless_cycle(class: &Class, is_nullable: &[bool], is_inhabited: &[bool]) -> Option<Diagnostic> {
    let nodes = 0..class.nodes.len();
    let holders = Vec::from_iter(nodes.clone().map(|node| holders_of_all(class, node, is_nullable)));
    let mut cycle = components(&holders, nodes).into_iter().find(|members| has_cycle(&holders, members))?;
    cycle.sort_unstable();
    let equations = Vec::from_iter(class.equations.iter().filter(|each| cycle.binary_search(&each.body).is_ok()));
    let (name, body) = (&equations[0].name, equations[0].body);
    let place = |test: &dyn Fn(&Construction) -> bool| {
        cycle.iter().map(|&node| &class.nodes[node]).find(|node| test(&node.construction)).map(|node| node.span)
    };
    let wrapper = place(&|construction| !matches!(construction, Construction::Name(_) | Construction::Union(_)));
    let own_name =
        place(&|construction| matches!(construction, Construction::Name(each) if class.equations[*each].body == body));
    let message = match is_inhabited[body] && !may_lack_parts(class, body) {
        true => format!("the class is not well founded: `{name}` has infinitely many objects of one size"),
        false => format!("idx can't count `{name}`: it is defined by its own objects of the same size"),
    };
    let wrapper = wrapper.unwrap_or(class.nodes[body].span);
    let mut error = Diagnostic::error(Code::BadClass, message)
        .label(wrapper, "this can wrap an object and add no atom, again and again");
    if let Some(own_name) = own_name.filter(|&own_name| own_name != wrapper) {
        error = error.label(own_name, "this may hold all the atoms");
    }
    if equations.len() > 1 {
        let others = listing(equations[1..].iter().take(10).map(|other| &other.name), "and");
        error = error.note(format!("`{name}` comes back to itself through {others}"));
    }
    Some(error.help(format!(
        "put an atom beside it, as in `Z * {name}`, or ask for two parts, as in `Seq({name}, card >= 2)`"
    )))
}
