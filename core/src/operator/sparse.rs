//! Sparse matrices, repacked for fast products.

use super::{Operator, Storage};
use crate::kernels::{self, Base, DONE};
use crate::{Error, Number, Scalar};
use nalgebra_sparse::{CscMatrix, CsrMatrix};
use smallvec::SmallVec;

/// More diagonals than this are stored by rows; a 27-point stencil still fits.
const MAX_DIAGONALS: usize = 32;

/// A square sparse matrix, packed for fast products.
///
/// Solves and actions pack a `CsrMatrix` or `CscMatrix` themselves. Use this type to pack one just
/// once, or for products in your own right-hand side. Finite-difference matrices are stored by
/// diagonals, and others by rows with 32-bit indices.
#[derive(Clone, Debug, Default)]
pub struct SparseMatrix<T = f64> {
    dim: usize,
    hermitian: bool,
    by_diagonals: bool,
    /// By diagonals: column minus row for each, ascending.
    offsets: Vec<isize>,
    /// By rows: where each begins in `columns` and `values`.
    starts: Vec<usize>,
    columns: Vec<u32>,
    /// By diagonals, the entry of row i on diagonal d is at d · dim + i.
    values: Vec<T>,
}

/// Visits the entries that are not zero; each row's come in ascending columns.
fn entries<T: Number>(storage: &Storage<'_, T>, mut visit: impl FnMut(usize, usize, T)) {
    let (pattern, values, by_rows) = match storage {
        Storage::Csr(a) => (a.pattern(), a.values(), true),
        Storage::Csc(a) => (a.pattern(), a.values(), false),
        _ => return,
    };
    for (major, lane) in pattern.major_offsets().windows(2).enumerate() {
        let lane = lane[0]..lane[1];
        for (&minor, &value) in pattern.minor_indices()[lane.clone()].iter().zip(&values[lane]) {
            let (row, column) = if by_rows { (major, minor) } else { (minor, major) };
            if value != T::ZERO {
                visit(row, column, value);
            }
        }
    }
}

impl<T: Scalar> SparseMatrix<T> {
    fn from_storage(storage: &Storage<'_, T>) -> Result<Self, Error> {
        let mut matrix = Self::default();
        T::backend().pack(&mut matrix, storage)?;
        Ok(matrix)
    }
}

impl<T: Number> SparseMatrix<T> {
    /// Takes the entries of `storage`, in the memory already held.
    pub(crate) fn pack(&mut self, storage: &Storage<'_, T>) -> Result<(), Error> {
        let (n, columns) = storage.shape().unwrap_or_default();
        if n != columns || u32::try_from(n).is_err() {
            let reason = format!("it is {n} × {columns}, but must be square with fewer than 2³² rows");
            return Err(Error::invalid("operator", reason));
        }
        self.dim = n;
        self.offsets.clear();
        let mut count = 0;
        entries(storage, |row, column, _| {
            count += 1;
            let offset = column as isize - row as isize;
            if self.offsets.len() <= MAX_DIAGONALS && !self.offsets.contains(&offset) {
                self.offsets.push(offset);
            }
        });
        self.offsets.sort_unstable();
        // A padded entry costs under half of an indexed one. Diagonals far from the main one are
        // short, and only their own length is ever read.
        let read: usize = self.offsets.iter().map(|offset| n - offset.unsigned_abs()).sum();
        self.by_diagonals =
            self.offsets.len() <= MAX_DIAGONALS && read <= 2 * count && self.offsets.len() * n <= 4 * count;
        self.values.clear();
        if self.by_diagonals {
            self.values.resize(self.offsets.len() * n, T::ZERO);
            entries(storage, |row, column, value| {
                let d = self.offsets.partition_point(|&offset| offset < column as isize - row as isize);
                self.values[d * n + row] = value;
            });
        } else {
            self.pack_rows(storage, count);
        }
        let mut hermitian = true;
        entries(storage, |row, column, value| {
            hermitian = hermitian && self.get(column, row) == value.conjugate()
        });
        self.hermitian = hermitian;
        Ok(())
    }

