//! From text to tokens. Comments and line ends are kept; `layout` decides what they mean.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};
use logos::Logos;
use unicode_xid::UnicodeXID;

/// Everything that reads brackets recurses, so their nesting is limited.
pub const MAX_BRACKET_DEPTH: usize = 200;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\x0C\p{Zs}]+")]
pub enum Token {
    #[regex(r"#[^\r\n]*", allow_greedy = true)]
    Comment,
    #[regex(r"\r\n|\r|\n")]
    Newline,
    /// Any character that no other token starts with is tried as the start of a name.
    #[regex(r"[A-Za-z_[^\x00-\x7F]]", word, priority = 0)]
    Name,
    #[regex(r"[0-9]+(_[0-9]+)*")]
    Number,
    /// A quoted terminal, path or text. Word processors turn the quotes curly.
    #[regex(r#"["“„]"#, quoted)]
    Text,

    // `word` reads the keywords among these.
    If,
    For,
    In,
    #[token("∧")]
    #[token("&&")]
    And,
    #[token("∨")]
    #[token("||")]
    Or,
    #[token("¬")]
    #[token("!")]
    Not,
    Then,
    True,
    False,
    Eps,

    #[regex("[-−–]>|→|=>|::=")]
    Arrow,
    #[token("|")]
    Bar,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[regex(r"\.\.\.?|…")]
    DotDot,
    #[token("=")]
    Assign,
    #[token("==")]
    Eq,
    #[regex("!=|≠|<>")]
    Ne,
    #[token("<")]
    Lt,
    #[regex("<=|≤")]
    Le,
    #[token(">")]
    Gt,
    #[regex(">=|≥")]
    Ge,
    #[token("+")]
    Plus,
    #[regex("[-−–]")]
    Minus,
    #[regex("[*×]")]
    Star,
    #[regex("//?")]
    Slash,
    #[token("?")]
    Question,
    #[token("%")]
    Percent,
    #[regex(r"\^|\*\*")]
    Caret,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,

    // The lexer makes none of the rest: `layout` does, from names and line ends in their places.
    /// The end of a statement.
    End,
    /// The end of a line inside braces.
    Break,
    Structure,
    Labelled,
    Rational,
    Class,
    /// In a class, before a factor.
    Least,
    Grammar,
    Transducer,
    Recurrence,
    Let,
    Import,
    Assert,
    Prove,
    Compare,
    Guess,
    /// Any other command word.
    Command,
    /// `runs` or `lengths`, on a side of an assertion or after `guess`.
    Measure,
    /// An option that takes no value.
    Flag,
    Over,
    Of,
    Stack,
    // `alternatives` makes these.
    /// Where an alternative's factors begin. It takes no room.
    Factors,
    /// The `*` after the last factor.
    Times,
    /// The `(` of a group.
    OpenGroup,
    /// A `*`, `+`, `?` or whole `{1,4}` that repeats an item.
    Repeat,
    // `templates` makes these, for the parser alone.
    /// The parts of a terminal before, between and after its values: `"a\(`, `)b\(` and `)c"`.
    TextOpen,
    TextMiddle,
    TextClose,
    /// Text that is no token, and has been reported.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// Takes the rest of a name or a keyword. As a regular expression, Unicode's identifiers would give Logos a state
/// machine of tens of thousands of lines, which is slow to compile.
fn word(lexer: &mut logos::Lexer<Token>) -> Result<Token, ()> {
    if !lexer.slice().starts_with(|first| UnicodeXID::is_xid_start(first) || first == '_') {
        return Err(());
    }
    // Unicode would allow a middle dot and the joiners too, but `n·k` is a product and the joiners are invisible.
    let continues = |next| UnicodeXID::is_xid_continue(next) && !matches!(next, '·' | '\u{200C}' | '\u{200D}');
    let rest = lexer.remainder().trim_start_matches(continues).trim_start_matches(['\'', '′']);
    lexer.bump(lexer.remainder().len() - rest.len());
    Ok(match lexer.slice() {
        "if" => Token::If,
        "for" => Token::For,
        "in" => Token::In,
        "and" => Token::And,
        "or" => Token::Or,
        "not" => Token::Not,
        "then" => Token::Then,
        "true" => Token::True,
        "false" => Token::False,
        "eps" | "ε" => Token::Eps,
        _ => Token::Name,
    })
}

/// Takes the rest of a quoted text. It is an error, up to the line end, if the quote is not closed.
fn quoted(lexer: &mut logos::Lexer<Token>) -> bool {
    let closers: &[char] = if lexer.slice() == "\"" { &['"'] } else { &['”', '“', '"'] };
    let mut escaped = false;
    for (at, character) in lexer.remainder().char_indices() {
        if matches!(character, '\r' | '\n') {
            lexer.bump(at);
            return false;
        }
        if !escaped && closers.contains(&character) {
            lexer.bump(at + character.len_utf8());
            return true;
        }
        escaped = !escaped && character == '\\';
    }
    lexer.bump(lexer.remainder().len());
    false
}

/// Every token of the text. An operator from another language is reported and read as ours.
pub fn lex(text: &str, file: FileId, errors: &mut Vec<Diagnostic>) -> Vec<Lexeme> {
    lex_from(0, text, file, errors)
}

/// The same from an offset on.
pub fn lex_from(start: usize, text: &str, file: FileId, errors: &mut Vec<Diagnostic>) -> Vec<Lexeme> {
    let mut lexemes: Vec<Lexeme> = Vec::new();
    let mut lexer = Token::lexer(text);
    lexer.bump(start);
    while let Some(token) = lexer.next() {
        let span = Span::new(file, lexer.span().start, text.ceil_char_boundary(lexer.span().end));
        let written = text.get(span.range()).unwrap_or_default();
        match token {
            Ok(token) => {
                let previous = lexemes.last().map(|last| last.token);
                let misplaced = misplaced(written, previous, lexer.remainder(), span);
                let token = if misplaced.is_some() { Token::Invalid } else { token };
                errors.extend(misplaced.or_else(|| foreign_operator(written, span)));
                lexemes.push(Lexeme { token, span });
            }
            Err(()) => {
                // One report for a line is enough, and keeps a binary file's report short.
                let mut line = lexemes.iter().rev().take(16).take_while(|earlier| earlier.token != Token::Newline);
                if !line.any(|earlier| earlier.token == Token::Invalid) {
                    errors.push(stray(text, span));
                }
                lexemes.push(Lexeme { token: Token::Invalid, span });
            }
        }
    }
    lexemes
}

/// What only looks like an operator from another language.
fn misplaced(written: &str, previous: Option<Token>, rest: &str, span: Span) -> Option<Diagnostic> {
    match (written, previous) {
        ("...", None | Some(Token::Newline)) if rest.starts_with('>') => {
            Some(pasted_prompt(Span { end: span.end + 1, ..span }))
        }
        ("!", Some(Token::Name | Token::Number | Token::CloseParen)) => Some(
            Diagnostic::error(Code::Syntax, "idx has no factorial sign")
                .label(span, "not an operator")
                .help("write `factorial(n)`"),
        ),
        _ => None,
    }
}

pub fn pasted_prompt(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, "this is the REPL's prompt")
        .label(span, "it is not part of the input")
        .fix(span, "")
}

