//! The tableau language of phistep: exact φ-algebra, parser and call plans.
//!
//! This crate serves phistep's own crates. Applications use it through `phistep`.

pub mod budget;
mod diagnostic;
mod draft;
mod file;
pub mod limits;
mod model;
mod number;
mod ops;
mod phi;
pub mod plan;
pub mod print;
pub mod quadrature;
mod read;
mod real_roots;
mod resolve;
mod roots;
mod rows;
mod syntax;

pub use diagnostic::{Diagnostic, Span, nearest};
#[doc(hidden)]
pub use draft::{Draft, Sketch};
pub use file::SourceFile;
pub use model::{
    Attribute, Claim, Claims, Coefficients, Declaration, Family, Grouping, Header, OneStep, Param, Parsed,
    Peer, Place, Table, Tableau,
};
pub use number::{Number, Pole, Product, Rational};
pub use phi::{Basis, Phi};
pub use read::parse;
#[doc(hidden)]
pub use real_roots::{Root, real_roots};
#[doc(hidden)]
pub use rows::{Recipe, any_steps, constant_steps};
pub use syntax::{MacroInput, fraction};
