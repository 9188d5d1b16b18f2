use crate::{budget::Budget, diagnostic::*, ir::*};
pub fn to_transducer(_: &Grammar, _: &Budget) -> Result<Transducer> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
pub fn t1(_: &Grammar, _: &Budget) -> Result<Transducer> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
