//! What the server offers, and the requests that one analysis is enough to answer.

use super::analysis::Analysis;
use super::transport::{Refusal, Reply};
use super::workspace::Workspace;
use super::{completion, formatting, navigation, outline, problems};
use gen_lsp_types::TextDocumentSyncKind;
use lsp_server::ErrorCode;
use serde::Deserialize;
use serde_json::{Value, json};

pub fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::Full, "save": true },
        "hoverProvider": true,
        "inlayHintProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "completionProvider": { "triggerCharacters": ["[", "(", "."] },
        "semanticTokensProvider": {
            "legend": {
                "tokenTypes": outline::TOKEN_TYPES,
                "tokenModifiers": outline::TOKEN_MODIFIERS,
            },
            "full": true,
        },
    })
}

/// The parameter at a JSON pointer, such as `/textDocument/uri`.
pub fn parameter<'a, T: Deserialize<'a>>(params: &'a Value, path: &str) -> Result<T, Refusal> {
    T::deserialize(params.pointer(path).unwrap_or(&Value::Null))
        .map_err(|cause| Refusal(ErrorCode::InvalidParams, format!("in `{path}`: {cause}")))
}

pub fn cursor(analysis: &Analysis, params: &Value) -> Result<u32, Refusal> {
    Ok(analysis.offset(parameter(params, "/position")?))
}

pub type Handler = fn(&Workspace, &Analysis, &Value) -> Reply;

pub fn handler(method: &str) -> Option<Handler> {
    Some(match method.strip_prefix("textDocument/")? {
        "definition" => |_, analysis, params| Ok(json!(navigation::definition(analysis, cursor(analysis, params)?))),
        "references" => |workspace, analysis, params| {
            let with_declaration = params["context"]["includeDeclaration"] != false;
            let offset = cursor(analysis, params)?;
            Ok(json!(navigation::references(workspace, analysis, offset, with_declaration)))
        },
        "documentHighlight" => {
            |_, analysis, params| Ok(json!(navigation::highlights(analysis, cursor(analysis, params)?)))
        }
        "prepareRename" => |_, analysis, params| {
            let target = navigation::renamable(analysis, cursor(analysis, params)?)?;
            Ok(json!(analysis.range(target.span)))
        },
        "rename" => |workspace, analysis, params| {
            let new = parameter(params, "/newName")?;
            navigation::rename(workspace, analysis, cursor(analysis, params)?, new)
        },
        "completion" => |_, analysis, params| Ok(json!(completion::complete(analysis, cursor(analysis, params)?))),
        "codeAction" => |_, analysis, params| {
            let only: Option<Vec<&str>> = parameter(params, "/context/only")?;
            if only.is_some_and(|kinds| !kinds.contains(&"quickfix")) {
                return Ok(json!([]));
            }
            Ok(problems::code_actions(analysis, parameter(params, "/range")?))
        },
        "documentSymbol" => |_, analysis, _| Ok(outline::symbols(analysis)),
        "semanticTokens/full" => |_, analysis, _| Ok(outline::semantic_tokens(analysis)),
        "formatting" => |_, analysis, _| Ok(json!(formatting::edits(analysis))),
        _ => return None,
    })
}
