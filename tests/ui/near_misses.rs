phistep::tableau! {
    /// Exprb43 in the wrong family.
    #[order(4)]
    struct WrongFamily: RungeKutta {
        c = [0, 1/2, 1];
        a[3] = [0, phi1];
        b = [phi1 - 14*phi3 + 36*phi4, 16*phi3 - 48*phi4, -2*phi3 + 12*phi4];
    }

    /// Exprb42 with one weight off by 1e-20.
    #[order(4)]
    struct AlmostRight: Rosenbrock {
        c = [0, 3/4];
        b[2] = (32/9 + 1e-20) * phi3;
    }

    /// Etd2 as it reads for constant steps.
    #[order(1)]
    struct ConstantSteps: Peer {
        c = [0, 1];
        A[2] = [-phi2, phi1 + phi2];
    }
}

// Uses of the types add no errors.
fn main() {
    let _: (&dyn phistep::Scheme, usize) = (&WrongFamily, WrongFamily::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&AlmostRight, AlmostRight::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&ConstantSteps, ConstantSteps::CALLS);
    phistep::orders::check::<WrongFamily>();
}
