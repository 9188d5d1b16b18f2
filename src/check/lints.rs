//! Warnings about a declaration that has no errors.

use super::report::Report;
use super::shape::Shape;
use crate::ir::Object;
use crate::syntax::ast;

pub fn check(_written: &ast::System, _shape: &Shape, _object: &Object, _report: &mut Report) {}
