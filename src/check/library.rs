//! The files that `import "std/NAME"` reads. They are built into the binary.

/// Each file's name, without `std/` or `.idx`, and its text.
pub const LIBRARY: &[(&str, &str)] = &[];
