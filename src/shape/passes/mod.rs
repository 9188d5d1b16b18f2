//! Rewritings of rules that keep the counts. Each file says why its own is right, and what else it keeps.

pub mod composed;
pub mod constant_fields;
pub mod constant_heads;
pub mod differences;
pub mod excluded_point;
pub mod fewer_heads;
pub mod joined_rules;
pub mod nested;
pub mod origin;
pub mod plain;
pub mod prefix_sums;
pub mod ranges;
pub mod simplify;
pub mod skew;
pub mod stepping_heads;
pub mod unread_fields;
pub mod wedge;
