//! From the bytes of a file to its text, and back.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::{Decoded, Sources};
use encoding_rs::{GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1253};

/// The largest source text, in bytes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How a file stores its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    scheme: &'static encoding_rs::Encoding,
    /// The length of its byte-order mark: 0 if it has none.
    mark: usize,
}

/// The text of a file called `name`.
pub fn decode(bytes: &[u8], name: &str) -> Result<String> {
    Encoding::of(bytes).decode(bytes, name)
}

/// The same, for a text that errors will point into.
pub fn decode_source(bytes: &[u8], name: &str) -> Result<Decoded> {
    let encoding = Encoding::of(bytes);
    Ok(Decoded { text: encoding.decode(bytes, name)?, is_guessed: encoding.scheme == WINDOWS_1252 })
}

/// An error, with a note if its line looks as if it was read in the wrong code page.
pub fn with_likely_encoding(error: Diagnostic, sources: &Sources) -> Diagnostic {
    const LONGEST_LINE: usize = 1000;
    let Some(span) = error.span().filter(|span| error.is_error() && sources.file(span.file).is_guessed) else {
        return error;
    };
    let file = sources.file(span.file);
    let line = file.line(file.line_of(span.start));
    let bytes = WINDOWS_1252.encode(&line[..line.floor_char_boundary(LONGEST_LINE)]).0;
    let others = [("Shift-JIS", SHIFT_JIS), ("GBK", GBK), ("Greek (Windows-1253)", WINDOWS_1253)];
    let readings = others.into_iter().filter_map(|(name, scheme)| {
        let reading = scheme.decode_without_bom_handling_and_without_replacement(&bytes)?;
        // The symbols of idx are the best sign. Greek comes last, since any byte is some letter in it.
        let symbols = reading.matches(['ε', '→', '∧', '∨', '≠', '≤', '≥', '−', '“', '”']).count();
        (symbols > 0 && reading != line).then_some((symbols, name, reading))
    });
    let is_garbled =
        !sources.text(span).is_ascii() || bytes.windows(2).any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii());
    let cause = match readings.min_by_key(|(symbols, ..)| std::cmp::Reverse(*symbols)) {
        Some((_, name, reading)) => format!("it is likely in {name}, where this line is `{}`", reading.trim()),
        None if is_garbled => "if it is in Greek (Windows-1253), GBK or Shift-JIS, that is the likely cause".into(),
        None => return error,
    };
    error.note(format!("this file is not UTF-8, so it was read as Windows-1252\n{cause}; save it as UTF-8"))
}

/// Refuses a text that is past the limit.
pub fn check_size(bytes: usize, name: &str) -> Result<()> {
    if bytes <= MAX_SOURCE_BYTES {
        return Ok(());
    }
    let message = format!("`{name}` is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
    Err(Diagnostic::error(Code::SourceTooLarge, message)
        .help("if it is an idx program, split it into files and `import` them"))
}

impl Encoding {
    /// What the byte-order mark says, or else what the bytes look like.
    pub fn of(bytes: &[u8]) -> Encoding {
        if let Some((scheme, mark)) = encoding_rs::Encoding::for_bom(bytes) {
            return Encoding { scheme, mark };
        }
        let scheme = match bytes {
            // A program starts with an ASCII character, and has no NUL.
            [1..=127, 0, ..] => UTF_16LE,
            [0, 1..=127, ..] => UTF_16BE,
            // A file that is UTF-8 in part is damaged: a code page would garble that part.
            _ if bytes.is_ascii() || bytes.utf8_chunks().any(|run| !run.valid().is_ascii()) => UTF_8,
            _ => WINDOWS_1252,
        };
        Encoding { scheme, mark: 0 }
    }

    /// The text of the bytes that this encoding was found in.
    pub fn decode(self, bytes: &[u8], name: &str) -> Result<String> {
        check_size(bytes.len(), name)?;
        let (text, is_damaged) = self.scheme.decode_without_bom_handling(&bytes[self.mark..]);
        if text.contains('\0') {
            return Err(not_text(bytes, name));
        }
        if is_damaged {
            let before = text.split('\u{FFFD}').next().unwrap_or_default().replace("\r\n", "\n");
            let line = before.matches(['\r', '\n']).count() + 1;
            let message = format!("line {line} of `{name}` is not valid {}", self.scheme.name());
            return Err(Diagnostic::error(Code::Encoding, message)
                .note("the file is cut short, or mixes two encodings")
                .help("retype the damaged characters, and save the file as UTF-8"));
        }
        Ok(text.into_owned())
    }

    /// The bytes of a text whose characters came from a file in this encoding.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = if self.mark > 0 { format!("\u{FEFF}{text}") } else { text.to_string() };
        // `encoding_rs` reads UTF-16 but does not write it.
        if self.scheme == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.scheme == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.scheme.encode(&text).0.into_owned()
        }
    }
}

fn not_text(bytes: &[u8], name: &str) -> Diagnostic {
    let what = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => "is in UTF-32, which idx does not read",
        _ => "is not a text file: it has NUL characters",
    };
    Diagnostic::error(Code::Encoding, format!("`{name}` {what}")).help("save the program as plain text, in UTF-8")
}
