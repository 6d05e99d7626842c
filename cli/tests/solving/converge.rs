use crate::{Desk, number, numbers};

#[test]
fn errors_on_parabolic_match_a_separate_calculation() {
    let known = [("ExpRk3s3", 3.0, [1.710e-4, 2.108e-5]), ("ExpRk5s10", 5.0, [6.918e-9, 3.342e-10])];
    let results = Desk::new("parabolic").json("converge exprk3s3 ExpRk5s10");
    assert_eq!(results.len(), known.len());
    for (result, (name, order, errors)) in results.iter().zip(known) {
        assert!(result["name"] == name && number(&result["stiff_order"]) == order);
        assert!((number(&result["observed_order"]) - order).abs() < 0.2, "{result}");
        let at = numbers(&result["steps"]).iter().position(|steps| *steps == 8.0).unwrap();
        for (found, known) in numbers(&result["errors"])[at..].iter().zip(errors) {
            assert!((found / known - 1.0).abs() < 2e-3, "{result}");
        }
    }
}

#[test]
fn errors_at_the_floor_do_not_count() {
    let desk = Desk::new("floor");
    let result = &desk.json("converge ExpRk6s16 --size 40 --steps 128,4,8,64,256")[0];
    assert_eq!(numbers(&result["steps"]), [4.0, 8.0, 64.0, 128.0, 256.0]);
    assert!(result["above_floor"] == 2 && number(&result["observed_order"]) > 5.5, "{result}");
    assert!(desk.json("converge ExpRk6s16 --size 40 --steps 64,128")[0]["observed_order"].is_null());
}

#[test]
fn orders_show_against_a_computed_reference_and_on_complex_states() {
    let desk = Desk::new("others");
    for (line, order) in [("Exprb32 --problem allen-cahn --size 12", 3.0), ("Etd2 --problem kdv", 2.0)] {
        let result = &desk.json(&format!("converge {line}"))[0];
        assert!((number(&result["observed_order"]) - order).abs() < 0.15, "{result}");
    }
}

#[test]
fn one_failure_does_not_cost_the_other_results() {
    let desk = Desk::new("partial");
    let line = "converge Exprb2 Krogstad --problem kdv --engine diagonal --steps 64,128 --plot orders.svg";
    assert!(desk.refuses(line, 2, "the engine does not apply").out.contains("Krogstad: observed order"));
    assert!(desk.read("orders.svg").contains("Krogstad, order"));
}
