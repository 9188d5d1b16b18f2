//! Classes: their declaration, counts, objects, formulas and conversions.

mod brute;
mod declaration;
mod objects;
mod samples;
