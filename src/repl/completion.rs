//! What Tab offers.

use super::commands::COMMANDS as REPL_COMMANDS;
use super::help;
use crate::check::library::LIBRARY;
use crate::check::{Binding, Body, Definition, Scope};
use crate::ir::{Conversion, Kind, Object, Structure};
use crate::source::FileId;
use crate::syntax::lexer::Token;
use crate::syntax::tokens::{Piece, pieces};
use crate::syntax::verb::Usage;
use crate::syntax::words::{CLASS_ATOMS, COMMANDS, CONSTRUCTIONS, DECLARATIONS, TYPES};
use crate::syntax::words::{EQUATION_FUNCTIONS, FACTOR_FUNCTIONS, FUNCTIONS};
use std::path::Path;

const IN_BRACES: [&str; 19] = [
    "regex", "start", "accept", "mark", "label", "least", "pred", "op", "if", "for", "in", "and", "or", "not", "then",
    "true", "false", "eps", "id",
];

/// How many bytes at the end of `line` are a word's beginning, and the words that it may become.
/// `earlier` holds the lines of the same input that came before.
pub fn complete(earlier: &str, line: &str, names: &Scope) -> (usize, Vec<String>) {
    let (typed, mut words) = match line.trim_start().strip_prefix(':').map(|command| (command, command.split_once(' ')))
    {
        Some((command, None)) => (command, strings(REPL_COMMANDS)),
        Some((_, Some((command, rest)))) => {
            let rest = rest.trim_start().trim_start_matches('"');
            match command {
                "time" => return complete("", rest, names),
                "load" => (rest, [library(), paths(rest, true)].concat()),
                "save" | "save!" => (rest, paths(rest, true)),
                "list" => (rest, library()),
                "help" => (rest, strings(help::topics())),
                _ => (rest, Vec::new()),
            }
        }
        None => in_statement(earlier, line, names),
    };
    words.retain(|word| word.starts_with(typed));
    words.sort();
    words.dedup();
    (typed.len(), words)
}

fn in_statement<'l>(earlier: &str, line: &'l str, names: &Scope) -> (&'l str, Vec<String>) {
    if let Some((before, typed)) = line.rsplit_once('"').filter(|_| line.matches('"').count() % 2 == 1) {
        return match before.split([' ', ';', '\n']).rfind(|word| !word.is_empty()) {
            Some("import") => (typed, [library(), paths(typed, true)].concat()),
            Some("to") => (typed, paths(typed, false)),
            _ => (typed, Vec::new()),
        };
    }
    let before = line.trim_end_matches(|letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '\''));
    // A stand-in for the word lets the layout say what a word is in that place.
    let text = format!("{earlier}{before}x");
    let all = pieces(&text, FileId::default());
    let statement = &all[all.iter().rposition(|piece| piece.starts_line && !piece.in_braces).unwrap_or(0)..];
    let written = |piece: &Piece| &text[piece.span.range()];
    let declared = || names.iter().map(|(name, _)| name);
    let objects = || declared().filter(|name| structure(names, name).is_none());
    let words = match statement {
        [.., last] if last.token != Token::Name => Vec::new(),
        [] | [_] => strings(COMMANDS.into_iter().chain(DECLARATIONS).chain(objects())),
        [before @ .., last] if last.in_braces && before.iter().take(2).any(|word| word.token == Token::Class) => {
            let used = before.iter().filter(|piece| piece.token == Token::Name && piece.in_braces).map(written);
            let is_class = |name: &&str| definition(names, name).is_some_and(|found| found.kind == Kind::Class);
            let least = (before[0].token == Token::Labelled).then_some("least");
            let built_in = CONSTRUCTIONS.into_iter().chain(CLASS_ATOMS).chain(["card", "mark"]).chain(least);
            strings(used.chain(built_in).chain(declared().filter(is_class)))
        }
        [before @ .., last] if last.in_braces => {
            let used = before.iter().filter(|piece| piece.token == Token::Name).map(written);
            let structures = used.clone().filter_map(|name| structure(names, name));
            let mut words = strings(used.chain(IN_BRACES).chain(FUNCTIONS).chain(FACTOR_FUNCTIONS));
            if matches!(before[0].token, Token::Recurrence | Token::Rational) {
                words.extend(strings(objects().chain(EQUATION_FUNCTIONS)));
            }
            words.extend(structures.clone().flat_map(vocabulary));
            let stacks = before.iter().filter(|piece| piece.token == Token::Stack).count();
            words.extend(stack_words(stacks + structures.map(Structure::height).sum::<usize>()));
            words
        }
        [.., owner, dot, _] if dot.token == Token::Dot => {
            let heads =
                object(names, written(owner)).and_then(Object::system).into_iter().flat_map(|system| &system.heads);
            heads.map(|head| head.name.clone()).collect()
        }
        [first, _] if first.token == Token::Labelled => strings(["grammar", "class"]),
        [first, _] if written(first) == "rational" => strings(["recurrence"]),
        [first, ..] if first.token == Token::Rational => Vec::new(),
        [.., word, _] if word.token == Token::Class => Vec::new(),
        [first, ..]
            if matches!(first.token, Token::Structure | Token::Labelled | Token::Grammar | Token::Transducer) =>
        {
            strings(declared().filter(|name| structure(names, name).is_some()).chain(TYPES).chain(["over", "of"]))
        }
        [first, .., last] if last.is_option => strings(Usage::of(written(first)).options.iter().copied()),
        [first, .., option, _] if option.is_option && written(option) == "as" => {
            strings(Usage::of(written(first)).formats.iter().map(|format| format.word()))
        }
        [first, .., option, _] if option.is_option && written(option) == "with" => {
            strings(*Usage::of(written(first)).with())
        }
        [before @ .., option, _] if option.is_option && written(option) == "by" => {
            let objects = before.iter().filter_map(|piece| object(names, written(piece)));
            objects.flat_map(Object::marks).map(|mark| mark.name.clone()).collect()
        }
        [first, ..] => {
            let fitting = declared().filter(|name| written(first) == "show" || structure(names, name).is_none());
            strings(fitting.chain(Conversion::ALL.map(|(word, _)| word)))
        }
    };
    (&line[before.len()..], words)
}

