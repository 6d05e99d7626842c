//! The benchmark behind docs/performance.md. Start it with `bench/run`.

mod heap;
mod page;
mod parts;
mod race;
mod support;

use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, Subcommand, ValueEnum};

use crate::race::{Case, Contender, Race, Setting, report};
use crate::support::Result;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Section {
    /// phistep against the fastest peer of each class
    Solvers,
    /// The same on the problems that are never used for tuning
    HeldOut,
    /// Leja against Krylov
    Engines,
    /// The three groupings against each other
    Groupings,
    /// One long action against SciPy, and the products as the stiffness grows
    Action,
    /// The Python package against SciPy's stiff solvers
    Python,
    /// The cost of an iteration and of a sparse product
    Kernels,
    /// EtdRk4 against rkstiff, and generated against hand-written steppers
    Steppers,
    /// An adaptive step against an equal one, on a diagonal A
    Adaptive,
    /// Two threads and peak memory on a million unknowns
    Scale,
    /// The macro's time in a debug build
    Macro,
}

/// Measures phistep and rewrites the tables and plots of docs/performance.md.
#[derive(Parser)]
#[command(name = "bench/run", args_conflicts_with_subcommands = true)]
struct Options {
    #[command(subcommand)]
    mode: Option<Mode>,
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// The seconds that any solve may take, however far behind it is
    #[arg(long, global = true, default_value_t = 0.5, value_parser = seconds)]
    cap: f64,
    /// Print the tables, and leave docs/ as it is
    #[arg(long)]
    dry_run: bool,
}

#[derive(Subcommand)]
enum Mode {
    /// Race on some classes or problems, print ratios and work, and leave docs/ as it is
    Quick {
        /// Classes or problems. A held-out problem runs only if it is named
        #[arg(required = true)]
        names: Vec<String>,
        /// Take the peers' curves from the last run that measured them
        #[arg(long)]
        reuse: bool,
        /// Run this in place of the defaults and the class's list, as in "jacobian Exprb64 leja" or
        /// "defaults". It may be repeated
        #[arg(long = "setting", short)]
        settings: Vec<Setting>,
    },
    /// Solve for a parent process
    #[command(hide = true)]
    Worker { problem: String, contender: Contender },
    /// Tell a parent process how much of a worker's heap is in huge pages
    #[command(hide = true)]
    HugePages,
}

fn seconds(text: &str) -> Result<f64> {
    const DAY: f64 = 86_400.0;
    let seconds = text.parse()?;
    if (0.0..=DAY).contains(&seconds) {
        Ok(seconds)
    } else {
        Err(format!("it must be from 0 to {DAY}").into())
    }
}

fn run(options: &Options) -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    match &options.mode {
        None => write_page(options),
        Some(Mode::Quick { names, reuse, settings }) => {
            report::quick::run(&mut Race::new(options.cap, *reuse), names, settings)
        }
        Some(Mode::Worker { problem, contender }) => race::serve(Case::find(problem)?, *contender),
        Some(Mode::HugePages) => {
            match heap::huge_share() {
                Some(share) => println!("{:.0}% of a solver's heap", 100.0 * share),
                None => println!("unknown"),
            }
            Ok(())
        }
    }
}

fn write_page(options: &Options) -> Result<()> {
    let (page, mut race) = (page::Page::new(!options.dry_run), Race::new(options.cap, false));
    let sections = if options.sections.is_empty() { Section::value_variants() } else { &options.sections };
    for section in sections {
        let start = Instant::now();
        match section {
            Section::Solvers => report::classes::named(&mut race, &page),
            Section::HeldOut => report::classes::held_out(&mut race, &page),
            Section::Engines => report::variants::engines(&mut race, &page),
            Section::Groupings => report::variants::groupings(&mut race, &page),
            Section::Action => parts::action::run(&page),
            Section::Python => parts::python::run(&page),
            Section::Kernels => parts::kernels::run(&page),
            Section::Steppers => parts::steppers::run(&page),
            Section::Adaptive => parts::adaptive::run(&page),
            Section::Scale => parts::scale::run(&page),
            Section::Macro => parts::expansion::run(&page),
        }?;
        eprintln!("{section:?} took {:.0} s", start.elapsed().as_secs_f64());
    }
    Ok(())
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
