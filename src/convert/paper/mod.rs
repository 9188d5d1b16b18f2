use crate::{budget::Budget, diagnostic::*, ir::*};
pub fn normalize(_: &Transducer, _: &Budget) -> Result<Transducer> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
pub fn stage(_: u8, _: &std::sync::Arc<Transducer>, _: &Budget) -> Result<Object> { Err(Diagnostic::error(Code::NotConvertible, "not written yet")) }
/// Warnings about a freshly converted object.
pub fn warnings(_: &Object, _: &Budget) -> Vec<Diagnostic> { Vec::new() }
