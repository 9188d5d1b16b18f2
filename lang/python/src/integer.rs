//! Big integers cross as bytes: that takes linear time, and Python's limit on digits does not apply.

use idx::embedding;
use idx::num_bigint::{BigInt, BigUint, Sign};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt};

pub fn natural<'py>(py: Python<'py>, value: &BigUint) -> PyResult<Bound<'py, PyAny>> {
    if let Ok(small) = u64::try_from(value) {
        return Ok(PyInt::new(py, small).into_any());
    }
    let limbs = value.iter_u64_digits();
    let bytes = PyBytes::new_with(py, 8 * limbs.len(), |bytes| {
        bytes.chunks_exact_mut(8).zip(limbs).for_each(|(place, limb)| place.copy_from_slice(&limb.to_le_bytes()));
        Ok(())
    })?;
    py.get_type::<PyInt>().call_method1(intern!(py, "from_bytes"), (bytes, intern!(py, "little")))
}

pub fn signed<'py>(py: Python<'py>, value: &BigInt) -> PyResult<Bound<'py, PyAny>> {
    let size = natural(py, value.magnitude())?;
    if value.sign() == Sign::Minus { size.neg() } else { Ok(size) }
}

/// `str(value)`, for any size.
#[pyfunction]
pub fn decimal(value: &Bound<PyInt>) -> PyResult<String> {
    if let Ok(small) = value.extract::<i64>() {
        return Ok(small.to_string());
    }
    let bits: usize = value.call_method0("bit_length")?.extract()?;
    let bytes = value.abs()?.call_method1("to_bytes", (bits.div_ceil(8), "little"))?;
    let number = BigInt::from_bytes_le(if value.lt(0)? { Sign::Minus } else { Sign::Plus }, bytes.extract()?);
    Ok(value.py().detach(|| embedding::decimal(&number)))
}

/// `int(digits)`, for any size.
#[pyfunction]
pub fn parse<'py>(py: Python<'py>, digits: &str) -> PyResult<Bound<'py, PyAny>> {
    let size = embedding::parse(digits.trim_start_matches('-')).ok_or_else(|| PyValueError::new_err("not a number"))?;
    signed(py, &if digits.starts_with('-') { -size } else { size })
}
