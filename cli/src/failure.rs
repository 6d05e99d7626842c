//! Why a command stops early, and the exit status that says so.

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use crate::output::{ERROR, styled};

/// The result of a command.
pub type Outcome<T = ()> = Result<T, Failure>;

/// A command that did not do what was asked.
#[derive(Debug)]
pub enum Failure {
    /// A claim or a solve failed: status 1.
    Failed(String),
    /// The input cannot be used: status 2.
    Unusable(String),
    /// Nobody reads the output any more: status 0, and no message.
    ClosedPipe,
}

impl Failure {
    /// Status 1. The message gets the prefix `error: ` unless it has it.
    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    /// Status 2. The message gets the prefix `error: ` unless it has it.
    pub fn unusable(message: impl Display) -> Self {
        Self::Unusable(message.to_string())
    }

    /// Status 2 for a name that is not among `known`, with the nearest one, or else all of them.
    pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let help = match phistep_tableau::nearest(name, known.iter().copied()) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("choose from {}", known.join(", ")),
        };
        Self::unusable(format!("there is no {kind} `{name}`\nhelp: {help}"))
    }

    /// Prints the message and gives the exit status.
    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::Failed(message) => (1, message),
            Self::Unusable(message) => (2, message),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        let mut stderr = anstream::stderr().lock();
        for (number, line) in message.trim_end().lines().enumerate() {
            // If stderr is closed too, the status is all that can be said.
            let _ = match line.strip_prefix("error: ").or((number == 0).then_some(line)) {
                Some(rest) => writeln!(stderr, "{} {rest}", styled(ERROR, "error:")),
                None => writeln!(stderr, "{line}"),
            };
        }
        ExitCode::from(status)
    }
}
