//! From text or tokens to declarations. (Interface only: the parser follows.)
//!
//! Also to come, for files: `SourceFile::new(name, text)`, `SourceFile::from_bytes(name, &[u8])`,
//! `.parse() -> Parsed` (bare declarations, or the `tableau!` calls of Rust code), `.render(&Diagnostic) -> String`.
//! For display: `Tableau::{to_text, to_latex, to_source}() -> String`.
//! In `phistep-orders`: `prove(&Tableau) -> Checked` (orders only, for the macro) and
//! `examine(&Tableau) -> Checked` (with every condition), `Checked { report: Option<Report>, diagnostics }`.

use proc_macro2::TokenStream;

use crate::{Diagnostic, Parsed, Span};

/// Reads the declarations of a text. Spans are byte offsets.
pub fn parse(_text: &str) -> Parsed {
    todo!()
}

/// The tokens of a `tableau!` call, which spans refer to.
pub struct MacroInput;

impl MacroInput {
    /// Takes the tokens between the call's delimiters.
    pub fn new(_tokens: TokenStream) -> Self {
        todo!()
    }

    /// Reads the declarations.
    pub fn parse(&self) -> Parsed {
        todo!()
    }

    /// The original tokens of an attribute, a visibility or a name in a [`Header`](crate::Header).
    pub fn tokens(&self, _span: Span) -> TokenStream {
        todo!()
    }

    /// A `compile_error!` item that shows the diagnostic at its place.
    pub fn compile_error(&self, _diagnostic: &Diagnostic) -> TokenStream {
        todo!()
    }
}
