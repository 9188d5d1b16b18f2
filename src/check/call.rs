//! What a command is about: an object, perhaps converted, with its arguments.

use super::formula::{Formulas, each};
use super::free_arguments::free_names;
use super::program::{Call, Place};
use super::report::{self, Report};
use super::{Binding, Body, Checker, Definition, Role, Shape};
use crate::diagnostic::{Code, Diagnostic, Result, listing, plural};
use crate::ir::{Conversion, Kind, Object, Selector, Start, System};
use crate::notation;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Setting};
use crate::syntax::verb::{Operand, Usage, Verb};
use std::sync::{Arc, OnceLock};

const MAX_CONVERSION_DEPTH: usize = 100;
const AN_OBJECT: &str = "a grammar, a transducer, a recurrence or a class";

/// What else fits where a call stands, so that advice on its arguments can be followed.
#[derive(Clone, Copy, Default)]
pub struct Room {
    takes_range: bool,
    /// It stands for an object, so its arguments have free names.
    is_free: bool,
    /// `length` or `upto`, if one may come just after the call.
    length_option: Option<&'static str>,
}

impl Room {
    /// A call with no command word takes a range, and no option.
    pub const BARE: Room = Room { takes_range: true, is_free: false, length_option: None };

    const FREE: Room = Room { takes_range: false, is_free: true, length_option: None };

    /// For the one call of a command that has these options already.
    pub fn of(usage: &Usage, settings: &[Setting]) -> Room {
        let is_free = settings.iter().all(|setting| !["length", "upto", "as"].contains(&setting.word.text.as_str()));
        let length_option = ["length", "upto"].into_iter().find(|option| is_free && usage.options.contains(option));
        Room { takes_range: usage.operand == Operand::Ranges, is_free: false, length_option }
    }
}

impl Checker<'_, '_> {
    /// A name, or a conversion of an object.
    pub(super) fn object(&mut self, written: &Expr) -> Option<Arc<Definition>> {
        if let ExprKind::Call(callee, arguments) = &written.kind
            && callee.name().is_none_or(|name| self.entry(name).is_some())
            && !free_names(arguments).is_empty()
        {
            let source = self.object(callee)?;
            if arguments.len() != source.parameters.len() {
                return self.report.refuse(wrong_arguments(&source, arguments.len(), written.span, Room::FREE));
            }
            return self.with_free_arguments(source, arguments, written.span);
        }
        match written.word() {
            Some((name, span, None)) => match self.look_up(name, span, AN_OBJECT)? {
                Binding::Object(definition) => Some(definition),
                _ => self.report.refuse(report::wrong_kind(span, AN_OBJECT, "a structure")),
            },
            Some((name, span, Some(arguments))) => match (self.conversion(name), arguments) {
                (Some(Conversion::Regex), _) => self.regular_grammar(arguments, written.span),
                (Some(filter @ Conversion::Matching), [source, patterns @ ..]) if patterns.len() == 1 => {
                    self.converted(filter, source, patterns, written.span)
                }
                (Some(filter @ Conversion::Avoiding), [source, patterns @ ..]) if !patterns.is_empty() => {
                    self.converted(filter, source, patterns, written.span)
                }
                (Some(filter), _) if filter.is_filter() => {
                    let wanted = if filter == Conversion::Matching { "one pattern" } else { "one or more patterns" };
                    let error =
                        Diagnostic::error(Code::WrongArgumentCount, format!("`{name}` takes a grammar and {wanted}"));
                    self.report.refuse(error.label(written.span, format!("as in `{name}(G, \"ab\")`")))
                }
                (Some(pointed @ Conversion::Pointed), [source, statistic]) => {
                    self.converted(pointed, source, std::slice::from_ref(statistic), written.span)
                }
                (Some(Conversion::Pointed), _) => {
                    let error =
                        Diagnostic::error(Code::WrongArgumentCount, "`pointed` takes an object and a statistic");
                    self.report
                        .refuse(error.label(written.span, "as in `pointed(G, \"ab\")`, or with the name of a mark"))
                }
                (Some(conversion), [source]) => self.converted(conversion, source, &[], written.span),
                (Some(_), _) => {
                    let error = Diagnostic::error(Code::WrongArgumentCount, format!("`{name}` converts one object"));
                    self.report.refuse(error.label(written.span, format!("as in `{name}(X)`")))
                }
                (None, _) => {
                    self.look_up(name, span, "a conversion")?;
                    let error = report::wrong_kind(written.span, AN_OBJECT, "a call");
                    let help = match arguments.len() {
                        0 | 1 => "leave out the arguments",
                        _ => "leave out the arguments, or write a name such as `n` for the one that is free",
                    };
                    self.report.refuse(error.help(help).fix(written.span, name))
                }
            },
            None if written.is_broken() => self.report.already_reported(),
            None if matches!(written.kind, ExprKind::Binary(..)) => self.report.refuse(
                report::wrong_kind(written.span, AN_OBJECT, "arithmetic")
                    .help("`count`, `runs` and `assert` do arithmetic on counts"),
            ),
            None => self.report.refuse(report::wrong_kind(written.span, AN_OBJECT, written.description())),
        }
    }

