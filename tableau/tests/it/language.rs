//! What each form of the language means.

use phistep_tableau::{Coefficients, Number, Phi, Rational, parse};

use crate::{one_step, read, value};

#[test]
fn precedence_is_that_of_mathematics() {
    for (text, num, den) in [
        ("-2^2", -4, 1),
        ("2^3^2", 512, 1),
        ("2^-2", 1, 4),
        ("2^2/6*3", 2, 1),
        ("1 + 2^2", 5, 1),
        ("1 - 2 - 3", -4, 1),
        ("8/4/2", 1, 1),
        ("2*-3", -6, 1),
        ("0^0", 1, 1),
        ("0.25 + 1e-3", 251, 1000),
        ("1_000. + 2.5E+1f64", 1025, 1),
        ("c[2]/3", 1, 3),
    ] {
        assert_eq!(value(text), Phi::from(Number::from(Rational::new(num, den))), "{text}");
    }
}

#[test]
fn a_bare_phi_takes_the_scale_of_its_row() {
    let scheme =
        one_step("RungeKutta", "c = [0, 0, 1/3, 1/2]; a[3..=4][2] = phi2; f[3] = phi1; b[2] = phi2;");
    assert_eq!([&scheme.a[2][1], &scheme.a[3][1]], [&value("phi2(1/3)"), &value("phi2(1/2)")]);
    assert_eq!(
        [&scheme.f[2], &scheme.f[3], &scheme.b[1]],
        [&value("phi1(1/3)"), &value("phi1(1/2)/2"), &value("phi2(1)")]
    );
    assert_eq!(one_step("RungeKutta", "c = [0, 1, 0]; a[3][2] = phi2;").a[2], [value("-1/2"), value("1/2")]);
}

#[test]
fn holes_meet_the_lowest_quadrature_conditions() {
    let weights = |family, row: &str| one_step(family, &format!("c = [0, 1/2, 1]; b = [{row}];")).b;
    let expect = |row: [&str; 3]| row.map(value);
    // Cox and Matthews' third-order weights, and those of Hochbruck, Ostermann and Schweitzer.
    assert_eq!(
        weights("RungeKutta", "_, _, _"),
        expect(["phi1 - 3*phi2 + 4*phi3", "4*phi2 - 8*phi3", "4*phi3 - phi2"])
    );
    assert_eq!(
        weights("Rosenbrock", "_, _, _"),
        expect(["phi1 - 14*phi3 + 36*phi4", "16*phi3 - 48*phi4", "12*phi4 - 2*phi3"])
    );
    // With the first column given, r = 0 is the lowest condition on the others.
    assert_eq!(weights("RungeKutta", "0, _, _"), expect(["0", "2*phi1 - 2*phi2", "2*phi2 - phi1"]));
    assert_eq!(weights("Rosenbrock", "0, _, _"), expect(["0", "4/3*phi1 - 8/3*phi3", "8/3*phi3 - phi1/3"]));
    assert_eq!(weights("RungeKutta", "phi2, 0, _"), expect(["phi2", "0", "phi1 - phi2"]));
}

#[test]
fn peer_holes_give_the_entries_that_weiner_and_bruder_print() {
    let nodes = "c = [1/4, 1/2, 1]; A[1] = [_, _, _]; A[3][3] = _; R[3] = [_, _];";
    let inferred = read(&format!("struct S: Peer {{ {nodes} A[2][2..=3] = _; R[2][1] = _; }}"));
    let printed = read(&format!(
        "struct S: Peer {{ {nodes}
            A[2][2] = -sigma^2/(2*(sigma + 2))*phi2 + 2*sigma^2/(sigma + 2)*phi3;
            A[2][3] = phi1/2 + (2*sigma - 4)/4*phi2 - 2*sigma*phi3;
            R[2][1] = 2/(sigma + 2)*phi2 + 4*sigma/(sigma + 2)*phi3;
            B[1..=3][3] = 1;
        }}"
    ));
    assert_eq!(inferred, printed);
}

#[test]
fn statements_come_in_any_order() {
    let forward =
        one_step("RungeKutta", "param p = 1/2; let x = p/2; c = [0, x, 2*x]; let w = phi2(c[3]); b[3] = w;");
    let backward = one_step(
        "RungeKutta",
        "b[3] = w; let w = phi2(c[3]); c = [0, x, 2*c[2]]; let x = p/2; param p = 1/2",
    );
    assert_eq!(forward, backward);
}

#[test]
fn scales_that_meet_at_the_given_value_merge_only_in_the_stepper() {
    let family =
        read("struct S: RungeKutta { param p = 1; c = [0, 1]; b[2] = phi2(p) - phi2 + phi3(1 - p); }");
    let weight = |coefficients| match coefficients {
        Coefficients::OneStep(mut scheme) => scheme.b.remove(1),
        Coefficients::Peer(_) => unreachable!(),
    };
    assert_eq!(weight(family.instantiate().coefficients), value("1/6"));
    assert_eq!(weight(family.coefficients).terms().len(), 3);
}

#[test]
fn zero_stability_is_decided_exactly() {
    let verdict = |rows: [&str; 3]| {
        let [x, y, z] = rows;
        let text = format!("struct S: Peer {{ c = [0, 1/2, 1]; B[1] = [{x}]; B[2] = [{y}]; B[3] = [{z}]; }}");
        parse(&text).into_tableaux().map(drop).map_err(|errors| errors[0].to_string())
    };
    for stable in [
        ["1", "0, 1", "0, 0, 1"],                    // 1 thrice, not defective
        ["0, 1", "0, 0, 1", "1"],                    // the cube roots of unity
        ["3/5, -4/5", "4/5, 3/5", "0, 0, 1"],        // a rotation
        ["1 - 1e-40, 9", "0, 1 - 1e-40", "0, 0, 1"], // defective, but inside
        ["sigma^2 - 1, 5", "0, 0, 5", "0, 0, 1"],
    ] {
        assert_eq!(verdict(stable), Ok(()), "{stable:?}");
    }
    for (unstable, cause) in [
        (["1, 1e-40", "0, 1", "0, 0, 1"], "defective"),
        (["-1, 2", "0, -1", "0, 0, 1"], "defective"),
        (["3/5, -4/5", "4/5, 3/5 + 1e-40", "0, 0, 1"], "outside"),
        (["2", "0, 1/2", "0, 0, 1"], "outside"),
        (["-1 - 1e-40", "0", "0, 0, 1"], "outside"),
    ] {
        assert!(verdict(unstable).is_err_and(|error| error.contains(cause)), "{unstable:?}");
    }
}

#[test]
fn poles_in_sigma_are_decided_exactly() {
    for (denominator, is_refused) in [
        ("sigma", false),
        ("sigma + 2", false),
        ("(sigma - 1)^2 + 1e-40", false),
        ("(sigma - 1)^2 - 1e-40", true),
        ("(sigma^2 - 2)^2", true),
        ("sigma^2 - 5*sigma + 6", true),
        ("sigma^2 - p*sigma + 1", true),
    ] {
        let text = format!("struct S: Peer {{ param p = 2; c = [1]; A[1][1] = phi1 / ({denominator}); }}");
        let refusal = parse(&text).into_tableaux().err().filter(|errors| errors[0].message.contains("pole"));
        assert_eq!(refusal.is_some(), is_refused, "{denominator}");
    }
}
