//! Each limit admits what is within it, and is named when passed.

use phistep_tableau::{limits, parse};

use crate::{only_error, read, value};

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn scheme(statements: &str, weight: &str) -> String {
    format!("struct S: RungeKutta {{ {statements} c = [0, 1]; b[2] = {weight}; }}")
}

fn params(count: usize) -> String {
    list(count, " ", |i| format!("param p{i} = 1/{};", i + 2))
}

#[test]
fn sizes_are_accepted_up_to_their_limit_and_no_further() {
    type OfSize = fn(usize) -> String;
    let cases: [(usize, &str, OfSize); 7] = [
        (limits::STAGES, "stages", |n| {
            format!("struct S: Rosenbrock {{ c = [{}]; }}", list(n, ",", |i| format!("{i}/64")))
        }),
        (limits::PHI_INDEX as usize, "index of φ", |n| scheme("", &format!("phi{n}"))),
        (limits::PHI_INDEX as usize, "index of φ", |n| scheme("", &format!("phi1 * phi{}", n - 1))),
        (limits::EXPONENT as usize, "exponent", |n| scheme("", &format!("2^-{n}"))),
        (limits::NESTING, "nesting", |n| scheme("", &format!("{}1{}", "(1 + 1*".repeat(n), ")^1".repeat(n)))),
        (limits::PARAMS, "parameters", |n| scheme(&params(n), &list(n, "*", |i| format!("p{i}")))),
        (limits::DEGREE as usize, "degree", |n| scheme(&params(1), &format!("p0^{n}"))),
    ];
    for (limit, words, text) in cases {
        read(&text(limit));
        let error = only_error(&text(limit + 1)).message;
        assert!(error.contains(&format!("limit of {limit}")) && error.contains(words), "{error}");
    }
}

#[test]
fn runaway_input_is_refused_by_name() {
    let chain = list(2000, " ", |i| format!("let x{i} = x{} + 1;", i + 1)) + "let x2000 = 0;";
    for (text, words) in [
        (scheme("", &"(".repeat(40_000)), "nesting"),
        (scheme("", &"-".repeat(40_000)), "nesting"),
        (scheme("", &"2^".repeat(20_000)), "nesting"),
        (scheme(&chain, "x0"), "nesting"),
        (scheme("", &"1+".repeat(limits::TOKENS / 2)), "tokens"),
        (scheme("", "1e99999999999999999999"), "digits"),
        (scheme("", &"9".repeat(limits::DIGITS + 1)), "digits"),
        (scheme("", "((9^256)^256)^256"), "bits"),
        (scheme("", "(phi0(1/3) + phi0(1/7) + phi0(1/1013) + phi0(1/100003))^200"), "distinct φ-functions"),
        (scheme(&params(20), &format!("({})^200", list(20, "+", |i| format!("p{i}")))), "exact arithmetic"),
        (" ".repeat(limits::FILE_BYTES + 1), "bytes"),
    ] {
        let error = only_error(&text).message;
        assert!(error.contains("limit") && error.contains(words), "{error}");
    }
    // A spent budget ends with its declaration.
    let after = parse(&(scheme("", "((9^256)^256)^256") + &scheme("", "1"))).declarations.remove(1);
    assert!(after.tableau.is_ok());
}

#[test]
fn a_long_sum_is_not_a_deep_one() {
    assert_eq!(value(&list(10_000, "+", |_| "phi2".into())), value("10000*phi2"));
}
