//! Random tableaux of every family, under every grouping, against their defining formulas.

use std::fmt::Write;

use phistep::__private::Slot;
use phistep::{Dense, Grouping, Krylov, Leja, RuntimeScheme, Scheme};

use super::machine::{F, FT, H, Machine, STATE, Vector, add, constant_in_g, defect, distance, phi, solve};

const CASES: u64 = 100;
const SIGMA: f64 = 1.37;

/// A number or a coefficient, as text and as a value.
type Written<T> = (String, T);

/// Terms (weight, k, scale).
type Terms = Vec<(f64, usize, f64)>;

struct Random(fastrand::Rng);

impl Random {
    fn fraction(&mut self, choices: &[(i32, i32)]) -> Written<f64> {
        let (p, q) = choices[self.0.usize(..choices.len())];
        (format!("({p}/{q})"), f64::from(p) / f64::from(q))
    }

    /// Few values, so that equal stages, proportional rows and shared chains are common.
    fn node(&mut self) -> Written<f64> {
        self.fraction(&[(0, 1), (1, 3), (1, 2), (1, 2), (3, 4), (1, 1), (1, 1)])
    }

    fn weight(&mut self, peer: bool) -> Written<f64> {
        let (text, value) = self.fraction(&[(1, 1), (1, 1), (-1, 1), (2, 1), (1, 2), (-3, 7)]);
        match self.0.u8(..if peer { 6 } else { 1 }) {
            1 => (format!("{text}*sigma"), value * SIGMA),
            2 => (
                format!("{text}*(1 - sigma^2)/(2*sigma + 3)"),
                value * (1.0 - SIGMA * SIGMA) / (2.0 * SIGMA + 3.0),
            ),
            3 => (format!("{text}/(sigma^2 + sigma)"), value / (SIGMA * SIGMA + SIGMA)),
            _ => (text, value),
        }
    }

    fn coefficient(&mut self, own: &Written<f64>, peer: bool) -> Written<Terms> {
        let (mut text, mut terms) = (String::from("0"), Vec::new());
        for _ in 0..self.0.usize(..3) {
            let (weight, k) = (self.weight(peer), self.0.usize(..5));
            let scale = if self.0.u8(..5) == 0 { self.node() } else { own.clone() };
            write!(text, " + {}*phi{k}({})", weight.0, scale.0).unwrap();
            terms.push((weight.1, k, scale.1));
        }
        (text, terms)
    }

    /// `count` entries, of which a random number at the start are zero.
    fn row(&mut self, count: usize, own: &Written<f64>, peer: bool) -> Vec<Written<Terms>> {
        let zeros = self.0.usize(..=count / 2);
        (0..count)
            .map(|j| if j < zeros { ("0".into(), vec![]) } else { self.coefficient(own, peer) })
            .collect()
    }
}

fn list<T>(entries: &[Written<T>]) -> String {
    entries.iter().map(|(text, _)| format!("{text}, ")).collect()
}

/// Adds h Σ_j row_j(z) vectors_j.
fn apply(sum: &mut Vector, row: &[Written<Terms>], vectors: &[Vector]) {
    for ((_, terms), vector) in row.iter().zip(vectors) {
        terms.iter().for_each(|&(weight, k, scale)| add(sum, H * weight, phi(k, scale, *vector)));
    }
}

/// The scheme under each grouping, with `auto` first and `vectors` last.
fn groupings(scheme: &RuntimeScheme) -> [RuntimeScheme; 3] {
    let all = [Grouping::Auto, Grouping::Stages, Grouping::Vectors].map(|g| scheme.with_grouping(g).unwrap());
    assert!(all[0].calls() <= all[2].calls() && all[0].calls_with_estimate() <= all[2].calls_with_estimate());
    all
}

