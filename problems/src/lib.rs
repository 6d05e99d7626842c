//! Stiff test problems from the literature on exponential integrators.
