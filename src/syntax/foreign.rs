//! Statements that are written as on paper or in another language, and what idx has for them.

use super::lexer::Token::{self, *};
use super::lexer::{Lexeme, lex};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// A longer statement gets an example, and not its own text back.
const LONGEST: usize = 300;

const PASCAL: &str = "T(n, k) = T(n - 1, k - 1) + T(n - 1, k)";

/// The error for a top-level line that the parser has read up to `found`, if its kind is known.
pub fn statement(line: &[Lexeme], found: Lexeme, text: &str) -> Option<Diagnostic> {
    let first = line.first()?;
    let whole = text[first.span.start as usize..].split(['\r', '\n', ';', '#']).next()?.trim_end();
    let span = Span { end: first.span.start + whole.len() as u32, ..first.span };
    let error = |message| Diagnostic::error(Code::Syntax, message).label(span, "not idx");
    let words: Vec<&str> = whole.split_whitespace().take(3).collect();
    match (words.as_slice(), line, found.token) {
        (["import", path, ..] | ["from", path, "import"], ..)
            if line.get(1).is_none_or(|next| next.token != Text) || words[0] == "from" =>
        {
            let path = path.trim_matches(['"', '\'', '<', '>', '*', '/']).replace("::", "/");
            let stem = path.strip_suffix(".idx").unwrap_or(&path).replace('.', "/");
            let stem = stem.trim_end_matches('/');
            let path = match stem.starts_with("std/") {
                true => stem.to_string(),
                false if path.ends_with(".idx") => path.clone(),
                false => format!("{stem}.idx"),
            };
            Some(error("an import takes a whole file, by its path in quotes").fix(span, format!("import \"{path}\"")))
        }
        (_, [.., word], In | Not) if word.token == Text && line.len() <= 2 => {
            let call = text[found.span.end as usize..].split(['\r', '\n', ';', '#']).next()?.trim();
            let (call, word) = (call.strip_prefix("in ").unwrap_or(call), &text[word.span.range()]);
            let help =
                format!("`member {call} {word}` says whether it is a word, and `parse {call} {word}` shows its trees");
            Some(error("`in` belongs to a `for`").help(help))
        }
        (_, [name, open, .., _], Assign) if name.token == Name && open.token == OpenParen => {
            Some(match has_several_indices(line) {
                true => error("a recurrence has one index").help(as_grammar(whole)),
                false => {
                    let equation = if whole.len() <= LONGEST { whole } else { "…" };
                    let help = format!(
                        "put it in a block with the sequence's other equations: `recurrence F {{ {equation} }}`"
                    );
                    error("an equation goes inside a `recurrence`").help(help)
                }
            })
        }
        _ => None,
    }
}

fn has_several_indices(left_side: &[Lexeme]) -> bool {
    split(&left_side[2..], Comma).len() > 1
}

/// The help for an equation with several indices: the grammar that counts the same, or else Pascal's.
pub fn as_grammar(equation: &str) -> String {
    let own = (equation.len() <= LONGEST).then(|| grammar(equation)).flatten();
    match own {
        Some(grammar) => format!("a grammar has any number; mend its base case to fit your initial values:\n{grammar}"),
        None => format!("a grammar has any number; for {PASCAL}:\n{}", grammar(PASCAL).unwrap_or_default()),
    }
}

/// `None` unless the right side is a sum of products, each of terms of the sequence and other factors.
fn grammar(equation: &str) -> Option<String> {
    let lexemes = lex(equation, FileId::default(), &mut Vec::new());
    let written = |part: &[Lexeme]| Some(&equation[part.first()?.span.to(part.last()?.span).range()]);
    let [[name, _, indices @ .., _], right] = split(&lexemes, Assign)[..] else { return None };
    let name = &equation[name.span.range()];
    let field = |index: &[Lexeme]| written(index).filter(|_| index.len() == 1 && index[0].token == Name);
    let fields = split(indices, Comma).into_iter().map(field).collect::<Option<Vec<_>>>()?;
    let alternative = |product: &[Lexeme]| {
        let (mut factors, mut children) = (String::new(), Vec::new());
        for factor in split(product, Star) {
            let uses = factor.iter().filter(|lexeme| equation[lexeme.span.range()] == *name).count();
            match factor {
                _ if [Minus, Slash, Percent].into_iter().any(|operator| split(factor, operator).len() > 1) => {
                    return None;
                }
                _ if uses == 0 => factors += &format!("{} * ", written(factor)?),
                [_, open, index @ .., close]
                    if uses == 1
                        && (open.token, close.token) == (OpenParen, CloseParen)
                        && written(&factor[..1])? == name
                        && split(factor, Caret).len() == 1 =>
                {
                    children.push(format!("{name}[{}]", written(index)?));
                }
                _ => return None,
            }
        }
        Some(factors + &if children.is_empty() { "ε".to_string() } else { children.join(" ") })
    };
    let alternatives = split(right, Plus).into_iter().map(alternative).collect::<Option<Vec<_>>>()?.join(" | ");
    let each = |pattern: &str, separator| {
        fields.iter().map(|field| format!("{field}{pattern}")).collect::<Vec<_>>().join(separator)
    };
    let (types, origin, beyond) = (each(": nat", ", "), each(" == 0", " and "), each(" > 0", " or "));
    Some(format!(
        "grammar Table over ({types}) {{\n  {name} if {origin} -> ε\n  {name} if {beyond} -> {alternatives}\n}}"
    ))
}

/// The parts between the separators that lie in no bracket.
fn split(lexemes: &[Lexeme], separator: Token) -> Vec<&[Lexeme]> {
    let mut depth = 0;
    let separates = |lexeme: &Lexeme| {
        depth += i32::from(lexeme.token == OpenParen) - i32::from(lexeme.token == CloseParen);
        depth == 0 && lexeme.token == separator
    };
    lexemes.split(separates).collect()
}
