//! Schemes read at run time.

mod error;
mod program;

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

pub use error::{TableauError, TableauErrorKind};
use phistep_core::__private::{Family, Layout, Slot, Step};
use phistep_core::{Error, Scheme};
use phistep_orders::{Outline, Report};
use phistep_tableau::plan::{Kind, Plan};
use phistep_tableau::{Diagnostic, Grouping, Rational, SourceFile, Tableau};
use program::Program;

/// A scheme read from text at run time, for trying a tableau without compiling it.
///
/// Its claims are proved as [`tableau!`](crate::tableau) proves them, and it executes the plan that the
/// macro would emit, with the same result. Clones share their data.
///
/// ```
/// use phistep::{Ode, RuntimeScheme, Solver};
///
/// let scheme = RuntimeScheme::parse("#[order(2)] struct Mid: RungeKutta { c = [0, 1/2]; b[2] = _; }")?;
/// assert_eq!((scheme.report().stiff_order(), scheme.calls()), (Some(2), 2));
///
/// let ode = Ode::new(|_t, u: &[f64], du: &mut [f64]| du[0] = 1.0 - u[0] * u[0]);
/// let solution = Solver::new(scheme).steps(100).solve(&ode, (0.0, 1.0), &[0.0])?;
/// assert!((solution.state()[0] - 1f64.tanh()).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct RuntimeScheme {
    proved: Arc<Proved>,
    stepper: Arc<Stepper>,
}

/// What does not depend on the grouping.
struct Proved {
    file: Arc<SourceFile>,
    tableau: Tableau,
    report: Report,
}

struct Stepper {
    grouping: Grouping,
    calls: usize,
    calls_with_estimate: Option<usize>,
    kind: Kind,
    /// All of the layout that borrows nothing.
    layout: Layout<'static>,
    nodes: Vec<f64>,
    dense: Option<Vec<(usize, f64, Slot)>>,
    fixed: Program,
    estimating: Option<Program>,
}

impl RuntimeScheme {
    /// Reads a text that declares one scheme, bare or in a `tableau!` call.
    ///
    /// # Errors
    ///
    /// If the macro would refuse the text, or it declares several schemes.
    pub fn parse(text: &str) -> Result<Self, TableauError> {
        Self::only(SourceFile::new("<text>", text))
    }

