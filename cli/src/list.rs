//! `phistep list`: the catalogue's schemes and the test problems.

use phistep::__private::Family;
use phistep::methods::{self, Method};
use phistep::{RuntimeScheme, Scheme};
use phistep_problems::CATALOGUE;
use serde_json::json;

use crate::failure::Outcome;
use crate::output;
use crate::table::{self, optional};

const EXAMPLES: &str = "\
Examples:
  phistep list
  phistep list schemes --json";

const KEY: &str = "\
Stiff, classical (for peer schemes: smooth) and embedded stiff orders; engine calls of a fixed step, and
of one that estimates its error. A scheme without the latter needs --steps.";

/// List the schemes, with their orders and calls, and the test problems
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// List only these
    #[arg(ignore_case = true)]
    what: Option<What>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    Schemes,
    Problems,
}

pub fn run(args: &Args) -> Outcome {
    let mut parts = Vec::new();
    if args.what != Some(What::Problems) {
        parts.push(schemes(args.json)?);
    }
    if args.what != Some(What::Schemes) {
        parts.push(problems(args.json));
    }
    output::print(parts.join(if args.json { "\n" } else { "\n\n" }))
}

fn family(method: &Method) -> &'static str {
    match method.layout().family {
        Family::Rosenbrock => "Rosenbrock",
        Family::RungeKutta => "RungeKutta",
        Family::Peer { .. } => "Peer",
    }
}

fn schemes(json: bool) -> Outcome<String> {
    let (mut lines, mut rows) = (Vec::new(), Vec::new());
    for method in methods::all() {
        let scheme = RuntimeScheme::parse(method.source())?;
        let orders = scheme.report();
        lines.push(
            json!({
                "kind": "scheme",
                "name": method.name(),
                "aliases": method.aliases(),
                "family": family(method),
                "stiff_order": orders.stiff_order(),
                "classical_order": orders.classical_order(),
                "smooth_order": orders.smooth_order(),
                "embedded_stiff_order": orders.embedded_stiff_order(),
                "calls": method.calls(),
                "calls_with_estimate": method.calls_with_estimate(),
            })
            .to_string(),
        );
        rows.push([
            method.name().to_owned(),
            family(method).to_owned(),
            optional(orders.stiff_order()),
            optional(orders.classical_order().or(orders.smooth_order())),
            optional(orders.embedded_stiff_order()),
            method.calls().to_string(),
            optional(method.calls_with_estimate()),
            method.aliases().join(", "),
        ]);
    }
    let heads = ["scheme", "family", "stiff", "classical", "embedded", "calls", "adaptive", "alias"];
    Ok(if json { lines.join("\n") } else { table::render(heads, &[0, 1, 7], &rows) + "\n\n" + KEY })
}

fn problems(json: bool) -> String {
    let entries = CATALOGUE.iter().map(|entry| (entry.name(), entry.size(), entry.description()));
    if json {
        let line = |(name, size, description): (&str, usize, &str)| {
            json!({ "kind": "problem", "name": name, "size": size, "description": description }).to_string()
        };
        return entries.map(line).collect::<Vec<_>>().join("\n");
    }
    let rows: Vec<_> =
        entries.map(|(name, size, text)| [name.into(), size.to_string(), text.into()]).collect();
    table::render(["problem", "size", "description"], &[0, 2], &rows)
}
