//! An installed `idx` needs nothing from the checkout. These tests build it twice, so they take minutes.

use crate::program::{Folder, examples, repository};
use std::path::Path;
use std::process::Command;
use std::sync::Once;

#[track_caller]
fn succeed(command: &mut Command) {
    let ran = command.output().unwrap_or_else(|cause| panic!("can't run {command:?}: {cause}"));
    assert!(ran.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&ran.stderr));
}

/// Both builds share one folder, so the dependencies are compiled once.
fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(arguments).env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("install"));
    command
}

/// Installs from `source`, and runs the examples and the library in a folder that holds nothing else.
fn install_and_run(source: &[&str], then_remove: &Path) {
    // Cargo would take the parser that an earlier run of these tests generated to be fresh.
    static CLEANED: Once = Once::new();
    CLEANED.call_once(|| succeed(cargo(&["clean", "--package", "idx"]).current_dir(repository())));
    let folder = Folder::with(examples());
    succeed(cargo(&["install", "--debug", "--locked"]).args(source).arg("--root").arg(folder.path("root")));
    std::fs::remove_dir_all(then_remove).unwrap();
    let idx = |arguments: &[&str]| folder.run(folder.command(folder.path("root/bin/idx")).args(arguments), b"");
    for (name, _) in examples() {
        let (installed, built) = (idx(&[&name]), folder.idx(&[&name]));
        assert_eq!((installed.status, installed.output), (built.status, built.output), "{name}");
    }
    assert_eq!(idx(&["factorial.idx"]).expect(0, &[]), "1, 2, 6, 24, 120, 720\n");
    assert_eq!(idx(&["-e", "import \"std/paths\"; count DyckPaths(0..4)"]).expect(0, &[]), "1, 1, 2, 5, 14\n");
    assert!(idx(&["explain", "E201"]).expect(0, &[]).contains("unknown name"));
}

#[test]
fn it_installs_from_a_git_repository() {
    let folder = Folder::default();
    let clone = folder.path("idx");
    succeed(Command::new("git").args(["clone", "--quiet"]).arg(repository()).arg(&clone));
    install_and_run(&["--git", &format!("file://{}", clone.display())], &clone);
}

#[test]
fn it_installs_from_its_package() {
    let folder = Folder::default();
    let packaged = ["package", "--locked", "--no-verify", "--allow-dirty", "--target-dir"];
    succeed(cargo(&packaged).arg(folder.path("")).current_dir(repository()));
    let name = concat!("idx-", env!("CARGO_PKG_VERSION"));
    succeed(folder.command("tar").args(["-xzf", &format!("package/{name}.crate")]));
    install_and_run(&["--path", folder.path(name).to_str().unwrap()], &folder.path(name));
}