    fn converted(
        &mut self,
        conversion: Conversion,
        source: &Expr,
        selectors: &[Expr],
        span: Span,
    ) -> Option<Arc<Definition>> {
        let source = self.object(source);
        let selectors = each(selectors, |written| match conversion {
            Conversion::Pointed => self.pointed_statistic(source.as_deref(), written),
            _ => self.pattern(written).map(Selector::Pattern),
        });
        let (source, selectors) = source.zip(selectors)?;
        let name = notation::conversion(conversion, &source.name, &selectors);
        let Some(kind) = conversion.result(source.kind) else {
            let takes = [Kind::Grammar, Kind::Transducer].into_iter().find(|kind| conversion.result(*kind).is_some());
            let takes = takes.unwrap_or(Kind::Grammar).word();
            let message = format!("`{}` does not apply to a {}", conversion.word(), source.kind.word());
            let error = Diagnostic::error(Code::WrongKind, message).label(span, format!("it takes a {takes}"));
            let mended = notation::conversion(conversion, &format!("{takes}({})", source.name), &selectors);
            let error = match source.kind {
                Kind::Recurrence | Kind::Class => {
                    error.help(format!("`{mended}` may do, if idx finds a {takes} with its counts"))
                }
                _ => error,
            };
            return self.report.refuse(error.fix(span, mended));
        };
        self.refuse_deep_nesting(&source, span)?;
        let mut parameters = if kind == Kind::Recurrence { vec!["n".to_string()] } else { source.parameters.clone() };
        if conversion == Conversion::Sized {
            parameters.push(Conversion::length_parameter(&parameters));
        }
        let body = Arc::new(Body::Converted { conversion, source, selectors, result: OnceLock::new() });
        Some(Arc::new(Definition { name, kind, parameters, body }))
    }

    pub(super) fn refuse_deep_nesting(&mut self, source: &Definition, span: Span) -> Option<()> {
        if source.lineage().count() <= MAX_CONVERSION_DEPTH {
            return Some(());
        }
        let message = format!("conversions are nested more than {MAX_CONVERSION_DEPTH} deep");
        self.report.refuse(Diagnostic::error(Code::SourceTooLarge, message).label(span, "past the limit"))
    }

