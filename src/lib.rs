//! Exponential integrators from tableaux.
