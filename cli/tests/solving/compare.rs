use crate::{Desk, number};

#[test]
fn every_row_is_what_run_gives() {
    let desk = Desk::new("rows");
    let rows =
        desk.json("compare Exprb43 Peer3a --size 20 --engine krylov,leja --tol 1e-7,1e-4 --plot work.svg");
    assert_eq!(rows.len(), 8);
    for row in &rows {
        let [name, engine] = ["name", "engine"].map(|key| row[key].as_str().unwrap());
        let tolerance = number(&row["tolerance"]);
        let run = &desk
            .json(&format!("run parabolic --size 20 --method {name} --engine {engine} --tol {tolerance}"))[0];
        for key in ["steps", "rejected", "rhs_evals", "matvecs", "phi_calls", "relative_error"] {
            assert_eq!(row[key], run[key], "{key} of {row}");
        }
        assert!(desk.read("work.svg").contains(&format!("{name}, {engine}")));
    }
}

#[test]
fn a_scheme_with_no_estimator_takes_equal_steps() {
    let desk = Desk::new("equal");
    let rows = desk.json("compare Krogstad --size 20");
    assert!(rows.len() >= 4 && rows.iter().all(|row| row["tolerance"].is_null()));
    assert!(rows.is_sorted_by(|a, b| number(&a["relative_error"]) > number(&b["relative_error"])));

    let answer = desk.refuses("compare Krogstad Exprb32 --size 20 --tol 1e-3,1e-4", 2, "no error estimator");
    assert!(answer.out.contains("Exprb32") && answer.err.matches("error:").count() == 1, "{}", answer.err);
}