fn strings<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(String::from).collect()
}

fn structure<'a>(names: &'a Scope, name: &str) -> Option<&'a Structure> {
    let Binding::Structure(shape) = &names.get(name)?.binding else { return None };
    Some(&shape.structure)
}

fn vocabulary(structure: &Structure) -> impl Iterator<Item = String> {
    let fields = structure.fields.iter().map(|field| &field.name);
    fields.chain(structure.members.iter().map(|member| &member.name)).chain(structure.stacks.iter().flatten()).cloned()
}

fn stack_words(height: usize) -> impl Iterator<Item = String> {
    let orders = (1..=height).map(move |order| if height == 1 { String::new() } else { order.to_string() });
    orders.flat_map(|order| ["top", "empty", "push", "pop"].map(|stem| format!("{stem}{order}")))
}

fn definition<'a>(names: &'a Scope, name: &str) -> Option<&'a Definition> {
    let Binding::Object(definition) = &names.get(name)?.binding else { return None };
    Some(definition)
}

/// `None` if a conversion has yet to make it.
fn object<'a>(names: &'a Scope, name: &str) -> Option<&'a Object> {
    match &*definition(names, name)?.body {
        Body::Declared(object) => Some(object),
        Body::Converted { result, .. } => result.get(),
        Body::Substituted { .. } | Body::Guessed(_) | Body::Calling(..) | Body::Broken => None,
    }
}

fn library() -> Vec<String> {
    LIBRARY.iter().map(|(name, _)| format!("std/{name}")).collect()
}

/// The entries of the folder that `typed` leads into. Hidden ones are offered only once their dot is typed.
fn paths(typed: &str, only_programs: bool) -> Vec<String> {
    let (folder, stem) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = std::fs::read_dir(Path::new(".").join(super::commands::path(folder))).into_iter().flatten().flatten();
    let offer = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.') || !stem.is_empty())?;
        let slash = if entry.path().is_dir() { "/" } else { "" };
        (!slash.is_empty() || !only_programs || name.ends_with(".idx")).then(|| format!("{folder}{name}{slash}"))
    };
    entries.filter_map(offer).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::{self, Mode, World};

    #[test]
    fn offers_what_fits_the_place() {
        let mut sources = crate::source::Sources::default();
        let mut names = check::prelude(&mut sources);
        let text =
            "grammar Nodes over Nat { mark u; Root -> u * Rest; Rest -> eps }\nclass Pile { mark v; P = Seq(v * Z) }";
        let file = sources.add("test", None, text.into());
        let world = World { sources: &mut sources, files: &crate::files::NoFiles, prelude: &names };
        let declared = check::check(world, file, &Scope::default(), Mode::Library).names;
        names.extend(declared);
        for (earlier, line, expected) in [
            ("", ":re", "reload"),
            ("", ":time cou", "count"),
            ("", ":help samp", "sample"),
            ("", ":load std/pat", "std/paths"),
            ("", ":load lang/ex", "lang/examples/"),
            ("", "import \"lang/examples/fac", "lang/examples/factorial.idx"),
            ("", "tr", "trace transducer trees"),
            ("", "count N", "Nodes"),
            ("", "show N", "Nat Nodes"),
            ("", "count tr", "transducer"),
            ("", "count Nodes.R", "Rest Root"),
            ("", "count Nodes(3) ", "as by distinct length mod to upto with"),
            ("", "count Nodes(3) as b", "bfile"),
            ("", "count Nodes(3) by ", "u"),
            ("", "count Nodes(3) # N", ""),
            ("", "grammar G over N", "Nat"),
            ("", "count Pile(3) by ", "v"),
            ("", "labelled c", "class"),
            ("", "rational r", "recurrence"),
            ("rational recurrence H {\n", "  h(n) = pro", "product"),
            ("", "class C { Pair = P", "Pair Pile PowerSet Prod"),
            ("labelled class C {\n", "  T = l", "least"),
            ("class C {\n", "  T = Seq(Z, c", "card"),
            ("grammar G over Nat {\n", "  S if z", "zero"),
            ("grammar G over stack {A} of stack {B} {\n  Side -> eps\n", "  Side -> Si", "Side"),
            ("grammar G over stack {A} of stack {B} {\n", "  S -> S[po", "pop1 pop2"),
            ("grammar G {\n", "  S -> \"N", ""),
        ] {
            assert_eq!(complete(earlier, line, &names).1.join(" "), expected, "after {line}");
        }
    }
}
