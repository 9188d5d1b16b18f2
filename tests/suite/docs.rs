//! The manual is true: its code blocks run, and its links lead somewhere.
//!
//! | Fence | The block |
//! |---|---|
//! | `idx` | is a script that runs with no error or warning |
//! | `idx,error=E201`, `idx,warning=W101` | is a script that gives that code |
//! | `repl` | has inputs after `idx> ` and `...> `, and their exact standard output |
//! | `console` | has shell lines after `$ `, and their exact output, standard error included |
//!
//! A block sees what the earlier blocks of its page declared. All run in a temporary copy of the programs in `lang/`.

use crate::program::{Folder, Ran, files_in, programs, repository};
use std::path::{Path, PathBuf};

const NOT_RUN: [&str; 14] =
    ["text", "sh", "json", "toml", "lua", "vim", "elisp", "rust", "python", "gp", "latex", "tex", "dot", "csv"];

fn pages() -> Vec<PathBuf> {
    let readme = Some(repository().join("README.md")).filter(|readme| readme.exists());
    readme
        .into_iter()
        .chain(files_in("docs", "md").iter().map(|(name, _)| repository().join("docs").join(name)))
        .collect()
}

struct Block<'a> {
    line: usize,
    fence: &'a str,
    lines: Vec<&'a str>,
}

/// A page's code blocks, and its other lines.
fn split(page: &str) -> (Vec<Block<'_>>, Vec<&str>) {
    let (mut blocks, mut prose, mut lines) = (Vec::new(), Vec::new(), page.lines().zip(1..));
    while let Some((text, line)) = lines.next() {
        let Some(fence) = text.trim_start().strip_prefix("```") else {
            prose.push(text);
            continue;
        };
        let indent = &text[..text.len() - text.trim_start().len()];
        let inside = lines.by_ref().map(|(text, _)| text.strip_prefix(indent).unwrap_or(text));
        blocks.push(Block { line, fence, lines: inside.take_while(|text| *text != "```").collect() });
    }
    (blocks, prose)
}

/// Runs the blocks of one page.
struct Reader {
    folder: Folder,
    /// Files that declare what the blocks so far have declared.
    earlier: Vec<String>,
}

impl Reader {
    fn run(&mut self, block: &Block) -> Result<(), String> {
        let file = format!("block-{}.idx", block.line);
        match block.fence.split_once('=').unwrap_or((block.fence, "")) {
            ("idx", "") => {
                clean(&self.script(block))?;
                self.folder.write(&file, block.lines.join("\n"));
                self.earlier.push(file);
                Ok(())
            }
            (fence @ ("idx,error" | "idx,warning"), code) => {
                let outcome = self.script(block);
                let first = outcome.codes().into_iter().find(|found| found[..1] == code[..1]);
                let is_right = first == Some(code) && (outcome.status == 0) == (fence == "idx,warning");
                if is_right {
                    Ok(())
                } else {
                    Err(format!("expected {code}, got\n{}{}", outcome.output, outcome.errors))
                }
            }
            ("repl", "") => self.transcript(block, file),
            ("console", "") => self.console(block),
            (fence, _) if NOT_RUN.contains(&fence) => Ok(()),
            (fence, _) => Err(format!("the fence `{fence}` is unknown")),
        }
    }

    fn arguments<'a>(&'a self, command: &'a str) -> Vec<&'a str> {
        std::iter::once(command).chain(self.earlier.iter().map(String::as_str)).collect()
    }

    fn script(&self, block: &Block) -> Ran {
        self.folder.idx(&[self.arguments("run").as_slice(), &["-e", &block.lines.join("\n")]].concat())
    }

    fn transcript(&mut self, block: &Block, file: String) -> Result<(), String> {
        let (mut input, mut expected) = (String::new(), String::new());
        for line in &block.lines {
            match line.strip_prefix("idx> ").or(line.strip_prefix("...>")) {
                Some(typed) => input.extend([typed, "\n"]),
                None => expected.extend([line, "\n"]),
            }
        }
        // The structure gives `:save` something to write, whatever the block declares.
        input += &format!("structure Saved = ()\n:save {file}\n");
        let outcome = self.folder.idx_with_input(&self.arguments("repl"), input);
        clean(&outcome)?;
        self.folder.write(&file, self.folder.text(&file).replace("structure Saved = ()", ""));
        self.earlier = vec![file];
        same(&expected, &outcome.output)
    }

