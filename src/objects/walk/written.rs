//! The word and the drawing of the tree that a walker is at.

use super::{Step, Walker};
use crate::answer::tree::{Node, Tree};
use crate::diagnostic::Result;
use crate::objects::forest::{Part, ROOT};
use crate::objects::found::{DRAWN_ATOMS, FoundTree, choice_text};
use crate::objects::shares::{Labels, deal};
use num_traits::ToPrimitive;

impl Walker<'_> {
    /// Puts the labels into the word of a tree that is whole.
    pub(super) fn write_labels(&mut self) -> Result<()> {
        let forest = self.forest;
        if forest.labels.is_empty() {
            return Ok(());
        }
        let (mut steps, mut letters) = (self.steps.iter(), 0);
        let mut pending = vec![(Part::Vertex(ROOT), Labels::from_iter(1..=forest.labels.len() as u32))];
        while let Some((part, labels)) = pending.pop() {
            if !matches!(part, Part::Vertex(_)) {
                labels.iter().for_each(|label| self.word[letters] = forest.labels[*label as usize - 1]);
                letters += 1;
            } else if let Some(Step { choice, copy, .. }) = steps.next() {
                let (sizes, least) = forest.holders(*choice);
                let mut hands = deal(&labels, &sizes, least, copy / &forest.weight(*choice).factor, self.budget)?;
                let mut hand = |part: Part| hands.pop_if(|_| !matches!(part, Part::Letter(_))).unwrap_or_default();
                pending.extend(forest.parts_of(*choice).iter().rev().map(|&part| (part, hand(part))));
            }
        }
        Ok(())
    }

    /// What the node of the first step chose. The steps after it say which copy each repeating `for` took.
    fn chosen(&self, steps: &[Step]) -> String {
        let Some((hidden, (rule, values))) =
            steps.iter().enumerate().find_map(|(at, step)| Some((at, self.forest.rule(step.choice)?)))
        else {
            return String::new();
        };
        let mut values = values.to_vec();
        for (var, step) in (0..values.len()).filter(|&var| rule.only_repeats(var)).zip(&steps[..hidden]) {
            values[var] = values[var].wrapping_add_unsigned(step.copy.to_u64().unwrap_or(0));
        }
        choice_text(rule, &values, &steps[hidden].copy, &self.forest.weight(steps[hidden].choice).factor)
    }
}

impl FoundTree for Walker<'_> {
    fn length(&self) -> usize {
        self.word.len()
    }

    fn spelling(&self) -> Result<String> {
        let letters = self.word.iter().map(|&letter| self.forest.letter(letter));
        self.budget.spend(self.word.len() as u64)?;
        self.budget.reserve(letters.clone().map(str::len).sum())?;
        Ok(letters.collect())
    }

    fn drawing(&self) -> Result<Tree> {
        let (mut nodes, mut steps, mut letters) = (Vec::new(), &self.steps[..], self.word.iter());
        let mut pending = vec![(Part::Vertex(ROOT), 0)];
        while let Some((part, mut depth)) = pending.pop() {
            self.budget.tick()?;
            if !matches!(part, Part::Vertex(_)) {
                nodes.extend(letters.next().map(|&letter| Node::leaf(depth, self.forest.letter(letter))));
            } else if let [step, later @ ..] = steps {
                if let Some(label) = self.forest.label(step.vertex, DRAWN_ATOMS) {
                    nodes.push(Node { depth, label, terminal: false, chosen: self.chosen(steps) });
                    depth += 1;
                }
                let parts = self.forest.parts_of(step.choice);
                nodes.extend(parts.is_empty().then(|| Node::leaf(depth, "")));
                pending.extend(parts.iter().rev().map(|part| (*part, depth)));
                steps = later;
            }
        }
        Ok(Tree { nodes })
    }
}
