//! Constraints on free parameters.

use phistep_orders::{Theory, Verdict};

use crate::report;

/// The outright and the weak constraint of the first open condition.
fn constraints(family: &str, params: &str, body: &str) -> [String; 2] {
    let params: String =
        params.split(' ').zip(2..).map(|(name, n)| format!("param {name} = 1/{n};")).collect();
    let found = report(&format!("struct S: {family} {{ {params} {body} }}"));
    let first = found
        .conditions()
        .iter()
        .find(|c| c.theory() == Theory::Stiff && c.verdict() != Verdict::Holds)
        .unwrap();
    [first.constraints(), first.weak_constraints()].map(|equations| equations.join("; "))
}

#[test]
fn luans_constraints_are_found() {
    let first_groups = "a[3..=4][2] = _; a[5..=6][3..=4] = _;";
    let body = format!("c = [0, c2, c3, c4, c5, c6]; {first_groups} b[5..=6] = _;");
    assert_eq!(constraints("RungeKutta", "c2 c3 c4 c5 c6", &body), ["", "6·c5·c6 − 4·(c5 + c6) + 3 = 0"]);

    let body = format!(
        "c = [0, c2, c3, c4, c5, c6, c7, c8, c9, c10]; {first_groups} a[7][3..=4] = _; a[8..=10][5..=7] = _; b[8..=10] = _;"
    );
    let expected = "30·c8·c9·c10 − 20·(c8·c9 + c8·c10 + c9·c10) + 15·(c8 + c9 + c10) − 12 = 0";
    assert_eq!(constraints("RungeKutta", "c2 c3 c4 c5 c6 c7 c8 c9 c10", &body), ["", expected]);

    assert_eq!(constraints("Rosenbrock", "c2", "c = [0, c2]; b[2] = _;"), ["", "4·c2 − 3 = 0"]);
}

#[test]
fn spurious_factors_are_removed_and_no_others() {
    for (params, weight, expected) in [
        ("p", "(1 + (p - 2)^3*(p^2 + 1)) * phi2/p", "p − 2 = 0"), // a repeated factor, and one without real zeros
        ("p", "(1 + p*(p + 3)*(p - 2)) * phi2/p", "p − 2 = 0"),   // a node that is 0 or negative
        ("p q", "(1 + q*(q + 3)) * phi2/p", "q² + 3·q = 0"),      // a weight may be either
        ("p", "(1 + p) * phi2/p", ""),
    ] {
        assert_eq!(
            constraints("RungeKutta", params, &format!("c = [0, p]; b[2] = {weight};"))[0],
            expected,
            "{weight}"
        );
    }
    let body = "c = [0, 1/2, 1]; b[2] = (q - 1)*(q - 2)*phi2; b[3] = phi2; a[3][2] = 1/(q - 1);";
    assert_eq!(constraints("RungeKutta", "q", body)[0], "q − 2 = 0");
}

#[test]
fn several_equations_are_stated_only_if_they_can_hold_together() {
    let weight = |text| constraints("RungeKutta", "p q", &format!("c = [0, 1]; b[2] = {text};"));
    assert_eq!(weight("(p + q)*phi2 + (p - q)*phi3"), ["2·p − 1 = 0; 2·q − 1 = 0", "4·p + 2·q − 3 = 0"]);
    assert_eq!(weight("(p + q)*phi2 + (p + q)*phi3")[0], "");
}

#[test]
fn a_peer_constraint_holds_for_every_step_ratio() {
    let body = "c = [0, 1]; A[2] = [-(p*sigma + q)*phi2, _];";
    assert_eq!(constraints("Peer", "p q", body)[0], "p − 1 = 0; q = 0");
}
