//! The editor packages, in real Vim and Neovim and in VS Code's own tokeniser.
//! The tokeniser comes from `npm ci` in `lang/editors/vscode`.

use crate::program::{Folder, examples};
use std::process::Command;

const EDITORS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/lang/editors");
const WRONG: &str = "# 😀\ngrammar Σ over Nat {\n  σ -> \"😀\" σ[dek]\n}\n";
const KEYWORDS: &str = "\
transducer K over (from: nat) {
  start start
  start if from > 0 -> \"#\" count[pop]  # run
  count -> start
}
count K(1) mod 5
";

/// Opens a file in an editor that has only our package, and gives what the script writes to `out`.
fn edit(editor: &[&str], text: &str, script: &str) -> String {
    let vimrc = format!(
        "set nocompatible encoding=utf-8\nlet &runtimepath = '{EDITORS}/vim,' . $VIMRUNTIME\n\
         let g:idx_command = '{}'\nfiletype plugin indent on\nsyntax on\n",
        env!("CARGO_BIN_EXE_idx")
    );
    let folder = Folder::with([("my file.idx", text), ("vimrc", &vimrc), ("script.vim", script), ("out", "")]);
    let mut command = Command::new(editor[0]);
    command.args(&editor[1..]).args([
        "-n",
        "-i",
        "NONE",
        "-u",
        "vimrc",
        "my file.idx",
        "-S",
        "script.vim",
        "-c",
        "qa!",
    ]);
    let ran = folder.run(command.env("XDG_CACHE_HOME", folder.path("")).env("XDG_STATE_HOME", folder.path("")), b"");
    assert_eq!(ran.status, 0, "{}{}", ran.output, ran.errors);
    String::from_utf8(folder.read("out")).unwrap()
}

const NEOVIM: &[&str] = &["nvim", "--headless"];
const VIM: &[&str] = &["vim", "-e", "-s"];

