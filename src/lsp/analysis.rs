//! One version of one document, checked. Every feature reads from this.

use super::position::{self, Positions};
use super::uri;
use super::workspace::Workspace;
use crate::check::{self, Checked, Entry, Mode, Occurrence, Scope, World};
use crate::diagnostic::Result;
use crate::files::Files;
use crate::source::{FileId, SourceFile, Sources, Span};
use crate::syntax::decode::check_size;
use crate::syntax::tokens::{self, Piece};
use crate::syntax::words::normal_name;
use gen_lsp_types::{Position, Range};
use indexmap::IndexMap;
use serde_json::{Value, json};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub struct Analysis {
    pub uri: String,
    pub sources: Sources,
    pub file: FileId,
    pub checked: Checked,
    prelude: Scope,
    /// Every file that an import looked for, found or not, in canonical form.
    pub dependencies: Vec<PathBuf>,
    /// The document and its imports, each with its URI. The built-in texts have none.
    files: IndexMap<FileId, (String, Positions)>,
    pieces: OnceLock<Vec<Piece>>,
    /// Filled by `names`, when they are first asked for.
    pub(super) occurrences: OnceLock<Vec<Occurrence>>,
}

struct Recorder<'a> {
    workspace: &'a Workspace,
    paths: RefCell<Vec<PathBuf>>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> Result<String> {
        self.paths.borrow_mut().push(uri::canonical(path));
        self.workspace.read(path)
    }
}

impl Analysis {
    pub fn new(uri: &str, text: String, workspace: &Workspace) -> Analysis {
        let mut sources = Sources::default();
        let prelude = check::prelude(&mut sources);
        let path = uri::to_path(uri);
        let name = path.as_ref().map_or(uri.to_string(), |path| path.display().to_string());
        let too_large = check_size(text.len(), &name).err();
        let file = sources.add(name, path, if too_large.is_some() { String::new() } else { text });
        let files = Recorder { workspace, paths: RefCell::default() };
        let world = World { sources: &mut sources, files: &files, prelude: &prelude };
        let mut checked = check::check(world, file, &Scope::default(), Mode::Script);
        checked.diagnostics.extend(too_large);

        let locate = |id: FileId| {
            let source = sources.file(id);
            let uri = if id == file { uri.into() } else { workspace.uri_of(source.path.as_ref()?) };
            Some((id, (uri, Positions::new(source.clone()))))
        };
        Analysis {
            uri: uri.to_string(),
            dependencies: files.paths.into_inner(),
            files: sources.ids().filter_map(locate).collect(),
            sources,
            file,
            checked,
            prelude,
            pieces: OnceLock::new(),
            occurrences: OnceLock::new(),
        }
    }

    pub fn source(&self) -> &SourceFile {
        self.sources.file(self.file)
    }

    /// The name that is written at a span.
    pub fn name(&self, span: Span) -> String {
        normal_name(self.sources.text(span))
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.checked.names.get(name).or_else(|| self.prelude.get(name))
    }

    /// The top-level names, the document's own first.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Entry)> {
        self.checked.names.iter().chain(self.prelude.iter())
    }

    pub fn pieces(&self) -> &[Piece] {
        self.pieces.get_or_init(|| tokens::pieces(&self.source().text, self.file))
    }

    pub fn offset(&self, position: Position) -> u32 {
        position::offset(self.source(), position)
    }

    /// Of a span in the document itself.
    pub fn range(&self, span: Span) -> Range {
        self.files[&self.file].1.range(span)
    }

    pub fn uris(&self) -> impl Iterator<Item = &str> {
        self.files.values().map(|(uri, _)| uri.as_str())
    }

    pub fn uri_of(&self, file: FileId) -> Option<&str> {
        self.files.get(&file).map(|(uri, _)| uri.as_str())
    }

    /// `None` in a built-in text, which an editor can't open.
    pub fn location(&self, span: Span) -> Option<Value> {
        let (uri, positions) = self.files.get(&span.file)?;
        Some(json!({ "uri": uri, "range": positions.range(span) }))
    }
}
