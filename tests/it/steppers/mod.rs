//! From a tableau to a stepper.

mod catalogue;
mod declarations;
mod machine;
mod random;
