//! The commands that show the objects behind a count.

use super::numbers::Table;
use super::reply::Reply;
use crate::check::program::{Argument, Command, Format, Verb};
use crate::count::{self, call_text};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::Object;
use crate::number::integer::brief;
use crate::objects::{Audience, DeadEnd, Page, Rank, Subject, Walker, fresh_seed};
use crate::render::picture;
use crate::render::tree::Tree;
use num_traits::Zero;
use serde_json::{Value, json};

const DEFAULT_LIMIT: u64 = 100;

/// With `upto`, finding out whether there is any tree at all may take this many steps.
const EMPTINESS_STEPS: u64 = 1_000_000;

/// About what a node of a drawn tree takes, in text, in JSON or in a picture.
const BYTES_PER_LINE: usize = 150;
const BYTES_PER_HELD_NODE: usize = 800;

pub fn answer(object: &Object, command: &Command, reply: &mut Reply) -> Result<()> {
    let Object::Grammar(grammar) = object else {
        return Err(Diagnostic::error(Code::WrongKind, format!("`{}` is not a grammar", object.name())));
    };
    let arguments = &command.call.point();
    count::check_hypotheses(object, arguments, reply.budget)?;
    let subject = Subject { grammar, arguments, budget: reply.budget };
    let mut gallery = Gallery { subject, command, reply, shown: 0, entries: Vec::new(), drawings: Vec::new() };
    match command.verb {
        Verb::Lengths => gallery.lengths(),
        Verb::Empty => gallery.empty(),
        Verb::Sample => gallery.sample(),
        Verb::Parse => gallery.parse(),
        Verb::Ambiguous => gallery.ambiguous(),
        _ => gallery.list(),
    }
}

/// Prints trees as they come, or holds them for a format that needs them all.
struct Gallery<'a, 'r> {
    subject: Subject<'a>,
    command: &'a Command,
    reply: &'a mut Reply<'r>,
    shown: u64,
    entries: Vec<Value>,
    drawings: Vec<Tree>,
}

impl Audience for Gallery<'_, '_> {
    fn tree(&mut self, tree: &Walker, rank: Option<&Rank>) -> Result<()> {
        self.shown += 1;
        match (self.reply.format, self.command.verb) {
            (Format::Json, _) => self.hold(tree, rank),
            (Format::Text, Verb::Words | Verb::Sample) => self.print_word(tree),
            (Format::Text | Format::Tree, _) => self.print_tree(tree, rank),
            _ => {
                let drawing = self.drawing(tree, BYTES_PER_HELD_NODE)?;
                self.drawings.push(drawing);
                Ok(())
            }
        }
    }

    fn note(&mut self, note: Diagnostic) {
        self.reply.note(&note);
    }
}

impl Gallery<'_, '_> {
    fn call(&self) -> String {
        call_text(&self.command.call.definition.name, self.subject.arguments)
    }

    fn upto(&self) -> Option<u32> {
        self.command.options.upto.map(|upto| upto as u32)
    }

    fn page(&self) -> Page {
        Page::new(&self.command.options.from, self.command.options.limit.unwrap_or(DEFAULT_LIMIT))
    }

    fn is_text(&self) -> bool {
        matches!(self.reply.format, Format::Text | Format::Tree)
    }

    fn lengths(&mut self) -> Result<()> {
        let (subject, upto, modulus) = (self.subject, self.upto().unwrap_or(0), self.command.options.modulus.as_ref());
        let arguments = &[Argument { low: 0, high: upto.into(), is_range: true }];
        let table = Table { name: &self.call(), parameters: &["length".to_string()], arguments, modulus };
        table.print(self.reply, |sink| subject.lengths(upto, modulus, sink))
    }

    fn empty(&mut self) -> Result<()> {
        let is_empty = self.subject.is_empty()?;
        if self.is_text() { self.reply.line(&is_empty.to_string()) } else { self.json(json!({ "empty": is_empty })) }
    }

    fn list(&mut self) -> Result<()> {
        let (subject, mut page) = (self.subject, self.page());
        subject.list(self.upto(), &mut page, self)?;
        let has_none = page.shown == 0 && !page.is_cut && page.skip == self.command.options.from;
        if !has_none {
            return self.close_page(&page, json!({}));
        }
        let trial = Subject { budget: &subject.budget.trial(EMPTINESS_STEPS), ..subject };
        let remark = match self.upto() {
            Some(upto) if !trial.is_empty().unwrap_or(false) => {
                format!("no word of at most {}", plural(upto as usize, "letter"))
            }
            _ if self.command.verb == Verb::Words => "no tree; `trees` shows why".to_string(),
            _ => return self.explain(&subject.dead_end()?),
        };
        self.note(Diagnostic::remark(format!("`{}` has {remark}", self.call())));
        self.close(json!({ "cut": false }))
    }

    fn explain(&mut self, dead_end: &DeadEnd) -> Result<()> {
        if self.is_text() {
            return self.reply.line(&format!("no tree\n{}", explanation(dead_end)));
        } else if self.reply.format != Format::Json {
            return Err(self.no_tree(dead_end));
        }
        let rules: Vec<Value> =
            dead_end.rules.iter().map(|(rule, reason)| json!({ "rule": rule, "reason": reason })).collect();
        self.close(json!({ "cut": false, "dead_end": { "node": dead_end.node, "rules": rules } }))
    }

    fn no_tree(&self, dead_end: &DeadEnd) -> Diagnostic {
        Diagnostic::error(Code::NoTree, format!("`{}` has no tree", self.call())).note(explanation(dead_end))
    }