    pub(super) fn call(&mut self, written: &Expr, verb: Verb, room: Room) -> Option<Call> {
        let is_conversion = written.named_call().is_some_and(|(name, ..)| self.conversion(name).is_some());
        let (object, arguments) = match &written.kind {
            ExprKind::Dotted(..) => return self.call_at(verb, written, None, written.span),
            ExprKind::Indexed(owner, index) => {
                return self.call_at(verb, owner, Some(index), written.span);
            }
            ExprKind::Call(callee, index) if let ExprKind::Dotted(object, _) = &callee.kind => {
                self.with_heads(object)?;
                let error = Diagnostic::error(Code::WrongKind, "an index goes in square brackets");
                let error = error.label(written.span, format!("{} in round brackets", plural(index.len(), "value")));
                return self.report.refuse(error.help("write `G.N[index]`"));
            }
            ExprKind::Call(callee, arguments) if !is_conversion => (&**callee, arguments.as_slice()),
            _ => (written, [].as_slice()),
        };
        let definition = self.object(object)?;
        self.refuse_wrong_kind(verb, &definition, written.span)?;
        if arguments.len() != definition.parameters.len() {
            let error = wrong_arguments(&definition, arguments.len(), written.span, room);
            return self.report.refuse(match (arguments, room.length_option) {
                ([size], Some(option))
                    if definition.parameters.is_empty()
                        && definition.kind == Kind::Grammar
                        && !matches!(size.kind, ExprKind::Range(..)) =>
                {
                    let sized = format!("{} {option} {}", definition.name, self.imports.world.sources.text(size.span));
                    error.help(format!("to choose the words by their length, write `{sized}`")).fix(written.span, sized)
                }
                _ => error,
            });
        }
        let (arguments, triangle) = self.arguments(arguments, &definition.parameters)?;
        Some(Call { definition, place: None, arguments, triangle, span: written.span })
    }

    fn refuse_wrong_kind(&mut self, verb: Verb, definition: &Definition, span: Span) -> Option<()> {
        let Some(wanted) = verb.usage().kind.filter(|_| !verb.takes(definition.kind)) else { return Some(()) };
        let (name, found, wanted) = (&definition.name, definition.kind.word(), wanted.word());
        let message = format!("`{}` takes a {wanted}, and `{name}` is a {found}", verb.word());
        let gives = if matches!(definition.kind, Kind::Recurrence | Kind::Class) { "may give" } else { "is" };
        let error = Diagnostic::error(Code::WrongKind, message).label(span, format!("a {found}"));
        if definition.is_known_rational() && definition.guesses().next().is_none() {
            return self.report.refuse(error.note("its terms may be fractions, so it converts to no other kind"));
        }
        self.report.refuse(error.help(format!("`{wanted}({name})` {gives} one with the same counts")))
    }

    /// An object that has non-terminals or states.
    fn with_heads(&mut self, object: &Expr) -> Option<Arc<Definition>> {
        let definition = self.object(object)?;
        if definition.kind == Kind::Recurrence {
            let error = report::wrong_kind(object.span, "a grammar or a transducer", "a recurrence");
            return self.report.refuse(error.help("a recurrence's value is its first sequence"));
        } else if definition.kind == Kind::Class {
            let error = report::wrong_kind(object.span, "a grammar or a transducer", "a class");
            return self.report.refuse(error.help("a class's objects are those of its first equation"));
        }
        Some(definition)
    }

    /// A side of `prove G.A == H.B`, as a call on the empty stack.
    pub(super) fn on_any_stack(&mut self, written: &Expr) -> Option<Call> {
        let wanted = "a non-terminal of a grammar";
        let advice = "`prove G.A == H.B` compares two non-terminals on every stack, and `prove G == H` two objects";
        let ExprKind::Dotted(object, _) = &written.kind else {
            let found = match written.kind {
                ExprKind::Indexed(..) => "a call".to_string(),
                _ => format!("a {}", self.object(written)?.kind.word()),
            };
            return self.report.refuse(report::wrong_kind(written.span, wanted, &found).help(advice));
        };
        let definition = self.with_heads(object)?;
        if definition.kind == Kind::Transducer {
            return self
                .report
                .refuse(report::wrong_kind(written.span, wanted, "a state of a transducer").help(advice));
        } else if let Body::Declared(object) = &*definition.body
            && let Err(error) = needs_stack(object, written.span)
        {
            return self.report.refuse(error);
        }
        self.call_at(Verb::Prove, written, None, written.span)
    }

    fn call_at(&mut self, verb: Verb, owner: &Expr, index: Option<&Vec<Expr>>, span: Span) -> Option<Call> {
        let ExprKind::Dotted(object, head) = &owner.kind else {
            let name = &self.object(owner)?.name;
            let error = Diagnostic::error(Code::WrongKind, "arguments go in round brackets")
                .label(span, "square brackets hold the index of a non-terminal or a state");
            return self.report.refuse(error.help(format!("write `{name}(…)`, or `{name}.N[…]` to start at N")));
        };
        let definition = self.with_heads(object)?;
        self.refuse_wrong_kind(verb, &definition, span)?;
        let place = Place { head: head.clone(), index: index.cloned(), span };
        if let Body::Declared(object) = &*definition.body {
            check_place(object, self.blocks.around(object.span()), &place, &mut self.report)?;
        }
        Some(Call { definition, place: Some(place), arguments: Vec::new(), triangle: None, span })
    }
}

