//! The files that `import "std/NAME"` reads. They are built into the binary.

macro_rules! library {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../lang/std/", $name, ".idx")))),*] };
}

/// Each file's name, without `std/` or `.idx`, and its text. Its first line says what it holds.
pub const LIBRARY: &[(&str, &str)] =
    library!["structures", "paths", "trees", "partitions", "permutations", "languages", "recurrences", "machines"];
