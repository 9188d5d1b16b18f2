//! Commands: which objects, options and formats each one takes.

use super::call::Room;
use super::constant::constant;
use super::formula::each;
use super::program::{Call, Command, Instruction, Options, Pick};
use super::{Binding, Checker, report};
use crate::answer::Format;
use crate::diagnostic::{Code, Diagnostic, listing};
use crate::ir::Kind;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, Setting};
use crate::syntax::verb::{Operand, Usage, Verb};
use crate::syntax::words::{COMMANDS, closest};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Of an asymptotic expansion.
const MOST_TERMS: usize = 20;

pub fn bad_option(message: impl Into<String>, span: Span, label: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::BadOption, message).label(span, label)
}

pub fn no_greatest_length(call: Span) -> Diagnostic {
    let end = Span { start: call.end, ..call };
    bad_option("`lengths` needs the greatest length", end, "no `upto`").fix(end, " upto 10")
}

fn unfit_for_moments(options: &Options, span: Span) -> Option<Diagnostic> {
    let (message, label) = match options.format {
        _ if !options.with_moments => return None,
        _ if options.by.is_none() => ("`with moments` needs a statistic", "add `by` and a mark or a text"),
        _ if options.modulus.is_some() => ("`with moments` and `mod` exclude each other", "these are fractions"),
        Format::Text | Format::Json | Format::Csv | Format::Latex => return None,
        _ => ("`with moments` has no such format", "it prints as `text`, `json`, `csv` or `latex`"),
    };
    Some(bad_option(message, span, label))
}

impl Checker<'_, '_> {
    pub(super) fn command(
        &mut self,
        word: Option<&Name>,
        subject: &Expr,
        text: Option<&Name>,
        settings: &[Setting],
        span: Span,
    ) -> Option<Instruction> {
        let verb = match word {
            Some(word) => Verb::from_word(&word.text)?,
            None if self.is_arithmetic(subject) => Verb::Count,
            None => self.bare_call(subject)?,
        };
        if matches!(verb, Verb::Count | Verb::Runs) && text.is_none() && self.is_arithmetic(subject) {
            return self.calculate(verb, subject, settings, span);
        }
        if let (Verb::Show, Some(name)) = (verb, subject.name())
            && let Some(Binding::Structure(shape)) = self.entry(name).map(|entry| entry.binding.clone())
        {
            self.look_up(name, subject.span, "a structure");
            let options = self.options(&Usage { formats: &[Format::Text], ..verb.usage() }, settings)?;
            return Some(Instruction::ShowStructure { name: name.to_string(), shape, options, span });
        }
        let room = if word.is_some() { Room::of(&verb.usage(), settings) } else { Room::BARE };
        let (call, options) = (self.subject(verb, subject, room), self.options(&verb.usage(), settings));
        let (call, options) = (call?, options?);
        self.refuse_without_words(&call, &options)?;
        let end = Span { start: subject.span.end, ..subject.span };
        let (word, takes_text) = (verb.word(), verb.usage().operand == Operand::PointAndText);
        let fault = match text {
            None if takes_text => {
                bad_option(format!("`{word}` needs a text"), end, format!("as in `{word} G(2) \"(())\"`"))
            }
            None if verb == Verb::Lengths && options.upto.is_none() => no_greatest_length(subject.span),
            Some(text) if !takes_text => {
                let before = Span { end: text.span.start, ..text.span };
                bad_option(format!("`{word}` takes no text"), text.span, "a file to write goes after `to`")
                    .fix(before, "to ")
            }
            _ => {
                return Some(Instruction::Command(Command {
                    verb,
                    call,
                    text: text.map(|text| text.text.clone()),
                    options,
                    span,
                }));
            }
        };
        self.report.refuse(fault)
    }

    /// Only a grammar has words to choose among.
    pub(super) fn refuse_without_words(&mut self, call: &Call, options: &Options) -> Option<()> {
        self.refuse_without_statistic(call, options)?;
        let (name, kind) = (&call.definition.name, call.definition.kind);
        if kind == Kind::Grammar || !options.looks_at_words() {
            return Some(());
        }
        let message = format!("`length`, `upto` and `distinct` take a grammar, and `{name}` is a {}", kind.word());
        let error = match kind {
            Kind::Class => {
                bad_option(message, call.span, "its argument is the size, and each object has a word of its own")
                    .help("a range, as in `(0..9)`, counts several sizes")
            }
            _ => {
                bad_option(message, call.span, "it has no words").help("a range, as in `(0..9)`, counts several terms")
            }
        };
        self.report.refuse(error)
    }

