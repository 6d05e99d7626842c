//! The engines on their own, against references that share no code with them.

mod cases;
mod matrices;
mod operators;
mod phi;
mod property;
mod reference;
