use crate::{budget::Budget, diagnostic::*, ir::*};
pub fn unambiguous(_: &Grammar, _: &Budget) -> Result<Grammar> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
