//! One mistake gives one error, which names the cause and points at it.

use phistep_tableau::parse;

use crate::only_error;

/// `«…»` marks what the error must point at.
#[track_caller]
fn refused(marked: &str, words: &str) {
    let text = marked.replace(['«', '»'], "");
    let error = only_error(&text);
    assert!(error.to_string().contains(words), "{error}\n{text}");
    let (start, end) = (error.span.start, error.span.end);
    assert_eq!(format!("{}«{}»{}", &text[..start], &text[start..end], &text[end..]), marked, "{error}");
}

#[test]
fn in_the_entries_of_a_one_step_scheme() {
    for (body, words) in [
        ("«a[3] = [phi1, phi2]»;", "the sum minus that is `phi2`"),
        ("«b[1] = phi1»; b[2] = phi2;", "`b[1]` is `phi1 - phi2`"),
        ("«a[2][2] = phi1»;", "`a[2][2]` is on the diagonal"),
        ("«a[1..=2][3] = _»;", "`a[1][3]` is above the diagonal"),
        ("a[2] = [_, «0»];", "so row 2 has 1 entry"),
        ("b[«4»] = 1;", "index 4 is out of range"),
        ("a[«0»][1] = 1;", "indices start at 1"),
        ("b[2] = «c[7]»;", "out of range"),
        ("b[«3..=2»] = _;", "range is empty"),
        ("b[«2..3»] = _;", "write it with `..=`"),
        ("b = [_, 0, 0, «0»];", "this list has 4 entries, but `c` has 3"),
        ("b[2..=3] = _; «b[3] = 0»;", "`b[3]` is given twice"),
        ("«a[3]» = phi2;", "write `a[i] = […];` or `a[i][j] = …;`"),
        ("let a32 = 1; b[2] = «a23»; b[3] = a23;", "did you mean `a32`?"),
        ("b[2] = «ph2»;", "did you mean `phi2`?"),
        ("b[2] = «c2»;", "the node `c[2]`"),
        ("«bhat»[2] = _;", "did you mean `b_hat`?"),
        ("b[2] = «sigma»;", "only a `Peer` scheme"),
        ("«A»[2] = [1];", "did you mean `a`?"),
        ("b[2..=3] = 1/«(c[3] - 1)»;", "division by zero"),
        ("let w = «0»^-1; b[2] = w; b[3] = w;", "division by zero"),
        ("b[2] = 1/«phi1»;", "division by a φ-function"),
        ("let w = «phi2»; b[2] = w;", "has no scale here"),
        ("let v = w; let w = «v»;", "in terms of itself"),
        ("let w = 1; param «w» = 1;", "defined twice"),
        ("b[2] = phi1(«-1/2»);", "at least 0"),
        ("param p = 2; b[2] = phi1(«1 - p»);", "at least 0, but this is -1"),
        ("b[2] = phi1(«phi1»);", "a scale must be a number"),
        ("b[2] = 2^«0.5»;", "whole number"),
        ("b[2] = 2*«_»;", "whole entry"),
        ("b[2] = «2phi3»;", "write `2*phi3`"),
        ("b[2] = 2 «phi3»;", "write `*` before `phi3`"),
        ("b[2] = 2«**»3;", "with `^`"),
        ("b[2] = «exp»(1);", "`phi0` (the exponential)"),
        ("b[2] = «phi2» b[3] = 0;", "expected `;`"),
        ("b = [_, «0»; 0];", "expected `,` or `]`"),
        ("b[2] = (1 + «2»;", "expected `)`"),
        ("«b[2] = 1e400»;", "`f64`"),
        ("«f[1] = 1»;", "the first stage is u_n"),
        ("param p = 1/2; «b[2] = 1/(2*p - 1)»;", "`b[2]` has a pole at `p = 1/2`"),
        ("b[2] = phi2; «b_hat = [_, phi2]»;", "equals the method"),
        ("param p = 0; «b_hat[2] = p»;", "equals the method"),
    ] {
        refused(&format!("struct S: RungeKutta {{ c = [0, 1/2, 1]; {body} }}"), words);
    }
}

#[test]
fn in_the_nodes() {
    for (family, body, words) in [
        ("RungeKutta", "c = [«1», 1];", "first node must be 0"),
        ("RungeKutta", "c = [0, «-1»];", "is negative"),
        (
            "RungeKutta",
            "c = [0, 1, 1, 1, 1]; «a[4..=5][2..=3] = _»;",
            "`a[4][2]` and `a[4][3]` are not determined",
        ),
        ("Rosenbrock", "c = [0, 0]; «b[2] = _»;", "the first column is `_` unless it is given"),
        ("RungeKutta", "param p = 1; c = [0, p, 1]; «b[2..=3] = _»;", "pole at `p = 1`"),
        ("RungeKutta", "c = [0, 1, 1]; b[2] = phi2; «b_hat[3] = phi2»;", "equals the method"),
        ("Peer", "c = [1/2, «0.5», 1];", "`c[2]` repeats `c[1]`"),
        ("Peer", "param p = 1; c = [p, «1»];", "must be distinct"),
        ("Peer", "c = [0, «1/2»];", "must be 1"),
        ("Peer", "c = [«sigma», 1];", "cannot depend on `sigma`"),
        ("Peer", "c = [0, 1]; «alpha = [1]»;", "but `c` has 2"),
        ("Peer", "c = [0, 1]; B[1] = [«phi1(1)»];", "free of φ-functions"),
        ("Peer", "c = [0, 1]; «B[1] = [2, -1]»;", "not zero-stable"),
        ("Peer", "c = [0, 1]; A[2][2] = _; «R[2][1] = _»;", "not determined"),
        ("Peer", "c = [2, 1]; A[2][1] = _; «R[2][1] = _»;", "pole at a step ratio"),
    ] {
        refused(&format!("struct S: {family} {{ {body} }}"), words);
    }
}

#[test]
fn around_the_braces_leave_the_name_and_the_next_declaration() {
    for (text, words) in [
        ("struct S: «RungeKuta» { c = [0]; }", "did you mean `RungeKutta`?"),
        ("struct S «{» c = [0]; }", "expected `:` and a family"),
        ("struct «S»: Peer {}", "has no nodes"),
        ("struct S: Peer «{» c = [1];", "never closed"),
        ("pub «enum» S: Peer { c = [1]; }", "expected `struct`"),
        ("#[«ordr»(4)] struct S: Peer { c = [1]; }", "did you mean `order`?"),
        ("#[order(1, «embeded» = 1)] struct S: Peer { c = [1]; }", "did you mean `embedded`?"),
        ("#[order(«2.5»)] struct S: Peer { c = [1]; }", "expected an order"),
        ("#[order(1, «2»)] struct S: Peer { c = [1]; }", "claimed twice"),
        ("#[grouping(«stage»)] struct S: Peer { c = [1]; }", "did you mean `stages`?"),
    ] {
        let text = format!("{text}\n#[order(1)] pub struct Next: RungeKutta {{ c = [0]; }}");
        refused(&text, words);
        let declarations = parse(&text.replace(['«', '»'], "")).declarations;
        assert_eq!(declarations[0].header.name, "S");
        assert!(declarations[1].tableau.as_ref().unwrap().claims.stiff.is_some(), "{text}");
    }
}

#[test]
fn separate_mistakes_are_reported_together() {
    let errors =
        parse("struct S: RungeKutta { c = [0, 1, 1]; b[2] = x; b[3] = 1/0; }").into_tableaux().unwrap_err();
    assert_eq!(
        errors.iter().map(|error| &error.message).collect::<Vec<_>>(),
        ["unknown name `x`", "division by zero"]
    );
}
