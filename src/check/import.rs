//! `import`: finds a file, checks it once, and brings in its names.

use super::library::LIBRARY;
use super::{Checker, Mode, Scope, World};
use crate::diagnostic::{Code, Diagnostic, Result, listing};
use crate::files::Files;
use crate::source::FileId;
use crate::syntax::ast::Name;
use crate::syntax::words::closest;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const MAX_IMPORT_DEPTH: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Module {
    Library(&'static str),
    File(PathBuf),
}

/// The files met while checking one text.
pub struct Imports<'w> {
    pub world: World<'w>,
    done: FxHashMap<Module, (FileId, Rc<Scope>)>,
    /// The files that are being checked, outermost first.
    open: Vec<(Module, FileId)>,
}

impl<'w> Imports<'w> {
    pub fn new(world: World<'w>, root: FileId) -> Imports<'w> {
        let open =
            world.sources.file(root).path.iter().map(|path| (Module::File(world.files.identity(path)), root)).collect();
        Imports { world, done: FxHashMap::default(), open }
    }
}

impl Checker<'_, '_> {
    pub(super) fn import(&mut self, path: &Name) {
        match self.load(path) {
            Ok((file, names)) => {
                self.imported.push((path.span, file));
                names.iter().for_each(|(name, entry)| self.bind(name, entry.clone(), path.span))
            }
            Err(error) => self.report.add(error.or_label(path.span, "imported here")),
        }
    }

    fn load(&mut self, written: &Name) -> Result<(FileId, Rc<Scope>)> {
        let library = written.text.strip_prefix("std/").map(|name| library_file(name, written)).transpose()?;
        let importer = self.imports.world.sources.file(self.file).path.as_deref();
        let path = importer.and_then(Path::parent).unwrap_or(Path::new("")).join(&written.text);
        let files = self.imports.world.files;
        let module = library.map_or_else(|| Module::File(files.identity(&path)), |(name, _)| Module::Library(name));
        if let Some(loaded) = self.imports.done.get(&module) {
            return Ok(loaded.clone());
        }
        self.refuse_cycle(&module)?;
        let file = match library {
            Some((name, text)) => self.imports.world.sources.add(format!("std/{name}"), None, text.to_string()),
            None => {
                let text = files.read_source(&path).map_err(|error| unreadable(error, files, &path, written))?;
                self.imports.world.sources.add_decoded(path.display().to_string(), Some(path), text)
            }
        };
        self.imports.open.push((module.clone(), file));
        let checked = Checker::new(self.imports, file, &Scope::default(), Mode::Library).run();
        self.imports.open.pop();
        if checked.has_errors() {
            let error = Diagnostic::error(Code::Import, format!("`{}` has errors", written.text));
            checked.diagnostics.into_iter().for_each(|inner| self.report.add(inner));
            self.report.add(error.label(written.span, "imported here"));
        }
        let names = Rc::new(if library.is_some() { checked.names.into_built_in() } else { checked.names });
        self.blocks.extend(checked.blocks);
        self.imports.done.insert(module, (file, names.clone()));
        Ok((file, names))
    }

    fn refuse_cycle(&self, module: &Module) -> Result<()> {
        let open = &self.imports.open;
        if let Some(first) = open.iter().position(|(earlier, _)| earlier == module) {
            let cycle = open[first..].iter().chain([&open[first]]);
            let names: Vec<&str> =
                cycle.map(|(_, file)| self.imports.world.sources.file(*file).name.as_str()).collect();
            return Err(Diagnostic::error(Code::Import, format!("the imports form a cycle: {}", names.join(" → ")))
                .help("move what the files share into one that imports neither"));
        }
        if open.len() > MAX_IMPORT_DEPTH {
            let message = format!("imports are nested more than {MAX_IMPORT_DEPTH} deep");
            return Err(Diagnostic::error(Code::SourceTooLarge, message));
        }
        Ok(())
    }
}

fn library_file(name: &str, written: &Name) -> Result<(&'static str, &'static str)> {
    let name = name.strip_suffix(".idx").unwrap_or(name);
    LIBRARY.iter().find(|(known, _)| *known == name).copied().ok_or_else(|| {
        let known = LIBRARY.iter().map(|(known, _)| *known);
        let error = Diagnostic::error(Code::Import, format!("the library has no `{name}`"))
            .note(format!("it has {}", listing(known.clone(), "and")));
        match closest(name, known) {
            Some(near) => error.fix(written.span, format!("\"std/{near}\"")),
            None => error,
        }
    })
}

/// A file that can't be imported is an error in the program, not in the way idx was called.
fn unreadable(cause: Diagnostic, files: &dyn Files, path: &Path, written: &Name) -> Diagnostic {
    if cause.code != Some(Code::Unreadable) {
        return cause;
    }
    let error = Diagnostic::error(Code::Import, cause.message.clone());
    if files.exists(&path.with_added_extension("idx")) {
        return error.fix(written.span, format!("\"{}.idx\"", written.text));
    }
    if LIBRARY.iter().any(|(name, _)| *name == written.text) {
        return error.fix(written.span, format!("\"std/{}\"", written.text));
    }
    error.help("the path is relative to the importing file")
}
