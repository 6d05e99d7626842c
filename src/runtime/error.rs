//! Why a text did not become a scheme.

use std::fmt;

use phistep_tableau::{Diagnostic, SourceFile};

/// A tableau that was refused. It displays each mistake with its file, line and column.
#[derive(Clone, PartialEq, Eq)]
pub struct TableauError {
    kind: TableauErrorKind,
    message: String,
}

/// The cause of a [`TableauError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TableauErrorKind {
    /// The file could not be read.
    Unreadable,
    /// The text is not a tableau that can be run.
    Invalid,
    /// The tableau does not have an order that its `#[order]` claims.
    FalseClaim,
}

impl TableauError {
    pub(super) fn new(kind: TableauErrorKind, message: String) -> Self {
        Self { kind, message }
    }

    pub(super) fn in_file(kind: TableauErrorKind, file: &SourceFile, mistakes: &[Diagnostic]) -> Self {
        let rendered: Vec<String> = mistakes.iter().map(|mistake| file.render(mistake)).collect();
        // Whoever prints an error puts their own word in front of it.
        Self::new(kind, rendered.join("\n").trim_start_matches("error: ").trim_end().to_owned())
    }

    /// The cause.
    pub fn kind(&self) -> TableauErrorKind {
        self.kind
    }
}

impl fmt::Display for TableauError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Keeps the lines of the message, which is what `main` and `unwrap` print.
impl fmt::Debug for TableauError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.kind, self.message)
    }
}

impl std::error::Error for TableauError {}
