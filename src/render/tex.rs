//! Users' names and terminals as TeX that prints them as they are, with no package.

use unicode_normalization::UnicodeNormalization;

const MATH_SYMBOLS: &str = "α alpha β beta γ gamma δ delta ε varepsilon ϵ epsilon ζ zeta η eta θ theta ι iota κ kappa \
    λ lambda μ mu ν nu ξ xi π pi ρ rho σ sigma ς varsigma τ tau υ upsilon φ varphi ϕ phi χ chi ψ psi ω omega \
    Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega \
    → rightarrow ← leftarrow ↑ uparrow ↓ downarrow ↗ nearrow ↘ searrow ↖ nwarrow ↙ swarrow … ldots ∞ infty \
    × times · cdot • bullet ∘ circ ± pm ≤ leq ≥ geq ≠ neq ¬ neg ∧ wedge ∨ vee ⊥ bot ⊤ top ∅ emptyset \
    ⟨ langle ⟩ rangle ↦ mapsto ℓ ell";

/// Greek letters that TeX sets as Latin ones, each before its twin.
const LOOKALIKES: &str = "ΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΧXοo";

/// The command that sets a character in mathematics, without its backslash.
pub fn math_symbol(character: char) -> Option<&'static str> {
    let mut words = MATH_SYMBOLS.split(' ').skip_while(|word| !word.starts_with(character));
    if character.is_ascii() { None } else { words.nth(1) }
}

/// Text for a place where the font is `\ttfamily`.
pub fn typewriter(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        match character {
            ' ' => out.push_str("\\ "),
            // Doubled, these would join into a ligature.
            '-' | ',' | '\'' if out.ends_with(character) => out.extend(['{', '}', character]),
            _ if character.is_ascii_alphanumeric() || "()[]+-*/=.,:;!?'@".contains(character) => out.push(character),
            // The braces also keep a backquote from joining the `!` or `?` before it.
            '`' => out.push_str("{}{\\char96}"),
            _ if character.is_ascii_graphic() => out.push_str(&format!("{{\\char{}}}", character as u32)),
            _ => out.push_str(&beyond_ascii(character)),
        }
    }
    out
}

fn beyond_ascii(character: char) -> String {
    if let Some(command) = math_symbol(character) {
        return format!("$\\{command}$");
    }
    if let Some(twin) = LOOKALIKES.chars().skip_while(|&greek| greek != character).nth(1) {
        return twin.to_string();
    }
    let accent = |mark| {
        "\u{300}`\u{301}'\u{302}^\u{303}~\u{304}=\u{306}u\u{308}\"\u{30A}r\u{30C}v\u{327}c"
            .chars()
            .skip_while(move |&known| known != mark)
            .nth(1)
    };
    if let [letter, mark] = character.nfd().collect::<Vec<_>>()[..]
        && let Some(accent) = accent(mark).filter(|_| letter.is_ascii_alphabetic())
    {
        return format!("\\{accent}{{{letter}}}");
    }
    let code = format!("{{\\tiny U+{:04X}}}", character as u32);
    match character {
        'ß' => "\\ss{}".to_string(),
        'æ' => "\\ae{}".to_string(),
        'œ' => "\\oe{}".to_string(),
        'ø' => "\\o{}".to_string(),
        _ if character.is_control() => code,
        // XeTeX and LuaTeX can set any character; pdfTeX would stop at it.
        _ => format!("\\ifdefined\\Umathchar{{{character}}}\\else{code}\\fi{{}}"),
    }
}
