//! Tests of the order checker.

mod claims;
mod exercise;
mod families;
mod mutation;
mod precise;
mod random;
mod series;
mod verdicts;

use phistep_orders::{Report, prove};
use phistep_tableau::{Declaration, Tableau, parse};

fn catalogue() -> Vec<Declaration> {
    let files = [
        include_str!("../../../methods/src/rosenbrock.rs"),
        include_str!("../../../methods/src/runge_kutta.rs"),
        include_str!("../../../methods/src/peer.rs"),
    ];
    files.into_iter().flat_map(|code| parse(code).declarations).collect()
}

fn named(name: &str) -> Tableau {
    catalogue().into_iter().find(|declaration| declaration.header.name == name).expect(name).tableau.unwrap()
}

fn read(text: &str) -> Tableau {
    parse(text).into_tableaux().unwrap_or_else(|errors| panic!("{}\n{text}", errors[0])).remove(0)
}

fn report(text: &str) -> Report {
    prove(&read(text)).report.unwrap()
}