fn wrong_arguments(definition: &Definition, given: usize, span: Span, room: Room) -> Diagnostic {
    let Definition { name, parameters, kind, .. } = definition;
    let message = format!("`{name}` takes {}, but is given {given}", plural(parameters.len(), "argument"));
    let error = Diagnostic::error(Code::WrongArgumentCount, message);
    let first = definition.first_index();
    match parameters.len() {
        0 => {
            let by_length = format!("; `lengths {name} upto 9` counts its words by their length");
            let help = format!("write `{name}` alone{}", if *kind == Kind::Grammar { &by_length } else { "" });
            error.label(span, "it has no parameters").help(help).fix(span, name)
        }
        1 => error.label(span, format!("its parameter is `{}`", parameters[0])).help(match room.takes_range {
            _ if room.is_free => format!("write `{name}` alone"),
            true => format!("try `{name}({first}..{})`", first.saturating_add(9)),
            false => format!("try `{name}({})`", first.saturating_add(3)),
        }),
        _ => error.label(span, format!("its parameters are {}", listing(parameters, "and"))),
    }
}

/// Fails unless the object has a stack, for a side of `prove G.A == H.B`.
pub fn needs_stack(object: &Object, span: Span) -> Result<()> {
    if object.system().is_some_and(|system| system.structure.height() > 0) {
        return Ok(());
    }
    Err(Diagnostic::error(Code::NotConvertible, format!("`{}` has no stack", object.name()))
        .label(span, "`prove` compares two non-terminals on every stack")
        .help("`prove G == H` compares two objects for all n"))
}

/// `declared` says where the object's symbols are written, if that is known.
fn check_place(object: &Object, declared: Option<&Shape>, place: &Place, report: &mut Report) -> Option<Start> {
    let system = object.system()?;
    let (role, wanted) = match object.kind() {
        Kind::Transducer => (Role::State, format!("a state of `{}`", system.name)),
        _ => (Role::NonTerminal, format!("a non-terminal of `{}`", system.name)),
    };
    let Some(head) = system.head_ids().find(|&head| system.head_name(head) == place.head.text) else {
        let known = system
            .heads
            .iter()
            .filter(|head| head.stand_in.is_none() || system.origin.is_some())
            .map(|head| head.name.as_str());
        let error = report::unknown(&place.head.text, place.head.span, &wanted, known.clone());
        return report.refuse(error.note(format!("it has {}", listing(known, "and"))));
    };
    report.occurs(place.head.span, system.heads[head.index()].span, role);
    let mut shape = Shape::of(&system.structure, system.span);
    if let Some(declared) = declared {
        shape.symbols.clone_from(&declared.symbols);
    }
    let mut formulas = Formulas::new(&shape, report);
    formulas.in_start = true;
    let index = formulas.index(place.index.as_deref().unwrap_or_default(), shape.structure.height(), place.span)?;
    Some(Start { head, index, span: place.span })
}

/// The object that `G.N[index]` stands for: G's own rules, started there, with no parameters.
pub fn start_at(object: &Object, place: &Place) -> Result<Object> {
    let mut report = Report::default();
    let Some(start) = check_place(object, None, place, &mut report) else {
        let first = report.finish(place.span.file).0.into_iter().next();
        return Err(
            first.unwrap_or_else(|| report::wrong_kind(place.span, "a grammar or a transducer", "a recurrence"))
        );
    };
    let restart = |system: &mut System| (system.start, system.parameters, system.origin) = (start, Vec::new(), None);
    let mut object = object.clone();
    match &mut object {
        Object::Grammar(grammar) => restart(Arc::make_mut(grammar)),
        Object::Transducer(transducer) => restart(&mut Arc::make_mut(transducer).system),
        Object::Recurrence(_) | Object::Class(_) => {}
    }
    Ok(object)
}
