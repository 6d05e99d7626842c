//! Files as people save and paste them, and as the library writes them.

use phistep_tableau::{Family, Grouping, SourceFile, Tableau, parse};

use crate::{SAMPLE, read};

fn open(name: &str, bytes: &[u8]) -> Vec<Tableau> {
    let file = SourceFile::from_bytes(name, bytes);
    file.parse().into_tableaux().unwrap_or_else(|errors| panic!("{}", file.render(&errors[0])))
}

#[test]
fn the_frozen_sample_opens_with_its_meaning() {
    let tableaux = open("sample.tableau", SAMPLE.as_bytes());
    let summary: Vec<_> = tableaux.iter().map(|t| (t.name(), t.family, t.stages(), t.grouping)).collect();
    let expected = [
        ("Sample", Family::RungeKutta, 5, Grouping::Stages),
        ("Departing", Family::Rosenbrock, 2, Grouping::Auto),
        ("TwoStep", Family::Peer, 2, Grouping::Auto),
    ];
    assert_eq!(summary, expected);
    assert!(tableaux[0].to_source().contains("b = [phi1 - 3/2*phi2, 0, 3/2*phi2, 0, 0];"));
    assert!(tableaux[1].to_source().contains("f[2] = 1/2*phi1(1/3);"));
    assert!(tableaux[2].to_source().contains("A[2] = [-sigma*phi2, phi1 + sigma*phi2];"));
    tableaux.iter().for_each(|tableau| assert_eq!(&read(&tableau.to_source()), tableau));
}

#[test]
fn encodings_and_pasted_characters_change_nothing() {
    let clean = parse(SAMPLE).into_tableaux().unwrap();
    let pasted = [
        ("phi1", "φ₁"),
        ("phi2", "φ2"),
        ("phi0", "𝜑₀"),
        ("sigma", "σ"),
        (" - ", " − "),
        ("e-2", "e−2"),
        ("^3", "³"),
    ];
    let pasted = pasted.iter().fold(SAMPLE.to_owned(), |text, (plain, fancy)| text.replace(plain, fancy));
    let pasted =
        pasted.replace("*φ", "·φ").replace(" * ", " × ").replace(' ', "\u{a0}").replace("c2)", "c₂)");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let marked = format!("\u{feff}{pasted}").replace('\n', "\r\n");
    let latin1 = format!("// Güttel, ±\n{}", SAMPLE.replace(' ', "\u{a0}").replace("*phi", "·phi"));
    for bytes in [
        pasted.clone().into_bytes(),
        marked.clone().into_bytes(),
        SAMPLE.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&pasted, u16::to_le_bytes),
        utf16(&pasted, u16::to_be_bytes),
        latin1.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(open("saved.tableau", &bytes), clean);
    }
}

#[test]
fn calls_are_found_in_rust_code_and_nowhere_else() {
    let code = r####"
        // tableau! { struct InComment: Peer {} }
        /* /* nested */ tableau! { struct InBlock: Peer {} } */
        const TEXT: [&str; 2] = [r#"" tableau! { struct InRaw: Peer {} }"#, "\" tableau! { }"];
        fn f<'a>(x: &'a str) -> [char; 3] { ['"', '{', '\''] }
        macro_rules! family { ($name:ident) => { tableau! { struct $name: Peer { c = [1]; } } } }
        phistep::tableau! { struct One: RungeKutta { c = [0]; } struct Two: Peer { c = [1]; } }
        mod inner { tableau!(struct Three: Rosenbrock { c = [0]; }); }
    "####;
    assert_eq!(
        open("main.rs", code.as_bytes()).iter().map(Tableau::name).collect::<Vec<_>>(),
        ["One", "Two", "Three"]
    );
    for (name, text) in [("main.rs", "struct Plain; fn main() {}"), ("empty.tableau", "// nothing\n")] {
        assert_eq!(SourceFile::new(name, text).parse().errors[0].message, "no scheme is declared here");
    }
}

#[test]
fn comments_in_odd_places_survive_a_round_trip() {
    let text =
        "#[cfg(/// a\n unix)] pub(/// b\n crate) struct S: RungeKutta { let/** c */w = 1; c = [0, w]; }";
    let declaration = parse(text).declarations.remove(0);
    let tableau = declaration.tableau.unwrap();
    assert_eq!([read(&declaration.source), read(&tableau.to_source())], [tableau.clone(), tableau]);
    assert_eq!(
        crate::only_error("#[cfg(unix]) struct S: Peer { c = [1]; }").message,
        "this bracket is never closed"
    );
}

#[test]
fn an_error_shows_its_file_line_and_column() {
    let file = SourceFile::new(
        "my.tableau",
        "\u{feff}struct S: RungeKutta {\r\n\tc = [0, 1]; b[2] = φ₂;\r\n\t/* σ */ b[2] = 0;\r\n}",
    );
    let expected = "\
error: `b[2]` is given twice
 --> my.tableau:3:10
  |
2 |     c = [0, 1]; b[2] = φ₂;
  |                 --------- first given here
3 |     /* σ */ b[2] = 0;
  |             ^^^^^^^^
  = help: remove one of the two
";
    assert_eq!(file.render(&file.parse().into_tableaux().unwrap_err()[0]), expected);
}

#[test]
fn text_and_latex_show_the_inferred_entries() {
    let tableau = read("struct My_Rb: Rosenbrock { c = [0, 3/4]; b[2] = _; b_hat = [_]; }");
    let expected = "\
My_Rb: Rosenbrock, 2 stages

0     │
3/4   │ 3/4·φ₁
──────┼───────────────────────
b     │ φ₁ − 32/9·φ₃   32/9·φ₃
b_hat │ φ₁             0
";
    assert!(tableau.to_text().starts_with(expected), "{}", tableau.to_text());
    let latex = tableau.to_latex();
    assert!(
        latex.contains(r"b & \varphi_{1} - \frac{32}{9} \varphi_{3} & \frac{32}{9} \varphi_{3} \\"),
        "{latex}"
    );
    assert!(latex.contains(r"My\_Rb"));
}
