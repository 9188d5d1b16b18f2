//! From the bytes of a file to its text, and back.

use crate::diagnostic::{Code, Diagnostic, Result};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The largest source text, in bytes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How a file stores its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    scheme: &'static encoding_rs::Encoding,
    /// The length of its byte-order mark: 0 if it has none.
    mark: usize,
}

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    read_bounded(File::open(path), &format!("`{}`", path.display()))
}

pub fn read_standard_input() -> Result<Vec<u8>> {
    read_bounded(Ok(io::stdin()), "standard input")
}

/// One byte more than the limit is enough to tell that a file, or a device, is too long.
fn read_bounded(opened: io::Result<impl Read>, what: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = opened.and_then(|input| input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|cause| Diagnostic::io(Code::Unreadable, &format!("can't read {what}"), &cause))
}

/// The text of a file called `name`.
pub fn decode(bytes: &[u8], name: &str) -> Result<String> {
    Encoding::of(bytes).decode(bytes, name)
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
