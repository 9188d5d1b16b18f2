//! The copies and the letters of an alternative. They wait until its children have trees, so that a fault in
//! one that has none is no error.

use super::{Attempt, Explorer};
use crate::diagnostic::Result;
use crate::ir::Item;
use crate::objects::forest::{Part, Weight};

impl Explorer<'_> {
    #[inline]
    pub(super) fn weigh(&mut self, attempt: u32) -> Result<()> {
        let Attempt { owner, cursor, vars, ref parts, ref mut weight, .. } = self.attempts[attempt as usize];
        // One that leads to a hidden vertex has its weight already.
        if *weight != 0 {
            return Ok(());
        }
        let (node, code) = (self.vertices[owner as usize].node, self.machine.current(cursor));
        let vars = &self.vars[vars as usize - code.words()..vars as usize];
        if let Some([factor, shares]) = self.machine.copies(&self.store, node, code, vars, &mut self.pascal)? {
            *weight = self.weights.len() as u32;
            self.weights.push(Weight { copies: shares * &factor, ..Weight::of(factor) });
        }
        for (item, part) in code.rule.items.iter().zip(&mut self.parts[parts.start as usize..]) {
            if let Item::Template(template) = item {
                let letter = self.machine.spell(&self.store, node, code.rule, template, vars)?;
                *part = Part::Letter(self.letters.insert_full(letter.into()).0 as u32);
            }
        }
        Ok(())
    }
}
