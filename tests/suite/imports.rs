//! Imports run one way: between the top-level modules in the order of the table in `docs/architecture.md`, and
//! without a circle between the children of any module. Code under `#[cfg(test)]` is exempt.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A path from the crate's root, such as `["ir", "solver"]`.
type ItemPath = Vec<String>;

/// Each module that has a file, with the paths into the crate that its code names.
struct Modules(BTreeMap<ItemPath, Vec<ItemPath>>);

impl Modules {
    fn read() -> Modules {
        let mut modules = Modules(BTreeMap::new());
        modules.add(Vec::new());
        modules
    }

    /// Reads a module's file, and those of the modules that it declares.
    fn add(&mut self, module: ItemPath) {
        let stem = repository().join("src").join(module.join("/"));
        let candidates = [stem.join("lib.rs"), stem.join("mod.rs"), stem.with_extension("rs")];
        let text = candidates.iter().find_map(|file| std::fs::read_to_string(file).ok()).expect("a module's file");
        let tokens = outside_tests(text.parse().unwrap());
        let mut children = Vec::new();
        for window in tokens.windows(3) {
            if is(&window[0], "mod") && is(&window[2], ";") {
                children.push(window[1].to_string());
            }
        }
        let paths = paths(&tokens).into_iter().filter_map(|path| absolute(&path, &module, &children)).collect();
        self.0.insert(module.clone(), paths);
        children.into_iter().for_each(|child| self.add([&module[..], &[child]].concat()));
    }

    /// The module that defines what a path names. An item that a module only imports is followed to its source,
    /// even if a child module has the same name, as with the function `number::decimal`.
    fn definer<'a>(&'a self, path: &'a [String]) -> &'a [String] {
        let depth = (0..path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let module = &path[..depth];
        let is_source =
            |other: &&ItemPath| other.last() == path.get(depth) && other.len() > depth + 1 && other.starts_with(module);
        match self.0[module].iter().find(is_source) {
            Some(source) => self.definer(source),
            None if self.0.contains_key(path) => path,
            None => module,
        }
    }

    /// Each importing module, with each module that it imports from.
    fn imports(&self) -> BTreeSet<(&[String], &[String])> {
        let all = self.0.iter().flat_map(|(module, paths)| paths.iter().map(|path| (&module[..], self.definer(path))));
        all.collect()
    }
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

/// The tokens without the items that are marked `#[cfg(test)]`. An item ends at a `;` or with its braces.
fn outside_tests(stream: TokenStream) -> Vec<TokenTree> {
    let mut kept = Vec::new();
    let mut tokens = stream.into_iter();
    while let Some(token) = tokens.next() {
        if matches!(&token, TokenTree::Group(group) if group.to_string().replace(' ', "") == "[cfg(test)]") {
            let is_body =
                |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
            tokens.find(|token| is(token, ";") || is_body(token));
        } else {
            kept.push(token);
        }
    }
    kept
}

/// Every path among the tokens, at any depth. `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn paths(mut tokens: &[TokenTree]) -> Vec<ItemPath> {
    let mut found = Vec::new();
    let mut path = Vec::new();
    loop {
        tokens = match tokens {
            [TokenTree::Ident(name), first, second, rest @ ..] if is(first, ":") && is(second, ":") => {
                path.push(name.to_string());
                rest
            }
            [token, rest @ ..] => {
                let ends = match token {
                    TokenTree::Group(group) => paths(&outside_tests(group.stream())),
                    TokenTree::Punct(comma) if comma.as_char() == ',' => Vec::new(),
                    _ => vec![vec![token.to_string()]],
                };
                found.extend(ends.into_iter().map(|end| [&path[..], &end].concat()));
                path.clear();
                rest
            }
            [] => return found,
        }
    }
}

/// A path that is written in `module`, if it starts at the root, a parent or a child.
fn absolute(path: &[String], module: &[String], children: &[String]) -> Option<ItemPath> {
    let parents = path.iter().take_while(|segment| *segment == "super").count();
    match path {
        [] | [_] => None,
        [first, rest @ ..] if first == "crate" => Some(rest.to_vec()),
        [first, rest @ ..] if first == "self" => Some([module, rest].concat()),
        [first, ..] if parents == 0 && !children.contains(first) => None,
        _ => Some([&module[..module.len() - parents], &path[parents..]].concat()),
    }
}

/// The names in the first column of the table of modules, from the top.
fn documented_order() -> Vec<String> {
    let page = std::fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| In `src/`")).skip(2);
    let cells = rows.map_while(|row| row.strip_prefix('|')?.split('|').next());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(String::from).collect()
}

#[test]
fn a_module_imports_only_those_listed_before_it() {
    let modules = Modules::read();
    let order = documented_order();
    let place = |name: &String| {
        let found = order.iter().position(|listed| listed == name);
        found.unwrap_or_else(|| panic!("`{name}` is missing from the table in docs/architecture.md"))
    };
    let mut upward = Vec::new();
    for (importer, imported) in modules.imports() {
        if let (Some(own), Some(other)) = (importer.first(), imported.first())
            && place(own) < place(other)
        {
            upward.push(format!("{} imports {}", importer.join("::"), imported.join("::")));
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

/// A parent and its own child may import each other. Between two children, an import by any module within one from
/// any module within the other counts.
#[test]
fn the_children_of_a_module_form_no_circle() {
    let modules = Modules::read();
    let mut edges = BTreeSet::new();
    for (importer, imported) in modules.imports() {
        if let Some(fork) = importer.iter().zip(imported).position(|(own, other)| own != other) {
            edges.insert((importer[..=fork].join("::"), imported[..=fork].join("::")));
        }
    }
    let edges: BTreeSet<(&str, &str)> = edges.iter().map(|(from, to)| (from.as_str(), to.as_str())).collect();
    let mut circles: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (from, to) in edges.iter().filter(|(from, to)| leads(&edges, to, from)) {
        let parent = from.rsplit_once("::").map_or("crate", |(parent, _)| parent);
        circles.entry(parent).or_default().push(format!("{from} imports {to}"));
    }
    assert!(circles.is_empty(), "{circles:#?}");
}

fn leads(edges: &BTreeSet<(&str, &str)>, start: &str, goal: &str) -> bool {
    let mut reached = BTreeSet::from([start]);
    let mut pending = vec![start];
    while let Some(module) = pending.pop() {
        let next = edges.iter().filter(|(from, _)| *from == module).map(|(_, to)| *to);
        pending.extend(next.filter(|to| reached.insert(to)));
    }
    reached.contains(goal)
}

#[test]
fn paths_are_found_in_lists_and_macros_but_not_in_tests_or_comments() {
    let code = "use crate::{a, b::{C, d::E}}; /* crate::f */ #[cfg(test)] mod tests { use crate::g; }
                fn h() { format!(\"{} crate::i\", super::j::k()); }";
    let module = ["parent".to_string(), "child".to_string()];
    let found = paths(&outside_tests(code.parse().unwrap()));
    let found = Vec::from_iter(found.iter().filter_map(|path| Some(absolute(path, &module, &[])?.join("::"))));
    assert_eq!(found, ["a", "b::C", "b::d::E", "parent::j::k"]);
}
