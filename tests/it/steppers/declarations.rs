//! What `tableau!` accepts around a tableau, and what a scheme read at run time refuses.

use phistep::{RuntimeScheme, TableauErrorKind, orders};

use super::machine::Machine;

/// Names that the generated code uses too must not disturb it.
mod clashes {
    phistep::tableau! {
        #[derive(Debug, PartialOrd, PartialEq)]
        pub(super) struct Term: RungeKutta { c = [0, 1]; b[2] = phi2; }

        #[grouping(stages)]
        pub(super) struct F: Rosenbrock { c = [0, 1]; b[2] = 2*phi3; b_hat[2] = 0; }

        pub(super) struct Layout: Peer { c = [0, 1]; A[2] = [_, _]; }

        #[cfg(any())]
        #[order(9)]
        struct Term: RungeKutta { c = [0]; }
    }
}

macro_rules! with_node {
    ($name:ident, $node:expr) => {
        phistep::tableau! {
            #[order(2)]
            struct $name: RungeKutta { c = [0, $node]; b[2] = phi2 / $node; }
        }
    };
}

with_node!(FromMacro, 1 / 4 + 1 / 2);

#[test]
fn attributes_pass_through_and_names_do_not_clash() {
    assert!(clashes::Term <= clashes::Term);
    assert_eq!(Machine::run(&clashes::F, true, 1.0, &[]).calls, clashes::F::CALLS_WITH_ESTIMATE.unwrap());
    assert_eq!((clashes::Layout::NAME, clashes::Term::CALLS_WITH_ESTIMATE), ("Layout", None));
    assert_eq!(orders::check::<clashes::F>().stiff_order(), Some(3));
}

#[test]
fn a_fragment_from_another_macro_keeps_its_precedence() {
    assert_eq!(orders::check::<FromMacro>().stiff_order(), Some(2));
}

#[test]
fn a_run_time_scheme_refuses_what_the_macro_refuses() {
    let refusal = |text: &str| RuntimeScheme::parse(text).unwrap_err();
    let claim = refusal("#[order(3)]\nstruct S: RungeKutta { c = [0, 1]; b[2] = phi2; }");
    assert_eq!(claim.kind(), TableauErrorKind::FalseClaim);
    assert!(claim.to_string().contains("<text>:2:36"), "{claim}");

    let one = "struct S: RungeKutta { c = [0]; }";
    for text in [
        "",
        "struct S: RungeKutta { c = [0, 1]; b[2] = ph2; }",
        "struct S: Peer { c = [0, 1]; A[2] = [phi2, phi1]; }",
        "struct S: Peer { c = [0, 1]; B[2] = [1/2, 1/3]; A[2] = [_, _]; }",
        &format!("{one} {}", one.replace('S', "T")),
    ] {
        assert_eq!(refusal(text).kind(), TableauErrorKind::Invalid, "{text}");
    }
    assert_eq!(RuntimeScheme::from_file("no/such.tableau").unwrap_err().kind(), TableauErrorKind::Unreadable);
}
