//! The `phistep` command.

fn main() {}
