//! What both targets do with a text.

use phistep_tableau::Grouping;
use phistep_tableau::plan::Plan;

#[path = "../../orders/tests/it/exercise.rs"]
mod exercise;

pub fn run(bytes: &[u8]) {
    for tableau in exercise::exercise(bytes) {
        let mut plans = Grouping::ALL.iter().filter_map(|&grouping| Plan::new(&tableau, grouping).ok());
        assert!(plans.all(|plan| plan.calls() > 0 || tableau.family == phistep_tableau::Family::Peer));
    }
}
