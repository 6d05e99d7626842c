//! The time that `tableau!` adds to a debug build.

use std::fs;
use std::process::Command;

use phistep::methods::{self, Method};

use crate::page::{Goal, Page, Targets};
use crate::support::{Result, output, repository, scratch, timed};

/// Checks a crate of tableaux under Cargo's default profile, in which the macro is not optimised.
pub fn run(page: &Page) -> Result<()> {
    let folder = scratch("expansion")?;
    let manifest = format!(
        "[workspace]\n[package]\nname = 'expansion'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n\
         [dependencies]\nphistep = {{ path = '{}' }}\n",
        repository("").display()
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::copy(repository("bench/Cargo.lock"), folder.join("Cargo.lock"))?;
    let check = |schemes: &[Method]| -> Result<f64> {
        let sources: String =
            schemes.iter().map(|scheme| format!("phistep::tableau! {{ {} }}\n", scheme.source())).collect();
        let mut best = f64::INFINITY;
        for _ in 0..3 {
            fs::write(folder.join("lib.rs"), format!("#![allow(dead_code)]\nuse phistep as _;\n{sources}"))?;
            let mut cargo = Command::new("cargo");
            cargo.args(["check", "--quiet"]).current_dir(&folder).env("CARGO_INCREMENTAL", "0");
            let (seconds, result) = timed(|| output(&mut cargo));
            result?;
            best = best.min(seconds);
        }
        Ok(best)
    };
    let empty = check(&[])?;
    let largest = check(&[methods::find("ExpRk6s16").ok_or("ExpRk6s16 is not in the catalogue")?])?;
    let all = check(methods::all())?;

    let mut targets = Targets::new();
    let from = |seconds: f64| format!("`cargo check` takes {seconds:.2} s, and {empty:.2} s without");
    targets.row("Seconds to prove and expand ExpRk6s16", largest - empty, Goal::AtMost(1.0), &from(largest));
    targets.row(
        &format!("The same for all {} schemes", methods::all().len()),
        all - empty,
        Goal::AtMost(3.0),
        &from(all),
    );
    page.fill("macro", targets)
}
