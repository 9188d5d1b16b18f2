//! The files that `import "std/NAME"` reads. They are built into the binary.

macro_rules! library {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../lang/std/", $name, ".idx")))),*] };
}

/// Each file's name, without `std/` or `.idx`, and its text. Its first line says what it holds.
pub const LIBRARY: &[(&str, &str)] = library![
    "structures",
    "paths",
    "trees",
    "partitions",
    "permutations",
    "sets",
    "functions",
    "classes",
    "sequences",
    "languages",
    "recurrences",
    "machines"
];

/// The file of the library that declares a name, if one does.
pub fn file_declaring(name: &str) -> Option<&'static str> {
    let declares = |line: &str| {
        let mut words = line.trim_start_matches("labelled ").split([' ', '(']);
        words.next().is_some_and(|word| crate::syntax::words::DECLARATIONS.contains(&word))
            && words.next() == Some(name)
    };
    LIBRARY.iter().find(|(_, text)| text.lines().any(declares)).map(|(file, _)| *file)
}