#[test]
fn neovim_receives_a_diagnostic_and_loses_it_after_an_edit() {
    let script = r#"
lua << END
local function wait(wanted)
  vim.wait(60000, function() return #vim.diagnostic.get(0, { severity = 1 }) == wanted end)
  return vim.diagnostic.get(0, { severity = 1 })
end
local found = wait(1)[1]
local text = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col)
vim.cmd('%s/dek/n - 1/')
vim.fn.writefile({ found.code, text, found.message:match('[^\n]*'), tostring(#wait(0)) }, 'out')
END
"#;
    assert_eq!(edit(NEOVIM, WRONG, script), "E201\ndek\nunknown name `dek`\n0\n");
}

#[test]
fn make_jumps_to_the_error() {
    let script =
        "silent make\ncall writefile([&filetype, getqflist()[0].type, bufname(), getline('.')[col('.') - 1:]], 'out')";
    for editor in [VIM, NEOVIM] {
        assert_eq!(edit(editor, WRONG, script), "idx\ne\nmy file.idx\ndek]\n", "{editor:?}");
    }
}

#[test]
fn vim_colours_a_word_by_its_place_and_indents() {
    let script = r#"
let s:Group = {at -> synIDattr(synID(at[0], at[1], 1), 'name')}
let s:places = [[1, 1], [1, 14], [1, 26], [2, 3], [2, 9], [3, 3], [3, 12], [3, 25], [3, 28], [3, 34], [3, 42], [6, 1], [6, 12]]
call writefile([join(map(s:places, 's:Group(v:val)'))], 'out')
call append(4, '| count')
%left
silent normal! gg=G
call writefile(getline(4, 7), 'out', 'a')
"#;
    let groups = "idxDeclaration idxOption idxType idxDirective idxBlock idxBlock idxBlock idxString idxBlock \
        idxStackWord idxComment idxCommand idxOption";
    for editor in [VIM, NEOVIM] {
        let lines = "  count -> start\n         | count\n}\ncount K(1) mod 5\n";
        assert_eq!(edit(editor, KEYWORDS, script), format!("{groups}\n{lines}"), "{editor:?}");
    }
}

const REPEATED: &str = "grammar G {\nS -> A{1,4} B? count\nA -> B{2}\n| count\n}\n";

#[test]
fn a_count_of_copies_does_not_end_a_block() {
    let script = r#"
call writefile([join(map([8, 14, 16], {_, column -> synIDattr(synID(2, column, 1), 'name')}))], 'out')
silent normal! gg=G
call writefile(getline(3, 5), 'out', 'a')
"#;
    for editor in [VIM, NEOVIM] {
        let expected = "idxCopies idxOperator idxBlock\n  A -> B{2}\n     | count\n}\n";
        assert_eq!(edit(editor, REPEATED, script), expected, "{editor:?}");
    }
    let tokens = tokenise(REPEATED);
    let scope = |word: &str| tokens.iter().rfind(|(token, _)| token == word).map(|(_, scope)| scope.as_str());
    let expected = ["keyword.operator.copies.idx", "keyword.operator.idx", "variable.other.idx"];
    assert_eq!(["{1,4}", "?", "count"].map(scope), expected.map(Some));
}

const CLASS: &str = "labelled class C {\nT = least Z * Set(T, card <= 2) + card\n}\ncount class(1)\n";

#[test]
fn the_words_of_a_class_are_coloured_in_their_places() {
    let script = r#"
let s:places = [[1, 1], [1, 10], [2, 5], [2, 15], [2, 22], [2, 35], [4, 7]]
call writefile([join(map(s:places, {_, at -> synIDattr(synID(at[0], at[1], 1), 'name')}), ',')], 'out')
"#;
    for editor in [VIM, NEOVIM] {
        let expected = "idxDeclaration,idxDeclaration,idxStackWord,idxConstruction,idxCard,idxBlock,\n";
        assert_eq!(edit(editor, CLASS, script), expected, "{editor:?}");
    }
    let tokens = tokenise(CLASS);
    let scopes = |word: &str| {
        let found = tokens.iter().filter(|(token, _)| token == word);
        found.map(|(_, scope)| scope.split('.').next().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let expected = ["storage", "entity", "keyword", "support", "keyword variable", "variable"];
    assert_eq!(["labelled class", "C", "least", "Set", "card", "class"].map(scopes), expected);
}

/// Each token with its innermost scope.
fn tokenise(text: &str) -> Vec<(String, String)> {
    let folder = Folder::with([("unused", ""); 0]);
    let ran = folder.run(Command::new("node").arg(format!("{EDITORS}/vscode/tokenise.mjs")), text.as_bytes());
    serde_json::from_str(&ran.output).unwrap_or_else(|_| panic!("{}", ran.errors))
}

#[test]
fn the_textmate_grammar_knows_every_token_of_the_examples() {
    for (name, text) in examples() {
        // The last statement is a command only if every block and quote before it was closed.
        let tokens = tokenise(&format!("{text}\ncount"));
        assert_eq!(tokens.last().unwrap().1, "keyword.control.command.idx", "{name}");
        for (token, scope) in &tokens {
            let is_plain = scope == "source.idx" && !token.chars().all(|character| "{}, ".contains(character));
            assert!(!is_plain && !scope.starts_with("invalid"), "{name}: `{token}` is {scope}");
        }
        let is_declaration = |line: &&str| {
            ["structure ", "grammar ", "transducer ", "recurrence ", "let ", "class ", "labelled "]
                .iter()
                .any(|word| line.starts_with(word))
        };
        let declared = tokens.iter().filter(|(_, scope)| scope == "entity.name.type.idx");
        assert_eq!(declared.count(), text.lines().filter(is_declaration).count(), "{name}");
    }
}

#[test]
fn the_textmate_grammar_colours_a_word_by_its_place() {
    let tokens = tokenise(KEYWORDS);
    let scopes = |word: &str| {
        let found = tokens.iter().filter(|(token, _)| token == word);
        found.map(|(_, scope)| scope.split('.').next().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(scopes("start"), "keyword entity entity variable");
    assert_eq!(scopes("count"), "variable entity keyword");
    assert_eq!(scopes("from"), "variable variable");
    assert_eq!([scopes("#"), scopes("# run"), scopes("mod")], ["string", "comment", "keyword"]);
}
