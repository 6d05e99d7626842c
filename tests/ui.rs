//! Tableaux that must not compile, and what the compiler says about each.
//!
//! Related cases share a file, since each file costs a run of the compiler.

#[test]
fn one_mistake_gives_one_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
