//! Classes: their declaration, counts, objects, formulas and conversions.

mod declaration;
