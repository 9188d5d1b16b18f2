//! From the bytes of a file to its text.

use crate::diagnostic::{Code, Diagnostic, Result};

/// The largest source text, in bytes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// The text of a file called `name`.
pub fn decode(bytes: &[u8], name: &str) -> Result<String> {
    String::from_utf8(bytes.to_vec())
        .map_err(|_| Diagnostic::error(Code::Encoding, format!("`{name}` is not UTF-8")))
}