    /// A call with arguments and no command word means `count`.
    fn bare_call(&mut self, subject: &Expr) -> Option<Verb> {
        let start = Span { end: subject.span.start, ..subject.span };
        let error = Diagnostic::error(Code::Syntax, "expected a declaration or a command")
            .label(subject.span, "this is neither");
        let error = match (subject.word(), &subject.kind) {
            (_, ExprKind::Broken) => return self.report.already_reported(),
            (Some((name, _, Some(_))), _) if self.conversion(name).is_some() => {
                error.help("`show` prints a conversion, and `let` names it").fix(start, "show ")
            }
            (Some((name, span, None)), _) => match (self.entry(name), closest(name, COMMANDS)) {
                (Some(_), _) => {
                    error.help(format!("`show {name}` prints it, and `count` counts it")).fix(start, "show ")
                }
                (None, Some(near)) => error.fix(span, near),
                (None, None) => self.unknown(name, span, "a declaration or a command"),
            },
            (_, ExprKind::Call(..) | ExprKind::Indexed(..)) => return Some(Verb::Count),
            _ => error,
        };
        self.report.refuse(error)
    }

    pub(super) fn subject(&mut self, verb: Verb, written: &Expr, room: Room) -> Option<Call> {
        if verb.usage().operand == Operand::Object {
            return Some(Call {
                definition: self.object(written)?,
                place: None,
                arguments: Vec::new(),
                triangle: None,
                span: written.span,
            });
        }
        let call = self.call(written, verb, room)?;
        if verb.usage().operand != Operand::Ranges && call.arguments.iter().any(|argument| argument.is_range) {
            let message = format!("`{}` takes one value for each parameter", verb.word());
            return self
                .report
                .refuse(Diagnostic::error(Code::WrongKind, message).label(call.span, "this has a range"));
        }
        if call.triangle.is_some() && !matches!(verb, Verb::Count | Verb::Runs | Verb::Plan) {
            let error = Diagnostic::error(Code::WrongKind, format!("`{}` takes no triangle", verb.word()));
            return self.report.refuse(error.label(call.span, "an argument uses a parameter that has a range"));
        }
        Some(call)
    }

    pub(super) fn options(&mut self, usage: &Usage, settings: &[Setting]) -> Option<Options> {
        let (mut options, mut format) = (Options::default(), None);
        each(settings.iter().enumerate(), |(position, Setting { word, value })| {
            let name = word.text.as_str();
            if !usage.options.contains(&name) {
                let known = format!("it takes {}", listing(usage.options, "and"));
                let error = bad_option(format!("`{}` has no option `{name}`", usage.word), word.span, known);
                let near = closest(name, usage.options.iter().copied());
                return self.report.refuse(near.into_iter().fold(error, |error, near| error.fix(word.span, near)));
            }
            if settings[..position].iter().any(|earlier| earlier.word.text == name) {
                return self.report.refuse(bad_option(format!("`{name}` is given twice"), word.span, "again"));
            }
            match (name, &value.kind) {
                ("as", _) => format = Some(self.format(usage, value)?),
                ("to", ExprKind::Text(path)) => options.path = Some(Name { text: path.clone(), span: value.span }),
                ("to", _) => {
                    let error = report::wrong_kind(value.span, "a path in quotes", value.description());
                    return self.report.refuse(error.help("write it as in `to \"terms.txt\"`"));
                }
                ("mod", _) => options.modulus = Some(self.at_least(1, "a modulus", value)?),
                ("from", _) => options.from = self.at_least(0, "a rank", value)?,
                ("seed", _) => options.seed = Some(self.at_least(0, "a seed", value)?),
                ("limit", _) => options.limit = Some(self.at_least(0, "a limit", value)?.to_u64().unwrap_or(u64::MAX)),
                ("terms", _) => match self.at_least(1, "a number of terms", value)?.to_usize() {
                    Some(terms @ ..=MOST_TERMS) => options.terms = Some(terms),
                    _ => {
                        let message = format!("an expansion has at most {MOST_TERMS} terms");
                        return self.report.refuse(bad_option(message, value.span, "too many"));
                    }
                },
                ("by", _) => options.by = Some(self.statistic(value)?),
                ("with", _) => self.with(usage, value, &mut options)?,
                ("letter" | "tree", _) if options.pick.is_some() => {
                    let error = bad_option("`letter` and `tree` exclude each other", word.span, "choose one");
                    return self.report.refuse(error);
                }
                ("letter", _) => options.pick = Some(Pick::Letter(self.at_least(0, "a position", value)?)),
                ("tree", _) => options.pick = Some(Pick::Tree(self.at_least(0, "a rank", value)?)),
                ("distinct", _) => options.distinct = true,
                ("fast", _) => options.fast = true,
                _ if options.upto.is_some() => {
                    return self.report.refuse(bad_option(
                        "`length` and `upto` exclude each other",
                        word.span,
                        "choose one",
                    ));
                }
                _ => match self.at_least(0, "a length", value)?.to_i32() {
                    Some(length) => (options.upto, options.is_exact) = (Some(length as u32), name == "length"),
                    None => {
                        return self.report.refuse(bad_option("a length is below 2^31", value.span, "too long"));
                    }
                },
            }
            Some(())
        })?;
        options.is_format_implied = format.is_none();
        options.format = match (format, &options.path) {
            (None, Some(path)) => self.format_of_path(usage, path)?,
            _ => format.unwrap_or_default(),
        };
        let is_picture = matches!(options.format, Format::Svg | Format::Dot | Format::Tikz);
        match settings.iter().find(|setting| setting.word.text == "with") {
            Some(Setting { value, .. }) if options.with_stacks && !is_picture => {
                let error = bad_option("`with stacks` is for a picture", value.span, "text shows the stacks anyway");
                self.report.refuse(error.help("add `as svg` or `as tikz`, or a path that ends in .svg"))
            }
            Some(Setting { value, .. }) if let Some(error) = unfit_for_moments(&options, value.span) => {
                self.report.refuse(error)
            }
            _ => Some(options),
        }
    }

