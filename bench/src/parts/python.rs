//! The Python package against SciPy's `solve_ivp`.

use crate::page::Page;
use crate::support::{Result, interpreter, output, python, repository, scratch};

pub fn run(page: &Page) -> Result<()> {
    // A folder of its own, so that it is this checkout's package that runs.
    let packages = scratch("python")?;
    let install = ["-m", "pip", "install", "--quiet", "--no-deps", "--upgrade", "--target"];
    output(interpreter().args(install).arg(&packages).arg(repository("python")))?;
    page.fill("python", output(python("solve_ivp.py").env("PYTHONPATH", packages))?.trim_end())
}