    fn pack_rows(&mut self, storage: &Storage<'_, T>, count: usize) {
        self.values.resize(count, T::ZERO);
        self.columns.resize(count, 0);
        self.starts.clear();
        self.starts.resize(self.dim + 2, 0);
        // A counting sort, with starts[row + 1] as the cursor of each row.
        entries(storage, |row, _, _| self.starts[row + 2] += 1);
        for row in 2..self.starts.len() {
            self.starts[row] += self.starts[row - 1];
        }
        entries(storage, |row, column, value| {
            let at = &mut self.starts[row + 1];
            (self.columns[*at], self.values[*at]) = (column as u32, value);
            *at += 1;
        });
    }

    fn get(&self, row: usize, column: usize) -> T {
        let at = if self.by_diagonals {
            self.offsets.binary_search(&(column as isize - row as isize)).map(|d| d * self.dim + row)
        } else {
            let start = self.starts[row];
            self.columns[start..self.starts[row + 1]].binary_search(&(column as u32)).map(|at| start + at)
        };
        at.map_or(T::ZERO, |at| self.values[at])
    }

    pub(crate) fn multiply(&self, x: &[T], y: &mut [T]) {
        assert!(x.len() == self.dim && y.len() == self.dim, "the vectors do not fit the matrix");
        kernels::sweep(self.dim, [y], |rows, [y]| {
            if self.by_diagonals {
                self.multiply_diagonals(rows.start, x, y);
            } else {
                for (y, row) in y.iter_mut().zip(self.starts[rows.start..].windows(2)) {
                    let row = self.columns[row[0]..row[1]].iter().zip(&self.values[row[0]..row[1]]);
                    *y = row.fold(T::ZERO, |sum, (&j, &a)| sum + a * x[j as usize]);
                }
            }
            DONE
        });
    }

    /// The rows from `first` on, in runs that the same diagonals cross.
    fn multiply_diagonals(&self, first: usize, x: &[T], y: &mut [T]) {
        let (n, last) = (self.dim, first + y.len());
        let mut start = first;
        while start < last {
            let mut end = if self.offsets.len() > 5 { last.min(start + 1024) } else { last };
            let mut terms = SmallVec::<[_; MAX_DIAGONALS]>::new();
            for (d, &offset) in self.offsets.iter().enumerate() {
                let rows = (-offset).max(0) as usize..n - offset.max(0) as usize;
                if start < rows.start {
                    end = end.min(rows.start);
                } else if start < rows.end {
                    end = end.min(rows.end);
                    terms.push([&self.values[d * n + start..], &x[start.wrapping_add_signed(offset)..]]);
                }
            }
            kernels::hadamard_serial(&mut y[start - first..end - first], Base::Zero, &terms);
            start = end;
        }
    }
}

impl<T: Scalar> TryFrom<&CsrMatrix<T>> for SparseMatrix<T> {
    type Error = Error;

    /// Fails if the matrix is not square.
    fn try_from(matrix: &CsrMatrix<T>) -> Result<Self, Error> {
        Self::from_storage(&Storage::Csr(matrix))
    }
}

impl<T: Scalar> TryFrom<&CscMatrix<T>> for SparseMatrix<T> {
    type Error = Error;

    /// Fails if the matrix is not square.
    fn try_from(matrix: &CscMatrix<T>) -> Result<Self, Error> {
        Self::from_storage(&Storage::Csc(matrix))
    }
}

impl<T: Scalar> Operator<T> for SparseMatrix<T> {
    fn matvec(&self, x: &[T], y: &mut [T]) {
        T::backend().apply_sparse(self, x, y);
    }

    fn dim(&self) -> Option<usize> {
        Some(self.dim)
    }

    fn is_hermitian(&self) -> bool {
        self.hermitian
    }
}
