//! The time that each solver takes to reach an error.

mod case;
mod contender;
mod curve;
pub mod tables;

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, thread};

use phistep::methods::Method;

pub use case::Case;
pub use contender::{Contender, serve_sweep};
use curve::Point;

use crate::support::{Result, scratch};

/// The errors at which solvers are compared.
const ERRORS: [f64; 3] = [1e-4, 1e-6, 1e-8];

/// A capped peer is stopped in a solve that takes this many times as long as CVODE takes to reach
/// the smallest error, or `--cap` seconds if that is more.
const CAP: f64 = 1.2;

/// One setting's solves, and the time at which it was stopped, if it was.
#[derive(Clone, Default)]
struct Sweep {
    points: Vec<Point>,
    stopped_at: Option<f64>,
}

impl Sweep {
    fn to_text(&self) -> String {
        let stop = self.stopped_at.map(|seconds| format!("stopped {seconds}"));
        self.points.iter().map(|point| point.to_line()).chain(stop).collect::<Vec<_>>().join("\n")
    }

    fn from_text(text: &str) -> Self {
        let stopped_at = text.lines().find_map(|line| line.strip_prefix("stopped ")?.parse().ok());
        Self { points: text.lines().filter_map(Point::from_line).collect(), stopped_at }
    }
}

/// Runs each sweep at most once.
pub struct Race {
    scheme: Method,
    cases: Vec<&'static str>,
    /// The contenders to time; all, if empty.
    chosen: Vec<String>,
    least_cap: f64,
    sweeps: HashMap<(&'static str, &'static str), Sweep>,
}

impl Race {
    pub fn new(scheme: Method, problems: &[String], solvers: &[String], least_cap: f64) -> Self {
        let cases =
            Case::NAMES.into_iter().filter(|name| problems.is_empty() || problems.iter().any(|p| p == name));
        Self { scheme, cases: cases.collect(), chosen: solvers.to_vec(), least_cap, sweeps: HashMap::new() }
    }

    /// The sweep of each of a contender's settings.
    fn sweeps(&mut self, case: &'static str, contender: Contender) -> Result<Vec<Sweep>> {
        let settings = contender.settings.iter().filter(|_| contender.applies_to(case));
        settings.map(|setting| self.sweep(case, contender, setting)).collect()
    }

    /// The best of a contender's settings at an error.
    fn reach(&mut self, case: &'static str, contender: Contender, error: f64) -> Result<Option<Point>> {
        let sweeps = self.sweeps(case, contender)?;
        let points = sweeps.iter().filter_map(|sweep| curve::reach(&sweep.points, error));
        Ok(points.min_by(|a, b| a.seconds.total_cmp(&b.seconds)))
    }

    fn sweep(&mut self, case: &'static str, contender: Contender, setting: &'static str) -> Result<Sweep> {
        if let Some(sweep) = self.sweeps.get(&(case, setting)) {
            return Ok(sweep.clone());
        }
        let path = scratch("sweeps")?.join(format!("{case}.{setting}"));
        let sweep = if self.chosen.is_empty() || self.chosen.iter().any(|name| name == contender.name) {
            let baseline =
                if contender.capped { self.reach(case, Contender::CVODE, ERRORS[2])? } else { None };
            // One sparse factorisation in three dimensions outlasts any cap.
            let factor =
                if contender.name == Contender::BDF.name && case == "combustion" { 0.2 } else { CAP };
            let cap = baseline.map_or(self.least_cap, |point| self.least_cap.max(factor * point.seconds));
            let sweep = self.measure(case, setting, contender.capped.then_some(cap))?;
            fs::write(path, sweep.to_text())?;
            sweep
        } else {
            Sweep::from_text(&fs::read_to_string(path).unwrap_or_default())
        };
        self.sweeps.insert((case, setting), sweep.clone());
        Ok(sweep)
    }

    /// A child process does the work, because nothing else can stop a factorisation midway.
    fn measure(&self, case: &str, setting: &str, cap: Option<f64>) -> Result<Sweep> {
        let mut command = Command::new(env::current_exe()?);
        command.args(["--scheme", self.scheme.name(), "--sweep", case, setting]);
        let mut child = command.stdout(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stdout.take().ok_or("no pipe from the child")?).lines();
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || lines.map_while(|line| line.ok()).try_for_each(|line| sender.send(line)));

        // The set-up, which ends with the first line, is not capped.
        receiver.recv().ok();
        eprintln!("{case}, {setting}");
        let patience = cap.map_or(Duration::MAX, Duration::from_secs_f64);
        let mut sweep = Sweep::default();
        loop {
            match receiver.recv_timeout(patience) {
                Ok(line) => {
                    let point = Point::from_line(&line).ok_or(format!("not a result: {line}"))?;
                    let Point { tolerance, error, seconds, work } = point;
                    let work = if work.is_nan() {
                        String::new()
                    } else {
                        format!(", {work} products and evaluations")
                    };
                    eprintln!("  tolerance {tolerance:.0e}: error {error:.1e} in {seconds:.4} s{work}");
                    sweep.points.push(point);
                }
                Err(RecvTimeoutError::Timeout) => {
                    child.kill()?;
                    sweep.stopped_at = Some(patience.as_secs_f64());
                    break;
                }
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        if !child.wait()?.success() && sweep.stopped_at.is_none() {
            return Err(format!("the sweep of {setting} on {case} failed").into());
        }
        Ok(sweep)
    }
}
