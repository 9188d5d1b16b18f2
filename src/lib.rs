mod algebra;
mod budget;
mod convert;
mod diagnostic;
mod ir;
mod prove;
mod render;
mod source;
