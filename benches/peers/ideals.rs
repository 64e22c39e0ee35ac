//! `hilbert` and `saturate` on a usual input, and on one with ten times the coefficients.

use crate::estimator::simulate;
use crate::harness::{header, report};
use crate::msolve::write_quadrics;

pub fn run() {
    header("Ideals at size, on all threads", "Job | Time | Memory");
    for (variables, forms) in [(11, 12), (19, 40)] {
        let file = write_quadrics(variables, 3, forms, 32003);
        for job in ["hilbert --up-to 12", "saturate --exact"] {
            report(&format!("`{job}`: {forms} quadrics, D = {variables}, d = 3"), &format!("{job} {file}"));
        }
    }
    for (job, variables, forms) in [("saturate", 10, 25), ("saturate --at 3", 18, 80)] {
        let (dimension, file) = (variables / 2, simulate(variables, variables / 2, forms));
        report(&format!("`{job}`: {forms} noisy quadrics, D = {variables}, d = {dimension}"), &format!("{job} {file}"));
    }
}
