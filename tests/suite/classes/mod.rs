//! Classes: their declaration, counts, objects, formulas and conversions.

mod brute;
mod conversions;
mod declaration;
mod formulas;
mod objects;
mod samples;
mod tools;
