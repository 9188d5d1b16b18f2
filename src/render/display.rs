//! Lines of mathematics, set so that they fit a page of LaTeX's `article`.

/// `\textwidth` there, in points, less a little for the error of [`width`].
pub const LINE_WIDTH: f64 = 340.0;

/// A number with more digits may break.
pub const LONGEST_NUMBER: usize = 40;

/// TeX holds a whole `align*` in memory, and breaks no page inside one.
const LINES_PER_DISPLAY: usize = 25;

/// Each line has one `&`, where they are aligned. TeX breaks no line of an `align*`, so if that would be too
/// wide, each line is a paragraph instead.
pub fn display(lines: &[String]) -> String {
    let set = |lines: &[String]| {
        let halves = || lines.iter().map(|line| line.split_once('&').unwrap_or((line, "")));
        let (left, right) =
            halves().fold((0.0, 0.0), |(left, right), halves| (width(halves.0).max(left), width(halves.1).max(right)));
        if left + right <= LINE_WIDTH {
            return format!("\\begin{{align*}}\n  {}\n\\end{{align*}}\n", lines.join(" \\\\\n  "));
        }
        let paragraph = |(left, right)| {
            format!("  \\hangindent=2em $\\displaystyle {}$\\par\n", breakable(&format!("{left}{right}")))
        };
        let paragraphs: String = halves().map(paragraph).collect();
        format!("\\begin{{flushleft}}\\lineskiplimit=3pt \\lineskip=3pt\n{paragraphs}\\end{{flushleft}}\n")
    };
    lines.chunks(LINES_PER_DISPLAY).map(set).collect()
}

/// A number in decimal, or two with a `/` between them. A fraction whose parts are too long for a line keeps its `/`.
pub fn number(digits: &str) -> String {
    let Some((above, below)) = digits.split_once('/') else { return digits.to_string() };
    match above.strip_prefix('-') {
        _ if above.len().max(below.len()) > LONGEST_NUMBER => format!("{above} / {below}"),
        Some(above) => format!("-\\frac{{{above}}}{{{below}}}"),
        None => format!("\\frac{{{above}}}{{{below}}}"),
    }
}

/// Commands and single characters.
fn tokens(mut math: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut characters = math.chars();
        let length = match (characters.next()?, characters.next()) {
            ('\\', Some(next)) if next.is_ascii_alphabetic() => {
                2 + characters.take_while(char::is_ascii_alphabetic).count()
            }
            ('\\', Some(next)) => 1 + next.len_utf8(),
            (first, _) => first.len_utf8(),
        };
        let token;
        (token, math) = math.split_at(length);
        Some(token)
    })
}

/// TeX breaks a formula only after a relation or an operator. This lets it do so after a comma or a space too,
/// and inside a long number.
pub fn breakable(math: &str) -> String {
    let tokens: Vec<&str> = tokens(math).collect();
    let is_digit = |token: &str| token.starts_with(|character: char| character.is_ascii_digit());
    let (mut out, mut depth) = (String::new(), 0);
    for run in tokens.chunk_by(|first, second| is_digit(first) && is_digit(second)) {
        depth += i32::from(run == ["{"]) - i32::from(run == ["}"]);
        if depth == 0 && run.len() > LONGEST_NUMBER {
            // The line ends of the source keep it within what TeX reads at once.
            out += &run.chunks(10).map(<[&str]>::concat).collect::<Vec<_>>().join("\\allowbreak\n");
        } else {
            out += &run.concat();
        }
        if depth == 0 && matches!(run, ["," | "\\," | "\\ " | "\\quad" | "\\qquad"]) {
            out += "\\allowbreak ";
        }
    }
    out
}

/// About how many points wide a formula is in Computer Modern at 10pt. It errs on the wide side.
pub fn width(math: &str) -> f64 {
    // The scale of each group that is open, and that of the next token.
    let (mut scales, mut next) = (vec![1.0], None);
    let mut total = 0.0;
    for token in tokens(math) {
        let scale = next.take().or(scales.last().copied()).unwrap_or(1.0);
        match token {
            "{" => scales.push(scale),
            "}" => drop(scales.pop()),
            "_" | "^" => next = Some(0.8 * scale),
            _ => total += scale * glyph_width(token),
        }
    }
    total
}

fn glyph_width(token: &str) -> f64 {
    match token {
        "\\mathit" | "\\mathcal" | "\\mathbb" | "\\text" | "\\texttt" | "\\textit" | "\\substack" => 0.5,
        " " => 0.7,
        "\\," => 1.7,
        "[" | "]" | "'" | "!" | "`" | "\\lvert" | "\\rvert" => 3.0,
        "(" | ")" | "\\ " | "\\langle" | "\\rangle" => 4.0,
        "," | ";" | "\\lfloor" | "\\rfloor" => 4.5,
        "m" | "w" | "\\cdot" => 8.8,
        "M" | "W" | "\\quad" => 11.0,
        "+" | "-" | "=" | "<" | ">" | "\\wedge" | "\\vee" | "\\times" | "\\star" | "\\leq" | "\\geq" | "\\neq" => 12.5,
        "\\to" | "\\mapsto" | "\\in" | "\\sum" | "\\prod" | "\\binom" => 15.0,
        "\\qquad" | "\\min" | "\\max" => 20.0,
        "\\bmod" => 25.0,
        // A character that pdfTeX spells by its code.
        _ if !token.is_ascii() => 15.0,
        _ if token.starts_with(|first: char| first.is_ascii_digit()) => 5.0,
        _ if token.starts_with(|first: char| first == '\\' || first.is_ascii_uppercase()) => 8.5,
        _ => 5.6,
    }
}