    fn console(&self, block: &Block) -> Result<(), String> {
        if !block.lines.first().is_some_and(|line| line.starts_with("$ ")) {
            return Err("a console block starts with `$ `".into());
        }
        block.lines.chunk_by(|_, next| !next.starts_with("$ ")).try_for_each(|exchange| {
            let expected: String = exchange[1..].iter().flat_map(|line| [line, "\n"]).collect();
            same(&expected, &self.folder.shell(&format!("exec 2>&1; {}", &exchange[0][2..])).output)
        })
    }
}

fn clean(outcome: &Ran) -> Result<(), String> {
    if outcome.status == 0 && outcome.codes().is_empty() { Ok(()) } else { Err(outcome.errors.clone()) }
}

fn same(expected: &str, found: &str) -> Result<(), String> {
    if expected == found { Ok(()) } else { Err(format!("the page has\n{expected}but idx printed\n{found}")) }
}

fn faults_in_blocks(page: &str) -> Vec<String> {
    let mut reader = Reader { folder: Folder::with(programs()), earlier: Vec::new() };
    let fault = |block: &Block| reader.run(block).err().map(|fault| format!("{}: {fault}", block.line));
    split(page).0.iter().filter_map(fault).collect()
}

/// The name that GitHub gives to a heading's place.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_')).collect()
}

fn broken_links(path: &Path, page: &str) -> Vec<String> {
    let outside_code = split(page).1.into_iter().flat_map(|line| line.split('`').step_by(2));
    let targets = outside_code.flat_map(|text| text.split("](").skip(1)).filter_map(|rest| rest.split(')').next());
    let resolves = |target: &&str| {
        let (file, place) = target.split_once('#').unwrap_or((target, ""));
        let file = if file.is_empty() { path.to_path_buf() } else { path.with_file_name(file) };
        let has_place = |text: String| split(&text).1.iter().any(|line| line.starts_with('#') && anchor(line) == place);
        file.exists() && (place.is_empty() || std::fs::read_to_string(file).is_ok_and(has_place))
    };
    targets.filter(|target| !target.contains("://") && !resolves(target)).map(|target| format!(" {target}")).collect()
}

fn assert_no_page_has(faults: fn(&Path, &str) -> Vec<String>) {
    let of_page = |path: &PathBuf| -> String {
        let found = faults(path, &std::fs::read_to_string(path).unwrap());
        found.iter().map(|fault| format!("{}:{fault}\n", path.display())).collect()
    };
    let report: String = pages().iter().map(of_page).collect();
    assert!(report.is_empty(), "\n{report}");
}

#[test]
fn every_code_block_does_what_its_page_says() {
    assert_no_page_has(|_, page| faults_in_blocks(page));
}

#[test]
fn every_link_resolves() {
    assert_no_page_has(broken_links);
}

#[test]
fn an_untrue_page_is_caught() {
    let untrue = [
        "idx\nassert 1 == 2",
        "idx\ngrammar G { S -> eps; T -> eps }",
        "idx,error=E202\ncount Nothing",
        "idx,warning=W101\nassert 1 == 1",
        "repl\nidx> grammar G { S -> eps }; count G\n2",
        "console\n$ idx --version\nidx 0.0.0",
        "idk\nassert 1 == 1",
    ];
    assert_eq!(faults_in_blocks(&untrue.map(|block| format!("```{block}\n```\n")).concat()).len(), untrue.len());
    let links = "[a](errors.md#warnings) [b](errors.md#nowhere) [c](nothing.md) `G[1](x)`";
    assert_eq!(broken_links(&repository().join("docs/errors.md"), links), [" errors.md#nowhere", " nothing.md"]);
}
