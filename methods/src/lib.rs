//! The catalogue of exponential integrators of phistep.
