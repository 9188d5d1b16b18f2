//! `asymptotics … by`.

use super::{LIBRARY, with_library};
use crate::support::error_code;
use serde_json::Value;

fn limit(program: &str) -> Value {
    serde_json::from_str(&with_library(&format!("{program} as json"))).unwrap()
}
