//! Classes: their declaration, counts, objects, formulas and conversions.

mod brute;
mod conversions;
mod declaration;
mod formulas;
mod integrals;
mod objects;
mod proofs;
mod samples;
mod tools;
