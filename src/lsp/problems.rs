//! Diagnostics in the protocol's form, and their fixes as code actions.

use super::analysis::Analysis;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::source::Span;
use gen_lsp_types::{DiagnosticSeverity, DiagnosticTag, Range, TextEdit};
use serde_json::{Value, json};

/// A command that failed when it was run, with its span.
pub type Failure = (Span, Diagnostic);

fn own(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    let all = analysis.checked.diagnostics.iter();
    all.filter(|found| found.span().is_none_or(|span| span.file == analysis.file))
}

pub fn diagnostics(analysis: &Analysis, failures: &[Failure]) -> Vec<Value> {
    let checked = own(analysis).map(|found| checked(analysis, found));
    // The fault may lie in a rule, but it is the command that the user expects to see marked.
    let run = failures.iter().map(|(command, failure)| {
        let inside = failure.span().filter(|span| command.contains(*span));
        convert(analysis, failure, inside.unwrap_or(*command), &[])
    });
    checked.chain(run).collect()
}

fn checked(analysis: &Analysis, diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.span().unwrap_or(Span::new(analysis.file, 0, 0));
    convert(analysis, diagnostic, place, &imported_errors(analysis, place))
}

/// The errors of the files that the `import` of this path was the first to read.
fn imported_errors(analysis: &Analysis, path: Span) -> Vec<&Diagnostic> {
    let imported = &analysis.checked.imported;
    let Ok(at) = imported.binary_search_by_key(&path, |(span, _)| *span) else { return Vec::new() };
    // Files are numbered as they are read.
    let first = imported[at].1;
    let next = imported[at..].iter().map(|(_, file)| *file).find(|file| *file > first);
    let is_inside = |span: Span| span.file >= first && next.is_none_or(|next| span.file < next);
    analysis.checked.diagnostics.iter().filter(|found| found.span().is_some_and(is_inside)).collect()
}

fn convert(analysis: &Analysis, diagnostic: &Diagnostic, place: Span, causes: &[&Diagnostic]) -> Value {
    let (here, elsewhere): (Vec<_>, Vec<_>) = diagnostic.labels.iter().partition(|label| label.span == place);
    let mut lines = vec![diagnostic.message.clone()];
    let labels = here.iter().map(|label| label.message.clone());
    lines.extend(labels.filter(|label| !diagnostic.message.contains(label)));
    lines.extend(causes.first().map(|cause| format!("note: the first is: {}", cause.message)));
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));

    let labels = elsewhere.iter().map(|label| (label.span, &label.message));
    let causes = causes.iter().filter_map(|cause| Some((cause.span()?, &cause.message)));
    let related = labels
        .chain(causes)
        .filter_map(|(span, message)| Some(json!({ "location": analysis.location(span)?, "message": message })));
    let is_needless = matches!(diagnostic.code, Some(Code::Unused | Code::Unreachable));
    let mut converted = json!({
        "range": analysis.range(place),
        "severity": match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::Error,
            Severity::Warning => DiagnosticSeverity::Warning,
            Severity::Note => DiagnosticSeverity::Information,
        },
        "source": "idx",
        "message": lines.join("\n"),
        "relatedInformation": related.collect::<Vec<_>>(),
        "tags": Vec::from_iter(is_needless.then_some(DiagnosticTag::Unnecessary)),
    });
    if let Some(code) = diagnostic.code {
        converted["code"] = code.as_str().into();
    }
    converted
}

/// The fixes of the diagnostics on these lines.
pub fn code_actions(analysis: &Analysis, asked: Range) -> Vec<Value> {
    let action = |diagnostic: &Diagnostic| {
        let fix = diagnostic.fix.as_ref().filter(|fix| fix.span.file == analysis.file)?;
        let marked = analysis.range(diagnostic.span()?);
        if marked.end.line < asked.start.line || asked.end.line < marked.start.line {
            return None;
        }
        let (old, new) = (analysis.sources.text(fix.span), fix.replacement.trim());
        let title = match (old.trim(), new) {
            (_, "") if !fix.replacement.is_empty() => "Replace with plain white space".to_string(),
            (_, "") if old.contains(char::is_alphanumeric) => format!("Remove `{}`", old.trim()),
            (_, "") => "Remove it".to_string(),
            ("", _) => format!("Insert `{new}`"),
            _ => format!("Replace with `{new}`"),
        };
        let edit = TextEdit::new(analysis.range(fix.span), fix.replacement.clone());
        Some(json!({
            "title": title,
            "kind": "quickfix",
            "isPreferred": true,
            "diagnostics": [checked(analysis, diagnostic)],
            "edit": { "changes": { &analysis.uri: [edit] } },
        }))
    };
    own(analysis).filter_map(action).collect()
}
