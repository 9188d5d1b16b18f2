//! Puts a parser error into the user's words.

use super::lexer::{Lexeme, Token};
use super::words::{COMMANDS, DECLARATIONS, MISSING_BRACE, closest, starts_statement};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// `so_far` ends with the token that the parser could not use; `expected` names those that it could.
pub fn describe(so_far: &[Lexeme], expected: &[String], text: &str) -> Diagnostic {
    let (before, found) = (&so_far[..so_far.len() - 1], so_far[so_far.len() - 1]);
    let written = |lexeme: &Lexeme| &text[lexeme.span.range()];
    let starts_line = |lexeme: &Lexeme| matches!(lexeme.token, Token::End | Token::Break | Token::OpenBrace);
    let line_start = before.iter().rposition(starts_line).map_or(0, |at| at + 1);
    let line = &before[line_start..];
    let at_top = line_start == 0 || before[line_start - 1].token == Token::End;

    if let ([word], Token::Gt) = (line, found.token)
        && written(word) == "idx"
    {
        return super::lexer::pasted_prompt(word.span.to(found.span));
    }
    if at_top
        && let Some(error) =
            super::foreign::statement(line, found, text).or_else(|| unknown_statement(line, found, text))
    {
        return error;
    }
    if at_top && let Some(error) = bare_list(line, found) {
        return error;
    }
    let at_end = matches!(found.token, Token::End | Token::Break) || written(&found).is_empty();
    let (what, place) = match before.last() {
        Some(last) if at_end => ("the end of the line".to_string(), Span { start: last.span.end, ..last.span }),
        _ => (format!("`{}`", written(&found).chars().take(40).collect::<String>()), found.span),
    };
    let wanted = summarize(expected);
    let error = Diagnostic::error(Code::Syntax, format!("expected {wanted}, found {what}"))
        .label(place, format!("expected {wanted}"));
    let expects = |terminal: &str| expected.iter().any(|name| name.trim_matches('"') == terminal);
    let previous = line.last().map(|last| last.token);
    let has = |token| line.iter().any(|lexeme| lexeme.token == token);
    use Token::*;
    let (after_arrow, in_brackets) = (has(Arrow), expects("]") || expects(")"));
    let in_equation = !at_top && has(Assign) && !after_arrow;
    let statement = before.rsplit(|lexeme| lexeme.token == End).next().unwrap_or_default();
    let is_class = statement.iter().take(2).any(|word| word.token == Class);
    let among_items = after_arrow && expects_item(line);
    match found.token {
        _ if !at_top && line.len() > 1 && line[1].token == Name && starts_statement(written(&line[0])) => {
            error.help(MISSING_BRACE)
        }
        _ if is_class && at_top => error
            .note("of a specification of combstruct, paste only the equations")
            .help("a class is declared as in `class Trees { T = Z * MSet(T) }`, or with `labelled` before that"),
        OpenBracket if is_class && line.is_empty() => {
            error.help("of combstruct's `[S, {…}, labeled]`, paste only the equations")
        }
        Break | CloseBrace if is_class && line.len() == 1 => {
            error.help("a line of a class is an equation, or `mark` and one name")
        }
        Arrow if at_top => error.help("a rule goes inside a declaration: `grammar G { S -> \"a\" }`"),
        Arrow | Bar if !at_top && is_class => error.help("a class has equations, as in `T = Z + T * T`"),
        Arrow if after_arrow => {
            error.help("a line that ends in `->` or `|` goes on; the empty word is `eps`, and `;` separates rules")
        }
        _ if at_end && line.first().is_some_and(|first| matches!(written(first), "parse" | "member")) && !has(Text) => {
            error.help("the text goes in double quotes: `parse G(2) \"(())\"`")
        }
        Number if has(Guess) => error.help("commas separate the terms"),
        DotDot | Dot if has(Guess) && previous == Some(Comma) => error.help("end the list with its last term"),
        _ if has(Guess) && previous == Some(Guess) => error
            .help("`guess` takes a list such as `1, 1, 2, 5, 14, 42`, a call such as `G(0..40)`, or a path in quotes"),
        _ if has(Compare) && expects(",") => error.help("`compare` takes two calls: `compare A, B upto 10`"),
        Comma if has(For) && !in_brackets && expects("for") => {
            error.help("each variable has its own `for`, as in `for i in 1..n for j in 1..i`").fix(found.span, " for")
        }
        Name if has(For) && matches!(written(&found), "step" | "by") => {
            error.help("a `for` goes up by 1; skip values with a filter, as in `for k in 0..n if k % 2 == 0`")
        }
        Assign | Colon if expects("->") => error.fix(found.span, "->"),
        Eq if expects("=") => error.fix(found.span, "="),
        _ if expects("..") && (found.token == Colon || written(&found) == "to") => error.fix(found.span, ".."),
        If if after_arrow && expects("|") => error.help("a guard goes before the arrow: `A if n > 0 -> …`"),
        _ if expects("TextClose") || matches!(previous, Some(TextOpen | TextMiddle)) => {
            error.help(r#"`\(…)` holds one value, as in `"\(n + 1)"`"#)
        }
        Transducer | Recurrence if previous == Some(Labelled) => {
            error.help("only a grammar or a class can be labelled")
        }
        Repeat if previous == Some(Repeat) => error.help("to repeat a repetition, put it in brackets: `(A+)?`"),
        Star | Plus if among_items && previous == Some(Name) => error
            .note("after a field, a mark or a `for` variable, this is arithmetic")
            .help("factors go before the first item, as in `n * \"a\" S[n - 1]`"),
        CloseParen if matches!(previous, Some(OpenGroup | Bar)) && has(OpenGroup) => {
            error.help("the empty word is written `eps` or `ε`")
        }
        Number if among_items && previous == Some(Repeat) => {
            error.help("factors go before the first item, as in `2 * S[n - 1]`")
        }
        Number if among_items && text[found.span.end as usize..].starts_with('*') => {
            error.help("a repetition follows its item, as in `A{1,4}`; a factor goes before the first item")
        }
        Number if among_items => {
            error.help("a terminal goes in double quotes").fix(found.span, format!("\"{}\"", written(&found)))
        }
        Star | Plus | Repeat if among_items => error
            .note("a repetition follows what it repeats, as in `Digit*`")
            .help(format!("a terminal goes in double quotes: `\"{}\"`", written(&found))),
        OpenParen | CloseParen | Minus | Dot | Comma if among_items => {
            error.help(format!("a terminal goes in double quotes: `\"{}\"`", written(&found)))
        }
        Slash if among_items => error.help("`|` separates alternatives").fix(found.span, "|"),
        Text if is_class && in_equation => {
            error.help("a product needs its `*`").fix(found.span, format!(" * {}", written(&found)))
        }
        Name if matches!(previous, Some(Number | Name | CloseParen))
            && (in_equation || in_brackets)
            && expects_value(line) =>
        {
            error.help("a product needs its `*`").fix(found.span, format!(" * {}", written(&found)))
        }
        Comma if in_equation && !in_brackets => {
            error.help("a line end or `;` separates equations").fix(found.span, ";")
        }
        Comma | CloseParen if expects(":") => error.help("give each field a type: `(n: nat, x: int)`"),
        OpenBracket if line.first().is_some_and(|first| first.token == Assert) => {
            error.help("a list of numbers has no brackets: `assert G(0..2) == 1, 1, 2`")
        }
        _ if previous == Some(Stack) => error.help("a stack lists its symbols: `stack {A, B} of Nat`"),
        _ if matches!(previous, Some(Arrow | Bar)) && !expects("Number") => {
            error.help("the empty word is written `eps` or `ε`")
        }
        For if previous == Some(CloseParen) && expects("Word") => {
            error.help("a call takes a range, as in `G(0..9)`; for other indices, `recurrence E { e(n) = G(2 * n) }`")
        }
        If | For | In | And | Or | Not | Then | True | False | Eps if expects("Word") => {
            error.help(format!("`{}` is reserved, and can't be a name", written(&found)))
        }
        _ => error,
    }
}

/// The error for a line at the top level that starts as a list of numbers, perhaps in brackets.
fn bare_list(line: &[Lexeme], found: Lexeme) -> Option<Diagnostic> {
    use Token::*;
    let tokens: Vec<Token> =
        line.iter().chain([&found]).map(|lexeme| lexeme.token).filter(|&token| token != Minus).collect();
    let start = line.first().unwrap_or(&found).span;
    matches!(tokens[..], [OpenBracket] | [Number, Comma | Number] | [OpenParen, Number, Comma]).then(|| {
        Diagnostic::error(Code::Syntax, "a list of numbers is not a statement")
            .label(start.to(found.span), "a command is missing before this")
            .help("`guess` looks for a recurrence that fits them: `guess 1, 1, 2, 5, 14, 42, 132`")
            .fix(Span { end: start.start, ..start }, "guess ")
    })
}

/// The error for a line at the top level that starts with a word, if that word is what is wrong.
fn unknown_statement(line: &[Lexeme], found: Lexeme, text: &str) -> Option<Diagnostic> {
    let first = line.first().filter(|first| first.token == Token::Name)?;
    let word = &text[first.span.range()];
    let error = Diagnostic::error(Code::Syntax, format!("no statement starts with `{word}`"))
        .label(first.span, "not a declaration or a command");
    match (line.get(1).unwrap_or(&found).token, closest(word, DECLARATIONS.into_iter().chain(COMMANDS))) {
        (Token::Assign, _) => {
            Some(error.help("`let` names a conversion, as in `let G = grammar(T)`; there are no variables for numbers"))
        }
        _ if matches!(word, "unlabelled" | "unlabeled") => {
            Some(error.help("leave this word out: a class or a grammar has no labels unless it says `labelled`"))
        }
        _ if word == "rational" => Some(error.help("only a recurrence can be rational: `rational recurrence H { … }`")),
        (_, Some(near)) => Some(error.fix(first.span, near)),
        (Token::Name, None) => Some(error.help("`count G(5)` counts, and `show G` prints a declaration")),
        _ => None,
    }
}

/// Whether a rule has stopped among its terminals and names, outside any operation or `for`.
fn expects_item(line: &[Lexeme]) -> bool {
    use Token::*;
    let last = line.iter().rfind(|lexeme| matches!(lexeme.token, Arrow | Bar | For | OpenBracket | CloseBracket));
    last.is_some_and(|last| matches!(last.token, Arrow | Bar | CloseBracket))
}

/// Whether the line is no declaration's heading, where brackets hold names and not values.
fn expects_value(line: &[Lexeme]) -> bool {
    !matches!(line[0].token, Token::Structure | Token::Grammar | Token::Transducer)
}

/// A few words for the set of tokens that could come next.
fn summarize(expected: &[String]) -> String {
    let names: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    let has = |name: &str| names.contains(&name);
    if has("import") {
        return "a declaration or a command".into();
    }
    if has("grammar") {
        return "`grammar` or `class`".into();
    }
    if has("TextClose") {
        return "`)`".into();
    }
    if has("Number") {
        return "a value".into();
    }
    if has("Word") && has("}") && !has("|") {
        return "a name or `}`".into();
    }
    if has("eps") && !has("|") {
        return "a terminal or a name".into();
    }
    // After a value any operator may follow. The closers and separators say more.
    let telling = ["->", "..", "in", ":", "over", "stack", "{", ",", ")", "]", "|"];
    let mut words: Vec<String> = telling.iter().filter(|word| has(word)).map(|word| format!("`{word}`")).collect();
    if has("=") && !has("<") {
        words.push(if has("==") { "`==`" } else { "`=`" }.into());
    }
    if has("End") || has("Break") {
        words.push("the end of the line".into());
    } else if has("}") {
        words.push("`}`".into());
    }
    if words.is_empty() || has("stack") {
        words.push(if has("Text") { "a quoted text" } else { "a name" }.into());
    }
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}