fn one_step(seed: u64, family: &str) -> bool {
    let mut random = Random(fastrand::Rng::with_seed(seed));
    let mut c = vec![("0".to_string(), 0.0)];
    let mut body = String::new();
    let mut defects: Vec<Vector> = Vec::new();
    let value = |f: &Terms, row: &[Written<Terms>], defects: &[Vector]| {
        let mut u = STATE;
        for &(weight, k, scale) in f {
            add(&mut u, H * weight, phi(k, scale, F));
            if family == "Rosenbrock" {
                add(&mut u, H * weight * scale, phi(k + 1, scale, FT));
            }
        }
        apply(&mut u, row, defects);
        u
    };

    let mut row: Vec<Written<Terms>> = Vec::new();
    for i in 2..=random.0.usize(1..=7) {
        // One stage in three repeats the row before it, at the same node or at another.
        let repeat = i > 2 && random.0.u8(..3) == 0;
        let node = if repeat && random.0.bool() { c[i - 2].clone() } else { random.node() };
        if !repeat {
            row = random.row(i - 2, &node, false);
        }
        let mut f = vec![(node.1, 1, node.1)];
        if random.0.u8(..6) == 0 {
            // The difference keeps f(0) = c, which the time of the stage rests on.
            let (weight, other) = (random.weight(false), random.node());
            writeln!(body, "f[{i}] = {0}*phi1({0}) + {1}*(phi1({2}) - phi0(1));", node.0, weight.0, other.0)
                .unwrap();
            f.extend([(weight.1, 1, other.1), (-weight.1, 0, 1.0)]);
        }
        writeln!(body, "a[{i}] = [_, {}];", list(&row)).unwrap();
        defects.push(defect(node.1, value(&f, &row, &defects)));
        c.push(node);
    }
    let one = ("1".to_string(), 1.0);
    let b = random.row(c.len() - 1, &one, false);
    let b_hat = if random.0.u8(..3) == 0 { row } else { random.row(c.len() - 1, &one, false) };
    let [next, embedded] = [&b, &b_hat].map(|row| value(&vec![(1.0, 1, 1.0)], row, &defects));
    let has_estimate = distance(next, embedded) > 1e-9;
    if has_estimate {
        writeln!(body, "b_hat = [_, {}{}];", list(&b_hat), "0, ".repeat(b.len() - b_hat.len())).unwrap();
    }
    let text = format!("struct S: {family} {{\nc = [{}];\nb = [_, {}];\n{body}}}", list(&c), list(&b));

    for scheme in groupings(&RuntimeScheme::parse(&text).unwrap_or_else(|error| panic!("{error}"))) {
        let ends = [
            solve(scheme.clone(), Dense::new()),
            solve(scheme.clone(), Krylov::new().tolerance(1e-12)),
            solve(scheme.clone(), Leja::new().tolerance(1e-12)),
        ];
        assert!(ends.iter().all(|&end| distance(end, next) < 1e-9), "{ends:?} {next:?} {scheme:?} {text}");
        for estimate in [false, has_estimate] {
            let machine = Machine::run(&scheme, estimate, 1.0, &[]);
            assert!(distance(machine.get(Slot::Next), next) < 1e-12, "{scheme:?} {text}");
            assert_eq!(
                Some(machine.calls),
                if estimate { scheme.calls_with_estimate() } else { Some(scheme.calls()) }
            );
            assert_eq!(machine.find(Slot::Estimate).is_some(), estimate);
            if estimate {
                let error = [1.0, -1.0].map(|sign| {
                    let mut other = next;
                    add(&mut other, sign, machine.get(Slot::Estimate));
                    distance(other, embedded)
                });
                assert!(error[0].min(error[1]) < 1e-12, "{scheme:?} {text}");
            }
            if let Some(dense) = scheme.layout().dense {
                let mut end = value(&vec![(1.0, 1, 1.0)], &[], &[]);
                dense
                    .iter()
                    .for_each(|&(k, weight, slot)| add(&mut end, H * weight, phi(k, 1.0, machine.get(slot))));
                assert!(distance(end, next) < 1e-12, "{scheme:?} {text}");
            }
        }
    }
    has_estimate
}

