use crate::{budget::Budget, diagnostic::*, ir::*};
pub fn counting_grammar(_: &Transducer, _: &Budget) -> Result<Grammar> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
pub fn acceptance_grammar(_: &Transducer, _: &Budget) -> Result<Grammar> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
