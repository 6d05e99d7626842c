//! Bytes as choices in the grammar, so that most inputs reach the algebra and the checker.
#![no_main]

mod pipeline;

struct Choices<'a> {
    bytes: std::slice::Iter<'a, u8>,
    is_peer: bool,
}

impl Choices<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % bound)
    }

    fn number(&mut self, sigma: bool, depth: usize) -> String {
        match self.below(if depth > 4 { 5 } else { 10 }) {
            0 => format!("{}/{}", 1 + self.below(6), 1 + self.below(7)),
            1 => ["0", "1", "2", "1e-20", "123456789012345678901234567"][self.below(5)].into(),
            4 if sigma && self.is_peer => "sigma".into(),
            2..=4 => ["p", "q", "r"][self.below(3)].into(),
            5 => format!("({})^{}", self.number(sigma, depth + 1), self.below(8) as i32 - 2),
            n => format!(
                "({} {} ({}))",
                self.number(sigma, depth + 1),
                ["+", "-", "*", "/"][n - 6],
                self.number(sigma, depth + 1)
            ),
        }
    }

    fn coefficient(&mut self, depth: usize) -> String {
        match self.below(if depth > 3 { 3 } else { 6 }) {
            0 => format!("phi{}", self.below(5)),
            1 => format!("phi{}({})", self.below(5), self.number(false, 3)),
            2 => self.number(true, depth),
            n => format!(
                "({} {} {})",
                self.coefficient(depth + 1),
                ["+", "-", "*"][n - 3],
                self.coefficient(depth + 1)
            ),
        }
    }

    fn row(&mut self, length: usize, first: Option<&str>, entry: fn(&mut Self) -> String) -> String {
        let next = |j| match (first.filter(|_| j == 0), self.below(4)) {
            (Some(first), _) => first.into(),
            (_, 0 | 1) => "0".into(),
            (_, 2) => "_".into(),
            _ => entry(self),
        };
        format!("[{}]", (0..length).map(next).collect::<Vec<String>>().join(", "))
    }

    fn declaration(&mut self) -> String {
        let family = ["RungeKutta", "Rosenbrock", "Peer"][self.below(3)];
        self.is_peer = family == "Peer";
        let stages = 1 + self.below(6);
        let mut text = format!("#[order({})] struct S: {family} {{\n", self.below(6));
        for name in ["p", "q", "r"] {
            text += &format!("param {name} = {}/{};\n", self.below(5), 1 + self.below(5));
        }
        let nodes: String = (1..stages).map(|_| self.number(false, 3) + ", ").collect();
        let phi: fn(&mut Self) -> String = |choices| choices.coefficient(0);
        text += &if self.is_peer { format!("c = [{nodes}1];\n") } else { format!("c = [0, {nodes}];\n") };
        for i in 1..=stages {
            let (usual, rare) = if self.is_peer {
                let usual = format!(
                    "A[{i}] = {}; R[{i}] = {};",
                    self.row(stages, None, phi),
                    self.row(i - 1, None, phi)
                );
                (usual, format!("alpha[{i}] = {};", self.number(false, 3)))
            } else {
                (format!("a[{i}] = {};", self.row(i - 1, Some("_"), phi)), format!("f[{i}] = {};", phi(self)))
            };
            text += &usual;
            match self.below(8) {
                6 if self.is_peer => {
                    text += &format!("B[{i}] = {};", self.row(stages, None, |c| c.number(true, 2)))
                }
                7 => text += &rare,
                _ => {}
            }
        }
        for name in &["b", "b_hat"][..if self.is_peer { 0 } else { 1 + self.below(2) }] {
            text += &format!("\n{name} = {};", self.row(stages, Some("_"), phi));
        }
        text + "\n}"
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = Choices { bytes: bytes.iter(), is_peer: false }.declaration();
    if std::env::var_os("SHOW_INPUT").is_some() {
        eprintln!("{text}");
    }
    pipeline::run(text.as_bytes());
});
