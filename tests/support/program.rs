//! Runs the `idx` program in a folder of its own.

use std::ffi::OsStr;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const IDX: &str = env!("CARGO_BIN_EXE_idx");

pub struct Ran {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Ran {
    /// The code of each error and warning, in order.
    pub fn codes(&self) -> Vec<&str> {
        let headings =
            self.errors.lines().filter_map(|line| line.strip_prefix("error[").or(line.strip_prefix("warning[")));
        headings.map(|rest| &rest[..4]).collect()
    }

    /// The output of a call that must end with this status, and with these errors and warnings.
    #[track_caller]
    pub fn expect(&self, status: i32, codes: &[&str]) -> &str {
        assert_eq!((self.status, self.codes().as_slice()), (status, codes), "{}{}", self.output, self.errors);
        &self.output
    }
}

pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }
}

impl Folder {
    pub fn with(files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<[u8]>)>) -> Folder {
        let folder = Folder::default();
        files.into_iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// A command for which this is both the current and the home folder.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("HOME", self.0.path()).env("TERM", "xterm");
        command.env_remove("XDG_STATE_HOME").env_remove("NO_COLOR");
        command
    }

    pub fn idx(&self, arguments: &[&str]) -> Ran {
        self.idx_with_input(arguments, b"")
    }

    pub fn idx_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        self.run(self.command(IDX).args(arguments), input.as_ref())
    }

    /// Runs a line in a shell for which `idx` is the program under test.
    pub fn shell(&self, line: &str) -> Ran {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let folders =
            Path::new(IDX).parent().map(Path::to_path_buf).into_iter().chain(std::env::split_paths(&inherited));
        self.run(self.command("sh").args(["-c", line]).env("PATH", std::env::join_paths(folders).unwrap()), b"")
    }

    pub fn run(&self, command: &mut Command, input: &[u8]) -> Ran {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input).and_then(|()| file.rewind()).unwrap();
        let ended = command.current_dir(self.0.path()).stdin(file).output();
        let ended = ended.unwrap_or_else(|cause| panic!("can't run {command:?}: {cause}"));
        let [output, errors] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran { status: ended.status.code().expect("no signal ends it"), output, errors }
    }
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The name and the text of each file that has an extension, in a folder of the repository.
pub fn files_in(folder: &str, extension: &str) -> Vec<(String, String)> {
    let entries = repository().join(folder).read_dir().unwrap();
    let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some(extension.as_ref()));
    let read =
        |path: PathBuf| (path.file_name().unwrap().display().to_string(), std::fs::read_to_string(path).unwrap());
    let mut files: Vec<_> = paths.map(read).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

pub fn examples() -> Vec<(String, String)> {
    files_in("lang/examples", "idx")
}

/// The examples and the library, each with its path in the repository.
pub fn programs() -> Vec<(String, String)> {
    let placed =
        |folder| files_in(folder, "idx").into_iter().map(move |(name, text)| (format!("{folder}/{name}"), text));
    ["lang/examples", "lang/std"].into_iter().flat_map(placed).collect()
}
