use crate::{budget::Budget, diagnostic::*, ir::*};
pub fn grammar(_: &Grammar, _: &Budget) -> Result<Grammar> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
pub fn transducer(_: &Transducer, _: &Budget) -> Result<Transducer> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
