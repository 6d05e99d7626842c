phistep::tableau! {
    struct RowSum: RungeKutta {
        c = [0, 1];
        b = [phi1, phi2];
    }

    struct OnDiagonal: RungeKutta {
        c = [0, 1];
        a[2][2] = phi1;
    }

    struct AboveDiagonal: RungeKutta {
        c = [0, 1/2, 1];
        a[2][3] = phi1;
    }

    struct OutOfRange: RungeKutta {
        c = [0, 1];
        b[3] = phi2;
    }

    struct IndexZero: RungeKutta {
        c = [0, 1];
        b[0] = phi2;
    }

    struct Twice: RungeKutta {
        c = [0, 1];
        b[2] = phi2;
        b[2] = phi3;
    }

    struct Undetermined: RungeKutta {
        c = [0, 1/2, 1/2];
        b[2..=3] = _;
    }

    struct SameEstimator: RungeKutta {
        c = [0, 1];
        b[2] = phi2;
        b_hat[2] = phi2;
    }

    struct SameByEqualStages: RungeKutta {
        c = [0, 1, 1];
        b[2] = phi2;
        b_hat[3] = phi2;
    }

    struct RepeatedNodes: Peer {
        c = [1/2, 1/2, 1];
    }

    struct PeerRowSum: Peer {
        c = [0, 1];
        A[2] = [phi2, phi1];
    }
}

// Uses of the types add no errors.
fn main() {
    let _: (&dyn phistep::Scheme, usize) = (&RowSum, RowSum::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&OnDiagonal, OnDiagonal::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&AboveDiagonal, AboveDiagonal::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&OutOfRange, OutOfRange::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&IndexZero, IndexZero::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&Twice, Twice::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&Undetermined, Undetermined::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&SameEstimator, SameEstimator::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&SameByEqualStages, SameByEqualStages::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&RepeatedNodes, RepeatedNodes::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&PeerRowSum, PeerRowSum::CALLS);
    phistep::orders::check::<RowSum>();
}
