//! The words that fit at the cursor.

use super::abilities::Kinds;
use super::analysis::Analysis;
use super::context::{self, Context, Wanted};
use super::names::{Locals, noun};
use super::workspace::is_program;
use crate::check::library::LIBRARY;
use crate::check::{Binding, Body, Role};
use crate::ir::{Conversion, Kind, System};
use crate::source::Span;
use crate::syntax::lexer::Token;
use crate::syntax::tokens::{Piece, pieces};
use crate::syntax::verb::Usage;
use crate::syntax::words::{CLASS_ATOMS, COMMANDS, CONSTRUCTIONS, DECLARATIONS, normal_name};
use crate::syntax::words::{EQUATION_FUNCTIONS, FACTOR_FUNCTIONS, FUNCTIONS};
use gen_lsp_types::{CompletionItem, CompletionItemKind as Icon, TextEdit};
use indexmap::IndexMap;

pub fn complete(analysis: &Analysis, cursor: u32, kinds: Kinds) -> Vec<CompletionItem> {
    // With a letter typed at the cursor there is always a word there, and its place can be judged.
    let mut text = analysis.source().text.clone();
    text.insert(cursor as usize, 'x');
    let statements = context::statements(&pieces(&text, analysis.file));
    let holds_cursor = |piece: &Piece| piece.span.range().contains(&(cursor as usize));
    let found = statements.iter().find_map(|all| Some((all, all.iter().position(holds_cursor)?)));
    let Some((statement, at)) = found else { return Vec::new() };
    let mut context = Context::new(&text, statement[0]);
    let wanted = statement[..=at].iter().fold(Wanted::Nothing, |_, &piece| context.advance(piece));

    let (locals, wanted) = in_owner(analysis, &text, &statements, wanted)
        .unwrap_or_else(|| (Locals::new(analysis, &text, statement), wanted));
    let word = statement[at];
    let mut list = List { analysis, locals, at, word: word.span, items: IndexMap::new() };
    let mut replaced = Span { end: cursor, ..word.span };
    match (word.token, wanted) {
        (Token::Text | Token::Invalid, Wanted::Path) if text[replaced.range()].starts_with('"') => {
            replaced.start += 1;
            list.paths(&text[replaced.range()]);
        }
        (Token::Name, _) => list.fill(wanted, statement[0].token),
        _ => {}
    }
    let range = analysis.range(replaced);
    let item = |(rank, (label, (icon, detail))): (usize, (String, (Icon, &str)))| CompletionItem {
        kind: kinds.choose(&[icon, older(icon)]),
        detail: Some(detail.to_string()),
        sort_text: Some(format!("{rank:06}")),
        text_edit: Some(TextEdit::new(range, label.clone()).into()),
        label,
        ..CompletionItem::default()
    };
    list.items.into_iter().enumerate().map(item).collect()
}

/// The nearest icon in the protocol's first version.
fn older(icon: Icon) -> Icon {
    match icon {
        Icon::Struct => Icon::Interface,
        Icon::EnumMember => Icon::Value,
        Icon::Folder => Icon::File,
        old => old,
    }
}

/// After `G.` the names are G's. If G is in this document its text gives them, even if it has errors.
fn in_owner<'a>(
    analysis: &'a Analysis,
    text: &'a str,
    statements: &'a [Vec<Piece>],
    wanted: Wanted,
) -> Option<(Locals<'a>, Wanted<'a>)> {
    let (owner, inside) = match wanted {
        Wanted::HeadOf(owner) => (owner, Wanted::Head { in_alternative: false }),
        Wanted::IndexOf(owner, depth) => (owner, Wanted::StartIndex(depth)),
        _ => return None,
    };
    let declared = analysis.entry(&normal_name(owner))?.span;
    let declares = |all: &&Vec<Piece>| {
        matches!(all[0].token, Token::Grammar | Token::Transducer)
            && all.get(1).is_some_and(|name| name.span == declared)
    };
    let locals = Locals::new(analysis, text, statements.iter().find(declares)?);
    (matches!(inside, Wanted::Head { .. }) || !locals.levels(inside).is_empty()).then_some((locals, inside))
}

struct List<'a> {
    analysis: &'a Analysis,
    locals: Locals<'a>,
    /// The word that is being typed: its position in the statement, and its span.
    at: usize,
    word: Span,
    /// The likeliest first.
    items: IndexMap<String, (Icon, &'static str)>,
}

