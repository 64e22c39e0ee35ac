//! The refined estimator beside the paper's, and at larger sizes.

use crate::harness::{figure, frob_check, header, on_one_thread, report, scratch, seconds};
use ideal_regression::{Method, Polynomials, RegressOptions, regress};

pub fn simulate(variables: usize, dimension: usize, forms: usize) -> String {
    let name = format!("noisy-{variables}-{dimension}-{forms}.txt");
    frob_check(&format!("simulate polynomials --D {variables} --d {dimension} --m {forms} --quadrics --out {name}"));
    name
}

pub fn run() {
    header("`regress` on 25 quadrics in 10 variables, on one thread", "d | N | refined | paper | Ratio");
    let (mut options, mut totals) = (RegressOptions::default(), [0.0; 2]);
    for dimension in 1..10 {
        let input = Polynomials::read(scratch(&simulate(10, dimension, 25))).unwrap();
        options.dimension = Some(dimension);
        let degree = regress(&input, &options).unwrap().degree.unwrap();
        let [refined, paper] = [Method::Refined, Method::Paper].map(|method| {
            options.method = method;
            1e3 * on_one_thread(|| seconds(|| regress(&input, &options).unwrap()))
        });
        totals = [totals[0] + refined, totals[1] + paper];
        println!(
            "| {dimension} | {degree} | {} ms | {} ms | {} |",
            figure(refined),
            figure(paper),
            figure(paper / refined)
        );
    }
    println!("| all | | {} ms | {} ms | {} |", figure(totals[0]), figure(totals[1]), figure(totals[1] / totals[0]));

    header("The estimator at size, on all threads", "Job | Time | Memory");
    let (usual, large) = (simulate(40, 20, 60), simulate(90, 45, 120));
    for (job, arguments) in [
        ("60 quadrics in 40 variables, d = 20", format!("regress {usual} --d 20")),
        ("The same, choosing d", format!("regress {usual}")),
        ("120 quadrics in 90 variables (ten times the input), d = 45", format!("regress {large} --d 45")),
        ("`validate`", "validate".into()),
    ] {
        report(job, &arguments);
    }
}
