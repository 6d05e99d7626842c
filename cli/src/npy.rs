//! NumPy's `.npy` format, version 1.0.

use phistep_problems::Field;

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The data start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;

/// A flat array of `float64` or `complex128`.
pub fn encode(field: &Field) -> Vec<u8> {
    match field {
        Field::Real(values) => array("<f8", values.len(), values.iter().copied()),
        Field::Complex(values) => array("<c16", values.len(), values.iter().flat_map(|z| [z.re, z.im])),
    }
}

fn array(dtype: &str, len: usize, numbers: impl Iterator<Item = f64>) -> Vec<u8> {
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({len},), }}");
    let prefix = MAGIC.len() + size_of::<u16>();
    let width = (prefix + header.len() + 1).next_multiple_of(ALIGNMENT) - prefix - 1;
    let header = format!("{header:width$}\n");
    let mut bytes = [MAGIC, &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat();
    bytes.extend(numbers.flat_map(f64::to_le_bytes));
    bytes
}
