//! The number types of a state.

use crate::backend::{Backend, Compiled};
use crate::kernels::Lanes;
use num_complex::Complex64;

/// The type of a state's components: `f64` or [`Complex64`]. Sealed.
pub trait Scalar: Sealed {}

impl Scalar for f64 {}
impl Scalar for Complex64 {}

/// What the engines need of a number.
pub trait Sealed: nalgebra::ComplexField<RealField = f64> + Lanes + Default {
    const COMPLEX: bool;
    const ZERO: Self;
    const ONE: Self;

    fn to_complex(self) -> Complex64;

    /// Drops the imaginary part if the type has none.
    fn from_complex(z: Complex64) -> Self;

    fn backend() -> &'static dyn Backend<Self>;
}

impl Sealed for f64 {
    const COMPLEX: bool = false;
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    #[inline]
    fn to_complex(self) -> Complex64 {
        Complex64::new(self, 0.0)
    }

    #[inline]
    fn from_complex(z: Complex64) -> Self {
        z.re
    }

    #[inline(never)]
    fn backend() -> &'static dyn Backend<Self> {
        &Compiled
    }
}

impl Sealed for Complex64 {
    const COMPLEX: bool = true;
    const ZERO: Self = Complex64::new(0.0, 0.0);
    const ONE: Self = Complex64::new(1.0, 0.0);

    #[inline]
    fn to_complex(self) -> Complex64 {
        self
    }

    #[inline]
    fn from_complex(z: Complex64) -> Self {
        z
    }

    #[inline(never)]
    fn backend() -> &'static dyn Backend<Self> {
        &Compiled
    }
}
