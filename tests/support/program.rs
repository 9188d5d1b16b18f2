//! Runs the `idx` program in a folder of its own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Folder {
    pub fn with(files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<[u8]>)>) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.into_iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn idx(&self, arguments: &[&str]) -> Ran {
        self.idx_with_input(arguments, b"")
    }

    pub fn idx_with_input(&self, arguments: &[&str], input: &[u8]) -> Ran {
        self.run(Command::new(env!("CARGO_BIN_EXE_idx")).args(arguments), input)
    }

    /// Runs any program that reads all its input before it writes much.
    pub fn run(&self, command: &mut Command, input: &[u8]) -> Ran {
        command.current_dir(self.0.path()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|cause| panic!("can't run {command:?}: {cause}"));
        child.stdin.take().unwrap().write_all(input).unwrap();
        let ended = child.wait_with_output().unwrap();
        let [output, errors] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran { status: ended.status.code().expect("no signal ends it"), output, errors }
    }
}

/// The name and the text of each program in `lang/examples`.
pub fn examples() -> Vec<(String, String)> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("lang/examples").read_dir().unwrap();
    let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("idx".as_ref()));
    let read =
        |path: PathBuf| (path.file_name().unwrap().display().to_string(), std::fs::read_to_string(path).unwrap());
    let mut examples: Vec<_> = paths.map(read).collect();
    examples.sort();
    assert!(!examples.is_empty());
    examples
}