    fn with(&mut self, usage: &Usage, value: &Expr, options: &mut Options) -> Option<()> {
        let [word] = *usage.with();
        let (flag, effect) = match word {
            "stacks" => (&mut options.with_stacks, "it draws the memory at each step"),
            "moments" => (&mut options.with_moments, "it gives the mean and the variance of a statistic"),
            _ => (&mut options.with_values, "it shows what each `for` chose"),
        };
        if value.name() != Some(word) {
            let error = bad_option(format!("`with` takes the word `{word}`"), value.span, effect);
            return self.report.refuse(error.fix(value.span, word));
        }
        *flag = true;
        Some(())
    }

    fn at_least(&mut self, least: u32, what: &str, written: &Expr) -> Option<BigUint> {
        constant(written, &mut self.report)?.to_biguint().filter(|value| *value >= least.into()).or_else(|| {
            let error = Diagnostic::error(Code::BadConstant, format!("{what} is at least {least}"));
            self.report.refuse(error.label(written.span, "this is less"))
        })
    }

    fn format(&mut self, usage: &Usage, written: &Expr) -> Option<Format> {
        let known = usage.formats.iter().map(|format| format.word());
        let name = written.name().unwrap_or_default();
        usage.formats.iter().copied().find(|format| format.word() == name).or_else(|| {
            let label = format!("it prints as {}", listing(known.clone(), "or"));
            let error = bad_option(format!("`{}` has no such format", usage.word), written.span, label);
            self.report
                .refuse(closest(name, known).into_iter().fold(error, |error, near| error.fix(written.span, near)))
        })
    }

    /// An extension that names no format gets text, unless text would be taken for something else.
    fn format_of_path(&mut self, usage: &Usage, path: &Name) -> Option<Format> {
        const PICTURES: [&str; 6] = ["png", "pdf", "jpg", "jpeg", "gif", "eps"];
        const DOCUMENTS: [&str; 2] = ["html", "xlsx"];
        let extension =
            std::path::Path::new(&path.text).extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = Format::ALL.iter().filter(|(.., extensions)| extensions.contains(&extension.as_str()));
        let named: Vec<Format> = named.map(|(_, format, _)| *format).collect();
        if named.is_empty() && !PICTURES.iter().chain(&DOCUMENTS).any(|known| *known == extension) {
            return Some(Format::Text);
        }
        usage.formats.iter().copied().find(|format| named.contains(format)).or_else(|| {
            let label = format!("it prints as {}", listing(usage.formats.iter().map(|format| format.word()), "or"));
            let error = bad_option(format!("`{}` can't write a .{extension} file", usage.word), path.span, label);
            let is_picture = usage.formats.contains(&Format::Svg) && PICTURES.contains(&extension.as_str());
            self.report.refuse(if is_picture { error.help("write an .svg file, and convert that") } else { error })
        })
    }
}