impl<'a> List<'a> {
    fn add(&mut self, words: impl IntoIterator<Item: Into<String>>, icon: Icon, what: &'static str) {
        for word in words {
            self.items.entry(word.into()).or_insert((icon, what));
        }
    }

    fn keywords(&mut self, words: &[&str]) {
        self.add(words.iter().copied(), Icon::Keyword, "keyword");
    }

    fn names(&mut self, names: impl IntoIterator<Item: Into<String>>, role: Role) {
        let icon = match role {
            Role::Structure => Icon::Struct,
            Role::Object(_) => Icon::Class,
            Role::NonTerminal | Role::State | Role::Sequence | Role::Equation => Icon::Function,
            Role::Field => Icon::Field,
            Role::Predicate | Role::Operation => Icon::Method,
            Role::Symbol => Icon::EnumMember,
            Role::Parameter | Role::Variable => Icon::Variable,
        };
        self.add(names, icon, noun(role));
    }

    /// `opener` is the first token of the statement.
    fn fill(&mut self, wanted: Wanted, opener: Token) {
        match wanted {
            Wanted::Nothing | Wanted::Path => {}
            Wanted::Keywords(words) => self.keywords(words),
            Wanted::Statement => {
                self.keywords(&DECLARATIONS);
                self.add(COMMANDS, Icon::Keyword, "command");
                self.top_level(false);
            }
            Wanted::Structure => {
                self.top_level(true);
                self.keywords(&["stack"]);
            }
            Wanted::Object => {
                self.top_level(false);
                self.add(Conversion::ALL.map(|(word, _)| word), Icon::Function, "conversion");
                self.keywords(if opener == Token::Assert { &["runs", "lengths", "infinite"] } else { &[] });
            }
            Wanted::Option(command) => self.add(Usage::of(command).options.iter().copied(), Icon::Keyword, "option"),
            Wanted::Format(command) => {
                let formats = Usage::of(command).formats.iter().map(|format| format.word());
                self.add(formats, Icon::Value, "format");
            }
            Wanted::Constant => self.functions(),
            Wanted::Line if opener == Token::Class => self.keywords(&["mark"]),
            Wanted::Line => {
                self.heads();
                self.keywords(if opener == Token::Transducer { &["start", "accept"] } else { &["start", "mark"] });
            }
            Wanted::Head { in_alternative } => {
                self.heads();
                self.keywords(if in_alternative { &["eps", "for"] } else { &[] });
                self.add((in_alternative && opener != Token::Transducer).then_some("regex"), Icon::Function, "pattern");
                self.keywords(if in_alternative && self.locals.is_labelled() { &["label", "least"] } else { &[] });
                if in_alternative && opener == Token::Grammar && self.locals.may_be_factor(self.at) {
                    self.names(self.locals.marks(), Role::Variable);
                    self.values();
                    self.add(FACTOR_FUNCTIONS, Icon::Function, "function");
                }
            }
            Wanted::HeadOf(owner) => {
                if let Some((system, kind)) = self.system(owner) {
                    let role = if kind == Kind::Grammar { Role::NonTerminal } else { Role::State };
                    self.names(system.heads.iter().map(|head| &head.name), role);
                }
            }
            Wanted::IndexOf(owner, depth) => {
                let stacks = self.system(owner).map(|(system, _)| &system.structure.stacks);
                match stacks.and_then(|stacks| stacks.iter().nth_back(depth - 1)) {
                    Some(alphabet) => self.names(alphabet, Role::Symbol),
                    None => self.functions(),
                }
            }
            Wanted::StartIndex(_) if self.locals.levels(wanted).is_empty() => {
                self.names(self.locals.parameters.clone().into_keys(), Role::Parameter);
                if self.locals.parameters.is_empty() && self.height() == 0 {
                    self.members(Role::Field);
                }
                self.functions();
            }
            Wanted::StartIndex(_) | Wanted::Symbol(..) => self.symbols(wanted),
            Wanted::Guard => {
                self.members(Role::Predicate);
                self.stack_words(["top", "empty"], "stack test");
                self.values();
                self.keywords(&["not", "true", "false"]);
            }
            Wanted::Operation => {
                self.members(Role::Operation);
                self.stack_words(["push", "pop"], "stack operation");
                self.values();
                self.names(["id"], Role::Operation);
            }
            Wanted::Value => self.values(),
            Wanted::Part => {
                self.heads();
                self.names(self.locals.marks(), Role::Variable);
                self.add(CONSTRUCTIONS, Icon::Function, "construction");
                self.add(CLASS_ATOMS, Icon::EnumMember, "built-in class");
                self.keywords(if self.locals.is_labelled() { &["least"] } else { &[] });
                self.declared_above(|role| role == Role::Object(Kind::Class));
            }
            Wanted::Term => {
                self.heads();
                self.names(["n"], Role::Variable);
                self.add(EQUATION_FUNCTIONS, Icon::Function, "function");
                self.top_level(false);
            }
        }
    }

