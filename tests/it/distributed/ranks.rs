//! Threads that stand in for ranks, and panic where MPI would hang or mix up its messages.

use phistep::Communicator;
use std::sync::mpsc::{Receiver, Sender, channel};

type Message = (&'static str, Vec<f64>);

pub struct Rank {
    pub index: usize,
    to: Vec<Sender<Message>>,
    from: Vec<Receiver<Message>>,
}

impl Rank {
    /// The values of every rank, all of which must be in the same collective.
    pub fn gather(&self, collective: &'static str, values: &[f64]) -> Vec<Vec<f64>> {
        // A rank that has gone is noticed below.
        self.to.iter().for_each(|to| _ = to.send((collective, values.to_vec())));
        let receive = |from: &Receiver<Message>| {
            let (theirs, values) = from.recv().expect("a rank has left before this collective");
            assert_eq!(theirs, collective, "the ranks are in different collectives");
            values
        };
        self.from.iter().map(receive).collect()
    }

    fn reduce(&self, collective: &'static str, values: &mut [f64], operation: fn(f64, f64) -> f64) {
        let all = self.gather(collective, values);
        assert!(all.iter().all(|theirs| theirs.len() == values.len()), "the ranks reduce different lengths");
        for (i, value) in values.iter_mut().enumerate() {
            *value = all.iter().map(|theirs| theirs[i]).reduce(operation).unwrap();
        }
    }
}

impl Communicator for &Rank {
    fn sum(&self, values: &mut [f64]) {
        self.reduce("sum", values, |a, b| a + b);
    }

    fn max(&self, values: &mut [f64]) {
        assert!(!values.iter().any(|value| value.is_nan()), "MPI leaves the maximum of a NaN undefined");
        self.reduce("max", values, f64::max);
    }
}

/// The result of `program` on each of `count` ranks.
pub fn run<R: Send>(count: usize, program: impl Fn(&Rank) -> R + Sync) -> Vec<R> {
    let mut ranks: Vec<_> = (0..count).map(|index| Rank { index, to: vec![], from: vec![] }).collect();
    for (sender, receiver) in (0..count).flat_map(|i| (0..count).map(move |j| (i, j))) {
        let (to, from) = channel();
        ranks[sender].to.push(to);
        ranks[receiver].from.push(from);
    }
    let program = &program;
    std::thread::scope(|scope| {
        let threads: Vec<_> = ranks.into_iter().map(|rank| scope.spawn(move || program(&rank))).collect();
        threads.into_iter().map(|thread| thread.join().expect("a rank has panicked")).collect()
    })
}

#[test]
fn mismatched_collectives_are_detected() {
    let programs: [fn(&Rank); 3] = [
        |rank| if rank.index == 0 { rank.sum(&mut [0.0]) } else { rank.max(&mut [0.0]) },
        |rank| rank.sum(&mut vec![0.0; 1 + rank.index]),
        |rank| (0..=rank.index).for_each(|_| rank.sum(&mut [0.0])),
    ];
    for program in programs {
        assert!(std::panic::catch_unwind(|| run(2, program)).is_err());
    }
}