/// Against Weiner and Bruder's (2.1), not the rearranged form that the stepper uses.
fn peer(seed: u64) {
    let mut random = Random(fastrand::Rng::with_seed(seed));
    let s = random.0.usize(1..=5);
    let mut c: Vec<Written<f64>> = (0..6).map(|n| (format!("({n}/6)"), f64::from(n) / 6.0)).collect();
    random.0.shuffle(&mut c);
    c.truncate(s - 1);
    c.push(("1".into(), 1.0));
    let alpha: Vec<_> =
        c.iter().map(|node| if random.0.bool() { node.clone() } else { random.node() }).collect();

    let mut old: Vec<Vector> = (1..s).map(|_| STATE.map(|x| x + random.0.f64() - 0.5)).collect();
    old.push(STATE);
    let full_g = |node: f64, y: Vector| {
        let mut value = defect(node, y);
        add(&mut value, 1.0, constant_in_g());
        value
    };
    let old_time = |j: usize| (c[j].1 - 1.0) / SIGMA;
    let old_g: Vec<Vector> = (0..s).map(|j| full_g(old_time(j), old[j])).collect();

    let (mut body, mut stages, mut new_g) = (String::new(), Vec::new(), Vec::new());
    for (i, alpha) in alpha.iter().enumerate() {
        // Entries this small keep B zero-stable.
        let b: Vec<_> = (1..s).map(|_| random.fraction(&[(0, 1), (0, 1), (1, 10), (-1, 12)])).collect();
        let mut a = random.row(s - 1, alpha, true);
        let r = random.row(i, alpha, true);
        let others = || a.iter().chain(&r);
        let text =
            others().fold(format!("{0}*phi1({0})", alpha.0), |text, entry| format!("{text} - ({})", entry.0));
        let terms = others().flat_map(|entry| &entry.1).map(|&(weight, k, scale)| (-weight, k, scale));
        a.push((text, terms.chain([(alpha.1, 1, alpha.1)]).collect()));
        writeln!(body, "B[{0}] = [{1}_]; A[{0}] = [{2}];", i + 1, list(&b), list(&a)).unwrap();
        if i > 0 {
            writeln!(body, "R[{}] = [{}];", i + 1, list(&r)).unwrap();
        }

        let mut start = STATE.map(|x| x * (1.0 - b.iter().map(|entry| entry.1).sum::<f64>()));
        b.iter().zip(&old).for_each(|(entry, y)| add(&mut start, entry.1, *y));
        let mut y = phi(0, alpha.1, start);
        apply(&mut y, &a, &old_g);
        apply(&mut y, &r, &new_g);
        new_g.push(full_g(c[i].1, y));
        stages.push(y);
    }
    let text = format!("struct S: Peer {{\nc = [{}];\nalpha = [{}];\n{body}}}", list(&c), list(&alpha));

    let mut inputs = Vec::new();
    for (j, y) in old[..s - 1].iter().enumerate() {
        let offset = [0, 1, 2].map(|n| (y[n] - STATE[n]) / H);
        inputs.extend([(Slot::OldOffset(j), offset), (Slot::OldDefect(j), defect(old_time(j), *y))]);
    }
    for scheme in groupings(&RuntimeScheme::parse(&text).unwrap_or_else(|error| panic!("{error}"))) {
        let machine = Machine::run(&scheme, false, SIGMA, &inputs);
        for (i, stage) in stages.iter().enumerate() {
            let slot = if i + 1 == s { Slot::Next } else { Slot::Stage(i) };
            assert!(distance(machine.get(slot), *stage) < 1e-12, "stage {i} of {scheme:?} {text}");
        }
    }
}

#[test]
fn random_one_step_tableaux_follow_their_formulas() {
    for (family, offset) in [("RungeKutta", 0), ("Rosenbrock", CASES)] {
        let with_estimate = (0..CASES).filter(|seed| one_step(offset + seed, family)).count();
        assert!(with_estimate as u64 > CASES / 2);
    }
}

#[test]
fn random_peer_tableaux_follow_their_formula() {
    (0..CASES).for_each(peer);
}
