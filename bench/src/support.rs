//! Timing, files and other programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The seconds that `work` takes, and its result.
pub fn timed<R>(work: impl FnOnce() -> R) -> (f64, R) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// The typical time of each piece of work, over rounds that fill about `seconds`. A shared machine
/// changes its speed from moment to moment, so the pieces take turns, and each is compared with the
/// first within a round: the result is the first's median time, times the median of those ratios.
pub fn typical<const N: usize>(
    seconds: f64,
    mut works: [&mut dyn FnMut() -> Result<()>; N],
) -> Result<[f64; N]> {
    let (start, mut rounds) = (Instant::now(), Vec::new());
    // Three rounds, unless the work is so long that one measures it well.
    while start.elapsed().as_secs_f64() < if rounds.len() < 3 { seconds.max(2.0) } else { seconds } {
        let mut times = [0.0; N];
        for (time, work) in times.iter_mut().zip(&mut works) {
            let (seconds, result) = timed(work);
            *time = result.map(|()| seconds)?;
        }
        rounds.push(times);
    }
    let median = |of: &dyn Fn(&[f64; N]) -> f64| {
        let mut values: Vec<f64> = rounds.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    Ok(std::array::from_fn(|i| median(&|times| times[0]) * median(&|times| times[i] / times[0])))
}

/// The relative 2-norm of a difference.
pub fn relative_error(found: &[f64], reference: &[f64]) -> f64 {
    assert_eq!(found.len(), reference.len());
    let difference: f64 = found.iter().zip(reference).map(|(x, y)| (x - y).powi(2)).sum();
    (difference / reference.iter().map(|y| y * y).sum::<f64>()).sqrt()
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// Keeps a value until the process ends, so that closures over it can be stored.
pub fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}

/// A folder under Cargo's target folder, which holds this program's own.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let program = env::current_exe()?;
    let folder =
        program.ancestors().nth(2).ok_or("the program is in no target folder")?.join("benchmark").join(name);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Writes raw little-endian numbers. A run that is interrupted leaves no partial file.
pub fn write_numbers(path: &Path, numbers: impl IntoIterator<Item = f64>) -> Result<()> {
    let partial = path.with_extension("partial");
    fs::write(&partial, numbers.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<_>>())?;
    Ok(fs::rename(partial, path)?)
}

pub fn read_numbers(path: &Path) -> Result<Vec<f64>> {
    Ok(fs::read(path)?.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let output =
        command.stderr(Stdio::inherit()).output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Python, on one thread.
pub fn interpreter() -> Command {
    let mut command = Command::new(env::var_os("PYTHON").unwrap_or("python3".into()));
    command.envs(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"].map(|name| (name, "1")));
    command
}

/// A script of bench/python.
pub fn python(script: &str) -> Command {
    let mut command = interpreter();
    command.arg(repository("bench/python").join(script));
    command
}