    fn sample(&mut self) -> Result<()> {
        let (subject, options) = (self.subject, &self.command.options);
        let seed = options.seed.clone().unwrap_or_else(fresh_seed);
        let outcome = subject.sample(&seed, options.limit.unwrap_or(1), self);
        if options.seed.is_none() && self.shown > 0 {
            self.note(Diagnostic::remark(format!("drawn with `seed {seed}`")));
        }
        if !outcome? {
            return Err(self.no_tree(&subject.dead_end()?));
        }
        self.close(json!({ "seed": seed.to_string() }))
    }

    fn parse(&mut self) -> Result<()> {
        let (subject, text) = (self.subject, self.command.text.as_deref().unwrap_or_default());
        let (parse, mut page) = (subject.parse(text)?, self.page());
        let count = parse.count().text();
        if self.is_text() {
            self.reply.number(&count)?;
            self.reply.write("\n")?;
        }
        parse.list(&mut page, self)?;
        self.close_page(&page, json!({ "text": text, "count": count }))
    }

    fn ambiguous(&mut self) -> Result<()> {
        let subject = self.subject;
        subject.find_ambiguity(self.upto(), self)?;
        if self.shown == 0 && self.is_text() {
            return self.reply.line("no ambiguous word");
        }
        self.close(json!({ "ambiguous": self.shown > 0 }))
    }

    fn print_word(&mut self, tree: &Walker) -> Result<()> {
        let word = tree.spelling()?;
        self.reply.line(if word.is_empty() { "ε" } else { &word })
    }

    fn print_tree(&mut self, tree: &Walker, rank: Option<&Rank>) -> Result<()> {
        if self.shown == 1 && self.command.verb == Verb::Ambiguous {
            self.print_word(tree)?;
        }
        if self.shown > 1 || matches!(self.command.verb, Verb::Ambiguous | Verb::Parse) {
            self.reply.write("\n")?;
        }
        if let Some(Rank { value, by_length }) = rank {
            self.reply.write("rank ")?;
            self.reply.number(&value.to_string())?;
            self.reply.line(if *by_length { " by length" } else { "" })?;
        }
        let drawing = self.drawing(tree, BYTES_PER_LINE)?;
        self.reply.write(&drawing.text())
    }

    /// The tree, once it is sure that there is room to put it out.
    fn drawing(&self, tree: &Walker, bytes_per_node: usize) -> Result<Tree> {
        let drawing = tree.drawing()?;
        let held: usize = self.drawings.first().map_or(0, |first| first.nodes.len() * self.drawings.len());
        self.subject.budget.reserve((held + drawing.nodes.len()) * bytes_per_node)?;
        Ok(drawing)
    }

    fn hold(&mut self, tree: &Walker, rank: Option<&Rank>) -> Result<()> {
        let mut entry = json!({
            "rank": rank.map(|rank| rank.value.to_string()),
            "by_length": rank.map(|rank| rank.by_length),
            "word": tree.spelling()?,
            "length": tree.word().len().to_string(),
        });
        if self.command.verb != Verb::Words {
            let nodes = self.drawing(tree, BYTES_PER_HELD_NODE)?.nodes.into_iter();
            entry["nodes"] = nodes
                .map(|node| json!({ "depth": node.depth, "label": node.label, "terminal": node.terminal }))
                .collect();
        }
        self.entries.push(entry);
        Ok(())
    }

    fn close_page(&mut self, page: &Page, mut fields: Value) -> Result<()> {
        let from = &self.command.options.from;
        if page.is_cut {
            let next = from + page.shown;
            let onward = if next.bits() <= 128 { format!("`from {next}`") } else { "a greater `from`".to_string() };
            let remark =
                Diagnostic::remark(format!("the listing is cut after {}", plural(page.shown as usize, "tree")));
            self.note(remark.help(format!("{onward} goes on, and `limit` shows more")));
        } else if page.shown == 0 && !from.is_zero() {
            let all = brief(&(from - &page.skip).into());
            self.note(Diagnostic::remark(format!("`from` skips every tree: their number is {all}")));
        }
        fields["cut"] = page.is_cut.into();
        self.close(fields)
    }

    /// Puts out the trees that were held. In JSON they follow these fields.
    fn close(&mut self, mut fields: Value) -> Result<()> {
        if self.reply.format == Format::Json {
            fields["trees"] = std::mem::take(&mut self.entries).into();
            return self.json(fields);
        }
        let Some(medium) = super::show::medium(self.reply.format) else { return Ok(()) };
        if self.drawings.is_empty() {
            return Err(Diagnostic::error(Code::NoTree, "there is no tree to draw").help("`as text` shows the answer"));
        }
        self.reply.write(&picture::trees(&self.drawings, medium))
    }

    fn json(&mut self, fields: Value) -> Result<()> {
        let mut object = json!({ "object": self.command.call.definition.name, "arguments": self.subject.arguments });
        if let (Some(object), Value::Object(fields)) = (object.as_object_mut(), fields) {
            object.extend(fields);
        }
        self.reply.json(object)
    }
}

fn explanation(dead_end: &DeadEnd) -> String {
    let rules = dead_end.rules.iter().map(|(rule, reason)| format!("\n  {rule}: {reason}"));
    let rules = if dead_end.rules.is_empty() { "\n  it has no rule".to_string() } else { rules.collect() };
    format!("first dead end: {}{rules}", dead_end.path)
}
