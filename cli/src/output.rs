//! Everything that a command writes goes through here.

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};

use crate::failure::{Failure, Outcome};

/// For names and table heads.
pub const HEADING: Style = Style::new().bold();
/// For what went wrong.
pub const ERROR: Style = AnsiColor::Red.on_default().bold();

/// `text` in a style, which [`print`] drops unless it writes to a terminal.
pub fn styled(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Writes `text` and a newline to standard output. Unlike `println!`, it survives a closed pipe.
pub fn print(text: impl Display) -> Outcome {
    let mut stdout = anstream::stdout().lock();
    writeln!(stdout, "{text}").and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::unusable(format!("cannot write to standard output: {error}")),
    })
}

/// Prints texts with an empty line between them.
pub fn print_all(texts: impl IntoIterator<Item = String>) -> Outcome {
    let mut texts = texts.into_iter().enumerate();
    texts
        .try_for_each(|(n, text)| print(format_args!("{}{}", if n > 0 { "\n" } else { "" }, text.trim_end())))
}

/// Writes a whole file, or leaves what was there.
pub fn write_file(path: &Path, contents: &[u8]) -> Outcome {
    replace(path, contents)
        .map_err(|error| Failure::unusable(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device must not be replaced by a file.
        return fs::write(path, contents);
    }
    // Through a link, the file that it points to is the one to replace.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut partial = path.clone().into_os_string();
    partial.push(format!(".{}.partial", std::process::id()));
    let mut file = fs::File::create_new(&partial)?;
    let written = (file.write_all(contents))
        .and_then(|()| old.map_or(Ok(()), |old| file.set_permissions(old.permissions())))
        .and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&partial, &path)).inspect_err(|_| _ = fs::remove_file(&partial))
}