fn foreign_operator(written: &str, span: Span) -> Option<Diagnostic> {
    let ours = match written {
        "&&" => "and",
        "||" => "or",
        "!" => "not ",
        "=>" | "::=" => "->",
        "<>" => "!=",
        "**" => "^",
        "..." => "..",
        "//" => "/",
        _ => return None,
    };
    let error = Diagnostic::error(Code::ForeignOperator, format!("idx has no `{written}`")).label(span, "not idx");
    let help = if written == "//" {
        "`/` rounds down, and a comment starts with `#`".into()
    } else {
        format!("write `{}`", ours.trim())
    };
    Some(error.help(help).fix(span, ours))
}

pub fn stray(text: &str, span: Span) -> Diagnostic {
    let rest = text.get(span.start as usize..).unwrap_or_default();
    let character = rest.chars().next().unwrap_or(' ');
    if matches!(character, '"' | '“' | '„') {
        return Diagnostic::error(Code::BadTerminal, "this quote is never closed")
            .label(span, "the line ends before the closing `\"`")
            .help("close it with `\"`; a quote inside a terminal is written `\\\"`");
    }
    let (name, replacement) = match character {
        '\u{200B}' => ("a zero-width space", Some("")),
        '\u{200C}' | '\u{200D}' | '\u{2060}' => ("an invisible joiner", Some("")),
        '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' => ("an invisible direction mark", Some("")),
        '\u{FEFF}' => ("a byte-order mark", Some("")),
        '\u{AD}' => ("a soft hyphen", Some("")),
        '\u{2028}' | '\u{2029}' | '\u{85}' | '\u{B}' => ("an unusual line break", Some("\n")),
        '—' | '‐' | '‑' | '‒' => ("a dash", Some("-")),
        '’' | '‘' | '´' => ("a curly apostrophe", Some("'")),
        '”' => ("a closing quote", Some("\"")),
        '·' | '⋅' | '∗' => ("a multiplication sign", Some("*")),
        '÷' => ("a division sign", Some("/")),
        '²' => ("a superscript", Some("^2")),
        '³' => ("a superscript", Some("^3")),
        '⟶' | '⇒' | '↦' => ("an arrow", Some("->")),
        '∣' | '│' => ("a bar", Some("|")),
        '&' => ("an ampersand", Some("and")),
        '\'' => ("an apostrophe", None),
        '\u{FFFD}' => ("a replacement character, left by a wrong encoding", None),
        _ if character.is_control() => ("a control character", None),
        _ => ("a character that idx does not use", None),
    };
    let visible = !character.is_control() && !matches!(replacement, Some("" | "\n"));
    let shown = if visible { format!("`{character}`") } else { "character".to_string() };
    let error = Diagnostic::error(Code::StrayCharacter, format!("unexpected {shown} (U+{:04X})", character as u32))
        .label(span, name);
    match (character, replacement) {
        ('\'' | '‘', _) => error.help("terminals go in double quotes, as in `\"a\"`; a prime can only end a name"),
        (_, Some("\n")) => error.help("replace it with a plain line end").fix(span, "\n"),
        (_, Some(replacement)) => error.fix(span, replacement),
        ('\u{80}'..='\u{FF}', None) => {
            error.help("if your editor shows another character here, save the file as UTF-8")
        }
        _ => error,
    }
}