    /// The structures, or else the objects, that are declared above the cursor.
    fn top_level(&mut self, structures: bool) {
        self.declared_above(|role| (role == Role::Structure) == structures);
    }

    fn declared_above(&mut self, fits: impl Fn(Role) -> bool) {
        let (file, here) = (self.analysis.file, self.locals.start());
        for (name, entry) in self.analysis.entries() {
            let is_above = entry.span.file != file || entry.span.start < here;
            let role = entry.binding.role().filter(|role| fits(*role));
            role.filter(|_| is_above).into_iter().for_each(|role| self.names([name], role));
        }
    }

    fn system(&self, name: &str) -> Option<(&'a System, Kind)> {
        let Binding::Object(definition) = &self.analysis.entry(&normal_name(name))?.binding else { return None };
        let Body::Declared(object) = &*definition.body else { return None };
        Some((object.system()?, object.kind()))
    }

    fn heads(&mut self) {
        let others = self.locals.heads.iter().filter(|(_, span)| **span != self.word);
        let others: Vec<String> = others.map(|(name, _)| name.clone()).collect();
        self.names(others, self.locals.head_role);
    }

    /// A member sees only those on the lines above its own.
    fn members(&mut self, role: Role) {
        let Some(shape) = self.locals.shape else { return };
        let line = self.locals.line_start(self.at);
        let is_visible = |name: &&str| {
            let (_, declared) = shape.locals[*name];
            declared.file != line.file || declared.start < line.start
        };
        self.names(shape.names(role).filter(is_visible), role);
    }

    fn height(&self) -> usize {
        self.locals.shape.map_or(0, |shape| shape.structure.height())
    }

    fn stack_words(&mut self, stems: [&str; 2], what: &'static str) {
        let height = self.height();
        for stem in stems {
            let spell = |order| if height == 1 { stem.to_string() } else { format!("{stem}{order}") };
            self.add((1..=height).map(spell), Icon::Function, what);
        }
    }

    fn symbols(&mut self, wanted: Wanted) {
        let Some(shape) = self.locals.shape else { return };
        for level in self.locals.levels(wanted) {
            self.names(shape.symbols[level].keys(), Role::Symbol);
        }
        if matches!(wanted, Wanted::Symbol("push", _)) {
            self.add(["_"], Icon::EnumMember, "the symbol being replaced");
        }
    }

    fn values(&mut self) {
        let variables = self.locals.variables(self.at).map(|(name, _)| name);
        self.names(variables.collect::<Vec<_>>(), Role::Variable);
        self.members(Role::Field);
        self.functions();
    }

    fn functions(&mut self) {
        self.add(FUNCTIONS, Icon::Function, "function");
    }

    /// The programs and folders beside the path typed so far, and the library.
    fn paths(&mut self, typed: &str) {
        let folder = &typed[..typed.rfind('/').map_or(0, |slash| slash + 1)];
        let own = self.analysis.source().path.as_deref();
        let entries = own.and_then(|path| path.parent()?.join(folder).read_dir().ok());
        let mut paths: Vec<_> = entries.into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        paths.sort();
        for path in paths.iter().filter(|path| Some(path.as_path()) != own) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if path.is_dir() && !name.starts_with('.') {
                self.add([format!("{folder}{name}/")], Icon::Folder, "folder");
            } else if is_program(path) {
                self.add([format!("{folder}{name}")], Icon::File, "file");
            }
        }
        self.add(LIBRARY.iter().map(|(name, _)| format!("std/{name}")), Icon::Module, "library");
    }
}
