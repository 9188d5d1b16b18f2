//! Index structures: a tuple of integer fields inside any number of stacks.

use super::{BinaryOp, Comparison, Expr, Field, Guard, Level, Operation, Step};

#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Predicate(Guard),
    Operation(Operation),
}

/// A named predicate or operation. Rules hold its expansion; printing puts the name back.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: String,
    /// The number of stacks of the structure that declared it.
    pub height: usize,
    pub meaning: Meaning,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Structure {
    pub fields: Vec<Field>,
    /// The alphabet of each level, innermost first.
    pub stacks: Vec<Vec<String>>,
    pub members: Vec<Member>,
}

impl Structure {
    /// The prelude's `Nat`.
    pub fn nat() -> Structure {
        let zero = Guard::Compare(Comparison::Eq, Expr::Field(0), Expr::Const(0));
        let lowered = Expr::binary(BinaryOp::Max, Expr::Field(0).plus(-1), Expr::Const(0));
        let member = |name: &str, meaning| Member { name: name.into(), height: 0, meaning };
        Structure {
            fields: vec![Field { name: "n".into(), natural: true, meaning: None }],
            stacks: Vec::new(),
            members: vec![
                member("zero", Meaning::Predicate(zero)),
                member("dec", Meaning::Operation(Step::Assign(vec![(0, lowered)]).into())),
            ],
        }
    }

    /// The number of stacks.
    pub fn height(&self) -> usize {
        self.stacks.len()
    }

    /// The order that users give to a level: 1 for the outermost.
    pub fn order(&self, level: Level) -> usize {
        self.height() - level
    }

    /// A stack over this structure.
    pub fn stacked(mut self, alphabet: Vec<String>) -> Structure {
        self.stacks.push(alphabet);
        self
    }

    /// The structure inside this one that has at most `height` stacks.
    pub fn inner(&self, height: usize) -> Structure {
        Structure {
            fields: self.fields.clone(),
            stacks: self.stacks.iter().take(height).cloned().collect(),
            members: self.members.iter().filter(|member| member.height <= height).cloned().collect(),
        }
    }

    /// Adds a scratch field, named after `hint` but like nothing else here, and gives its position.
    /// Operations leave it alone, since they list only the fields that they change.
    pub fn add_field(&mut self, hint: &str, natural: bool) -> usize {
        let mut name = hint.to_string();
        while self.uses_name(&name) {
            name.push('\'');
        }
        self.fields.push(Field { name, natural, meaning: None });
        self.fields.len() - 1
    }

    /// Whether a field, predicate or operation has this name.
    pub fn uses_name(&self, name: &str) -> bool {
        self.fields.iter().any(|field| field.name == name) || self.members.iter().any(|member| member.name == name)
    }
}
