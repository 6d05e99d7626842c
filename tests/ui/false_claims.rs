phistep::tableau! {
    #[order(4)]
    struct Rosenbrock: Rosenbrock {
        c = [0, 1];
        b[2] = 2*phi3;
    }

    #[order(3)]
    struct Midpoint: RungeKutta {
        c = [0, 1/2];
        b[2] = 2*phi2;
    }

    #[order(2)]
    struct TwoStep: Peer {
        c = [0, 1];
        A[2] = [_, _];
    }
}

// Uses of the types add no errors.
fn main() {
    let _: (&dyn phistep::Scheme, usize) = (&Rosenbrock, Rosenbrock::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&Midpoint, Midpoint::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&TwoStep, TwoStep::CALLS);
    phistep::orders::check::<Rosenbrock>();
}
