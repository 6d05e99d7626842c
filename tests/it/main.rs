//! The integration tests, one module a topic.

mod convergence;
mod steppers;
mod control;
mod distributed;
mod events;
mod modes;
mod output;
