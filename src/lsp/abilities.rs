//! What the editor has said that it can do. It is sent nothing more.

use serde_json::Value;

#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub markdown: bool,
    pub nested_symbols: bool,
    pub action_literals: bool,
    pub applies_edits: bool,
    pub prepares_rename: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
}

impl Abilities {
    pub fn new(capabilities: &Value) -> Abilities {
        let (text, workspace) = (&capabilities["textDocument"], &capabilities["workspace"]);
        let formats = text["hover"]["contentFormat"].as_array();
        Abilities {
            markdown: formats.is_some_and(|formats| formats.iter().any(|format| format == "markdown")),
            nested_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            action_literals: text["codeAction"]["codeActionLiteralSupport"].is_object(),
            applies_edits: workspace["applyEdit"] == true,
            prepares_rename: text["rename"]["prepareSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
        }
    }
}
