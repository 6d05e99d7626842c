//! The integration tests, one module a topic.

mod control;
mod convergence;
mod distributed;
mod events;
mod modes;
mod output;
mod steppers;
