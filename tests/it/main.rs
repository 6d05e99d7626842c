//! The integration tests, one module a topic.

mod convergence;
mod steppers;
