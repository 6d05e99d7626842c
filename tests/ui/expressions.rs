phistep::tableau! {
    struct UnknownName: RungeKutta {
        let weight = phi2(1);
        c = [0, 1];
        b[2] = wieght;
    }

    struct UnknownFamily: Rosenbrok {
        c = [0];
    }

    struct ByZero: RungeKutta {
        c = [0, 1];
        b[2] = phi2 / (c[2] - 1);
    }

    struct ByPhi: RungeKutta {
        c = [0, 1];
        b[2] = phi2 / phi1;
    }

    struct NoStar: Rosenbrock {
        c = [0, 1];
        b[2] = 2phi3;
    }

    struct Overflow: RungeKutta {
        c = [0, 1];
        b[2] = 1e400 * phi2;
    }
}

// Uses of the types add no errors.
fn main() {
    let _: (&dyn phistep::Scheme, usize) = (&UnknownName, UnknownName::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&UnknownFamily, UnknownFamily::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&ByZero, ByZero::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&ByPhi, ByPhi::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&NoStar, NoStar::CALLS);
    let _: (&dyn phistep::Scheme, usize) = (&Overflow, Overflow::CALLS);
    phistep::orders::check::<UnknownName>();
}
