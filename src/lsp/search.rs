//! Finds the programs that a rename or a search for references must look at.

use super::analysis::Analysis;
use super::workspace::{Workspace, is_program};
use indexmap::IndexSet;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// An editor may be opened on a whole disk, so a search for programs looks at only this many names.
const MOST_ENTRIES: usize = 50_000;

/// Each program that may have one of these names, starting with the given one: its imports,
/// the open buffers, and the files in its folder or under a root.
pub fn mentioning(workspace: &Workspace, names: &[&str], start: &Analysis) -> Vec<Analysis> {
    let mut uris: IndexSet<String> = start.uris().map(String::from).collect();
    uris.extend(workspace.open_uris().cloned());
    let folder = start.source().path.as_deref().and_then(Path::parent).map(Path::to_path_buf);
    let on_disk = programs_under(folder.into_iter().chain(workspace.roots.iter().cloned()).collect());
    uris.extend(on_disk.iter().map(|path| workspace.uri_of(path)));
    // A name outside ASCII has several spellings, so no search of the text rules it out.
    let may_have =
        |text: &String| names.iter().any(|name| !name.is_ascii() || name.contains('\'') || text.contains(name));
    let analyse = |uri: &String| Some(Analysis::new(uri, workspace.text(uri).filter(may_have)?, workspace));
    uris.iter().filter_map(analyse).collect()
}

/// The `.idx` files, nearest first, outside hidden folders and those that build tools fill.
fn programs_under(mut folders: VecDeque<PathBuf>) -> Vec<PathBuf> {
    let (mut programs, mut seen) = (Vec::new(), 0);
    while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
        let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().flatten().collect();
        entries.sort_by_key(|entry| entry.file_name());
        seen += entries.len();
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') || name == "node_modules" || name == "target" {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push_back(entry.path());
            } else if is_program(&entry.path()) {
                programs.push(entry.path());
            }
        }
    }
    programs
}
