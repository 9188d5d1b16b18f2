//! Indices that are written out: after `start`, and in a call such as `G.N[index]`.

use super::formula::{Formulas, each};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Expr, Index, Symbol};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};

impl Formulas<'_> {
    /// A value of the structure inside that has `height` stacks.
    pub fn index(&mut self, written: &[ast::Expr], height: usize, span: Span) -> Option<Index<Expr>> {
        match height.checked_sub(1) {
            None => self.tuple(written, span).map(Index::Tuple),
            Some(level) => each(written, |atom| self.atom(atom, level)).map(Index::Stack),
        }
    }

    fn atom(&mut self, written: &ast::Expr, level: usize) -> Option<(Symbol, Index<Expr>)> {
        if let ExprKind::Indexed(symbol, inner) = &written.kind {
            // Under a symbol of the wrong stack, all that is inside would be wrong too.
            return Some((self.symbol(symbol, level)?, self.index(inner, level, written.span)?));
        }
        let symbol = self.symbol(written, level)?;
        let fields = self.shape.structure.fields.len();
        if level == 0 && fields == 0 {
            return Some((symbol, Index::Tuple(Vec::new())));
        }
        let name = &self.shape.structure.stacks[level][symbol as usize];
        let inner = if level == 0 { vec!["0"; fields].join(", ") } else { String::new() };
        let error = Diagnostic::error(Code::WrongFieldCount, format!("the atom `{name}` needs an index"))
            .label(written.span, "each atom is a symbol with an index in square brackets");
        self.report.refuse(error.fix(written.span, format!("{name}[{inner}]")))
    }

    /// The index where none is written: an empty stack, or each field from the parameter of its name.
    pub fn default_index(&mut self, span: Span) -> Option<Index<Expr>> {
        let structure = &self.shape.structure;
        if structure.height() > 0 {
            return Some(Index::Stack(Vec::new()));
        }
        let mut values = Vec::new();
        for (position, field) in structure.fields.iter().enumerate() {
            let in_place = self.variables.get(position).filter(|name| name.text == field.name).map(|_| position);
            let Some(parameter) = in_place.or_else(|| self.variables.iter().position(|name| name.text == field.name))
            else {
                let zeros = vec!["0"; structure.fields.len()].join(", ");
                let error = Diagnostic::error(Code::BadStart, format!("the field `{}` has no start value", field.name))
                    .label(span, "no index is given, and no parameter has that name")
                    .help(format!("give the index, as in `start S[{zeros}]`"));
                return self.report.refuse(error);
            };
            values.push(Expr::Var(parameter));
        }
        Some(Index::Tuple(values))
    }
}
