//! `phistep conditions`: the stiff order conditions themselves.

use clap::ValueEnum;
use phistep_orders::{MAX_LISTED_ORDER, conditions_latex, conditions_text};
use phistep_tableau::Family;

use crate::failure::{Failure, Outcome};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  phistep conditions RungeKutta 4
  phistep conditions Rosenbrock 6 --format latex > conditions.tex";

/// Print the stiff order conditions of a family
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Rosenbrock, RungeKutta or Peer
    family: String,
    /// The highest order
    order: u32,
    /// The form of the output
    #[arg(long, value_enum, ignore_case = true, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Text
    Text,
    /// A LaTeX document
    Latex,
}

pub fn run(args: &Args) -> Outcome {
    let families = [Family::Rosenbrock, Family::RungeKutta, Family::Peer];
    let names = families.map(|family| family.to_string());
    let typed = args.family.replace(['-', '_', '–', ' '], "");
    let position = (names.iter().position(|name| name.eq_ignore_ascii_case(&typed)))
        .ok_or_else(|| Failure::unknown("family", &args.family, names.iter().map(String::as_str)))?;
    let listing = match args.format {
        Format::Text => conditions_text(families[position], args.order),
        Format::Latex => conditions_latex(families[position], args.order),
    };
    let too_high = || {
        Failure::unusable(format!("conditions are listed up to order {MAX_LISTED_ORDER}, not {}", args.order))
    };
    output::print_all([listing.ok_or_else(too_high)?])
}
