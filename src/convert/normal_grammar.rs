use crate::{budget::Budget, diagnostic::*, ir::*};
pub fn normalize(_: &Grammar, _: &Budget) -> Result<Grammar> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
