use crate::{budget::Budget, diagnostic::*, ir::*};
pub fn to_grammar(_: &Recurrence, _: &Budget) -> Result<Grammar> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
pub fn from_grammar(_: &Grammar, _: &Budget) -> Result<Recurrence> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
pub fn simplify(_: &Recurrence, _: &Budget) -> Result<Recurrence> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