    /// Reads a `.tableau` or `.rs` file that declares one scheme.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse), and if the file cannot be read.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, TableauError> {
        Self::only(read_file(path.as_ref())?)
    }

    /// Reads every scheme of a `.tableau` or `.rs` file, in order.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or the macro would refuse any of its schemes.
    pub fn all_from_file(path: impl AsRef<Path>) -> Result<Vec<Self>, TableauError> {
        Self::all_in(read_file(path.as_ref())?)
    }

    /// For bindings: the same from a file's contents.
    #[doc(hidden)]
    pub fn all_from_bytes(name: &str, bytes: &[u8]) -> Result<Vec<Self>, TableauError> {
        Self::all_in(SourceFile::from_bytes(name, bytes))
    }

    fn all_in(file: SourceFile) -> Result<Vec<Self>, TableauError> {
        let file = Arc::new(file);
        tableaux(&file)?.into_iter().map(|tableau| Self::from_tableau(Arc::clone(&file), tableau)).collect()
    }

    fn only(file: SourceFile) -> Result<Self, TableauError> {
        let mut tableaux = tableaux(&file)?;
        if let Some(second) = tableaux.get(1) {
            let mistake = Diagnostic::new(second.header.name_span, "more than one scheme is declared")
                .help("keep one, or read them all with `RuntimeScheme::all_from_file`");
            return Err(TableauError::in_file(TableauErrorKind::Invalid, &file, &[mistake]));
        }
        Self::from_tableau(Arc::new(file), tableaux.remove(0))
    }

    /// For the `phistep` command, which has parsed the file already.
    #[doc(hidden)]
    pub fn from_tableau(file: Arc<SourceFile>, tableau: Tableau) -> Result<Self, TableauError> {
        let checked = phistep_orders::prove(&tableau);
        let report = match checked.report {
            Some(report) if checked.diagnostics.is_empty() => report,
            Some(_) => {
                return Err(TableauError::in_file(TableauErrorKind::FalseClaim, &file, &checked.diagnostics));
            }
            None => {
                return Err(TableauError::in_file(TableauErrorKind::Invalid, &file, &checked.diagnostics));
            }
        };
        let grouping = tableau.grouping;
        Self::planned(Arc::new(Proved { file, tableau, report }), grouping)
    }

    fn planned(proved: Arc<Proved>, grouping: Grouping) -> Result<Self, TableauError> {
        let plan = Plan::new(&proved.tableau, grouping)
            .map_err(|mistake| TableauError::in_file(TableauErrorKind::Invalid, &proved.file, &[mistake]))?;
        let dense = |(k, weight, slot): &(usize, Rational, _)| (*k, weight.to_f64(), program::slot(*slot));
        let outline @ Outline { past, uses_g, order, uneven_order, estimate_order, .. } =
            Outline::new(&proved.report, &plan);
        let stepper = Stepper {
            grouping,
            calls: plan.calls(),
            calls_with_estimate: outline.calls_with_estimate,
            kind: outline.kind,
            layout: Layout {
                name: "",
                family: Family::RungeKutta,
                past,
                uses_g,
                order,
                uneven_order,
                estimate_order,
                dense: None,
            },
            nodes: outline.nodes.iter().map(Rational::to_f64).collect(),
            dense: outline.dense.map(|terms| terms.iter().map(dense).collect()),
            fixed: Program::new(&plan.fixed, &plan.ratios),
            estimating: outline.estimating.map(|ops| Program::new(ops, &plan.ratios)),
        };
        Ok(Self { proved, stepper: Arc::new(stepper) })
    }

    /// The same scheme with another grouping of its terms into calls.
    ///
    /// # Errors
    ///
    /// If that grouping needs a weight outside the range of `f64`, or too much exact arithmetic.
    pub fn with_grouping(&self, grouping: Grouping) -> Result<Self, TableauError> {
        Self::planned(Arc::clone(&self.proved), grouping)
    }

    /// The name in the declaration.
    pub fn name(&self) -> &str {
        self.proved.tableau.name()
    }

    /// The scheme's orders, and the conditions behind them.
    pub fn report(&self) -> &Report {
        &self.proved.report
    }

    /// The engine calls of a fixed step.
    pub fn calls(&self) -> usize {
        self.stepper.calls
    }

    /// The engine calls of a step that estimates its error, or `None` if the scheme cannot.
    pub fn calls_with_estimate(&self) -> Option<usize> {
        self.stepper.calls_with_estimate
    }
}

/// Reads a file, but no more of it than the parser needs to see that it is too long.
#[doc(hidden)]
pub fn read_file(path: &Path) -> Result<SourceFile, TableauError> {
    use std::io::Read;

    let mut bytes = Vec::new();
    // UTF-16 takes up to two bytes for each of UTF-8's.
    let most = 2 * phistep_tableau::limits::FILE_BYTES as u64 + 8;
    match std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)) {
        Ok(_) => Ok(SourceFile::from_bytes(path.display().to_string(), &bytes)),
        Err(error) => Err(TableauError::new(
            TableauErrorKind::Unreadable,
            format!("cannot read {}: {error}", path.display()),
        )),
    }
}

/// At least one tableau.
fn tableaux(file: &SourceFile) -> Result<Vec<Tableau>, TableauError> {
    phistep_orders::complete(file.parse())
        .into_tableaux()
        .map_err(|mistakes| TableauError::in_file(TableauErrorKind::Invalid, file, &mistakes))
}

impl Scheme for RuntimeScheme {
    fn layout(&self) -> Layout<'_> {
        let Stepper { kind, layout, nodes, dense, .. } = &*self.stepper;
        let family = match kind {
            Kind::Peer => Family::Peer { nodes },
            Kind::Rosenbrock => Family::Rosenbrock,
            Kind::RungeKutta => Family::RungeKutta,
        };
        Layout { name: self.name(), family, dense: dense.as_deref(), ..*layout }
    }

    fn step(&self, step: &mut dyn Step, estimate: bool) -> Result<(), Error> {
        self.stepper.estimating.as_ref().filter(|_| estimate).unwrap_or(&self.stepper.fixed).run(step)
    }
}

impl FromStr for RuntimeScheme {
    type Err = TableauError;

    fn from_str(text: &str) -> Result<Self, TableauError> {
        Self::parse(text)
    }
}

impl fmt::Debug for RuntimeScheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("RuntimeScheme");
        fields.field("name", &self.name()).field("grouping", &self.stepper.grouping).finish_non_exhaustive()
    }
}
