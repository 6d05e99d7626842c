//! The race's tables and plots.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use phistep_bench_peers::cvode;

use super::{Case, Contender, ERRORS, Race, curve};
use crate::page::{Goal, Page, Table, Targets, digits};
use crate::support::{Result, geometric_mean, output, python, repository, scratch};

const PEERS: [Contender; 5] =
    [Contender::CVODE, Contender::ADI, Contender::RKC, Contender::TSIT45, Contender::BDF];

/// An optimised SUNDIALS is level with Rust; an unoptimised or scalar one takes 3 to 20 times as long.
const SLOWEST_SUNDIALS: f64 = 2.0;

pub fn solvers(race: &mut Race, page: &Page) -> Result<()> {
    let slowdown = cvode::linear_sum_slowdown();
    if slowdown > SLOWEST_SUNDIALS {
        return Err(format!(
            "SUNDIALS is not optimised: its vector sum takes {slowdown:.1} times Rust's. Use bench/run"
        )
        .into());
    }
    let contenders = [&[Contender::PHISTEP], &PEERS[..]].concat();
    page.fill("solvers", times(race, &contenders, false)?)?;

    let mut targets = Targets::new();
    let mut compare =
        |title: &str, peers: &[Contender], errors: &[f64], mean: f64, least: Option<f64>| -> Result<()> {
            let gains = gains(race, peers, errors)?;
            let values: Vec<f64> = gains.iter().map(|(gain, _)| *gain).collect();
            let from = format!("comparisons: {}", values.len());
            targets.row(
                &format!("Speed over {title}, mean"),
                geometric_mean(&values),
                Goal::AtLeast(mean),
                &from,
            );
            if let (Some(least), Some((gain, place))) =
                (least, gains.iter().min_by(|a, b| a.0.total_cmp(&b.0)))
            {
                targets.row("The same, least", *gain, Goal::AtLeast(least), place);
            }
            Ok(())
        };
    compare("CVODE without a preconditioner", &[Contender::CVODE], &ERRORS, 4.0, Some(2.0))?;
    compare("the fastest peer at 1e-6 and 1e-8", &PEERS, &ERRORS[1..], 2.0, Some(1.0))?;
    compare("RKC2 at 1e-4", &[Contender::RKC], &ERRORS[..1], 1.0, None)?;
    page.fill("targets", targets)?;
    page.fill("setup", setup(race, slowdown)?)?;
    plot(race, &contenders, page, "work-precision.svg")
}

pub fn engines(race: &mut Race, page: &Page) -> Result<()> {
    page.fill("engines", times(race, &[Contender::KRYLOV, Contender::LEJA], true)?)
}

pub fn groupings(race: &mut Race, page: &Page) -> Result<()> {
    page.fill("groupings", times(race, &[Contender::AUTO, Contender::STAGES, Contender::VECTORS], true)?)
}

/// Seconds to reach each error, the fastest in bold. `with_work` adds work counts and a row of means.
fn times(race: &mut Race, contenders: &[Contender], with_work: bool) -> Result<Table> {
    let mut table = Table::new(["Problem", "Error"].into_iter().chain(contenders.iter().map(|c| c.title)));
    let mut ratios = vec![Vec::new(); contenders.len()];
    for case in race.cases.clone().into_iter().filter(|case| contenders[0].applies_to(case)) {
        for error in ERRORS {
            let points =
                contenders.iter().map(|&c| race.reach(case, c, error)).collect::<Result<Vec<_>>>()?;
            let best = points.iter().flatten().map(|point| point.seconds).fold(f64::INFINITY, f64::min);
            let label = if error == ERRORS[0] { format!("`{case}`") } else { String::new() };
            let mut row = vec![label, format!("{error:.0e}")];
            for ((&contender, point), ratios) in contenders.iter().zip(&points).zip(&mut ratios) {
                ratios.push(
                    point.zip(points[0]).map_or(f64::NAN, |(point, first)| point.seconds / first.seconds),
                );
                row.push(match point {
                    Some(point) => {
                        let mark = if point.seconds == best { "**" } else { "" };
                        let work = if with_work { format!(" ({:.0})", point.work) } else { String::new() };
                        format!("{mark}{}{mark}{work}", digits(point.seconds, 2))
                    }
                    None => {
                        let stop = race.sweeps(case, contender)?.iter().find_map(|sweep| sweep.stopped_at);
                        stop.map_or("–".into(), |seconds| format!("stopped at {}", digits(seconds, 2)))
                    }
                });
            }
            table.row(row);
        }
    }
    if with_work {
        let means = ratios.iter().map(|ratios| digits(geometric_mean(ratios), 3));
        table.row(["Mean time, relative".into(), String::new()].into_iter().chain(means));
    }
    Ok(table)
}

/// The fastest peer's time over ours, wherever a peer reaches the error. It is 0 where we do not.
fn gains(race: &mut Race, peers: &[Contender], errors: &[f64]) -> Result<Vec<(f64, String)>> {
    let mut gains = Vec::new();
    for case in race.cases.clone() {
        for &error in errors {
            let ours =
                race.reach(case, Contender::PHISTEP, error)?.map_or(f64::INFINITY, |point| point.seconds);
            let theirs =
                peers.iter().map(|&peer| race.reach(case, peer, error)).collect::<Result<Vec<_>>>()?;
            let best = theirs.iter().flatten().map(|point| point.seconds).reduce(f64::min);
            gains.extend(best.map(|seconds| (seconds / ours, format!("`{case}` at {error:.0e}"))));
        }
    }
    Ok(gains)
}

fn setup(race: &Race, slowdown: f64) -> Result<Table> {
    let cpus = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        cpus.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    let cores = std::thread::available_parallelism()?;
    let mut distance = 0f64;
    for name in &race.cases {
        distance = distance.max(Case::new(name)?.reference(name)?.1);
    }
    let mut table = Table::new(["Set-up", ""]);
    table.row(["Machine", &format!("{}, {cores} cores", model.unwrap_or(std::env::consts::ARCH))]);
    table.row(["Compiler", output(Command::new("rustc").arg("--version"))?.trim()]);
    table.row(["Scheme", race.scheme.name()]);
    table.row([
        "SUNDIALS",
        &format!("{}; its vector sum takes {slowdown:.2} times as long as Rust's", cvode::version()),
    ]);
    table.row(["References", &format!("within {distance:.0e} of CVODE's")]);
    Ok(table)
}

fn plot(race: &mut Race, contenders: &[Contender], page: &Page, file: &str) -> Result<()> {
    let mut lines = String::new();
    for case in race.cases.clone() {
        for &contender in contenders {
            let points: Vec<_> =
                race.sweeps(case, contender)?.into_iter().flat_map(|sweep| sweep.points).collect();
            for point in curve::front(&points) {
                writeln!(lines, "{case}\t{}\t{}\t{}", contender.title, point.error, point.seconds)?;
            }
        }
    }
    let data = scratch("plots")?.join("curves.tsv");
    fs::write(&data, lines)?;
    let target = if page.writable { repository("docs") } else { scratch("plots")? }.join(file);
    output(python("plot.py").arg(data).arg(&target))?;
    eprintln!("wrote {}", target.display());
    Ok(())
}
