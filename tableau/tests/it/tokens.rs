//! The macro's way in: compiler tokens.

use phistep_tableau::{MacroInput, parse};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use crate::{SAMPLE, read};

fn lex(text: &str) -> TokenStream {
    text.parse().unwrap()
}

/// Replaces each `X` by an invisible group, as `macro_rules!` does.
fn substitute(stream: TokenStream, fragment: &str) -> TokenStream {
    let replace = |tree| match tree {
        TokenTree::Ident(name) if name == "X" => Group::new(Delimiter::None, lex(fragment)).into(),
        TokenTree::Group(group) => Group::new(group.delimiter(), substitute(group.stream(), fragment)).into(),
        other => other,
    };
    stream.into_iter().map(replace).collect::<TokenStream>()
}

#[test]
fn tokens_and_text_agree_and_each_source_reads_back() {
    let from_text = parse(SAMPLE).into_tableaux().unwrap();
    let declarations = MacroInput::new(lex(SAMPLE)).parse().declarations;
    assert_eq!(declarations.len(), 3);
    for (declaration, expected) in declarations.into_iter().zip(from_text) {
        assert_eq!(read(&declaration.source), expected);
        assert_eq!(declaration.tableau.unwrap(), expected);
    }
}

#[test]
fn greek_letters_dots_and_doc_comments_pass_through_rusts_lexer() {
    let pasted = lex("struct S: Peer { /** nodes */ c = [0, 1]; α = [0, 1]; A[2] = [-σ·φ2, ϕ1 + σ*φ2]; }");
    let clean = read("struct S: Peer { c = [0, 1]; A[2] = [-sigma*phi2, phi1 + sigma*phi2]; }");
    assert_eq!(MacroInput::new(pasted).parse().into_tableaux().unwrap(), [clean]);
}

#[test]
fn fragments_of_other_macros_keep_their_meaning() {
    for (template, fragment, expected) in [
        ("struct S: RungeKutta { c = [0, 1]; b[2] = 2*X; }", "1 + phi2", "(1 + phi2)"),
        ("struct S: RungeKutta { c = [0, 1/2, 1]; b[X] = _; }", "2..=3", "2..=3"),
        ("struct S: RungeKutta { c = X; }", "[0, 1/2]", "[0, 1/2]"),
        ("#[X] struct S: RungeKutta { c = [0]; }", "order(1)", "order(1)"),
        ("X struct S: RungeKutta { c = [0]; }", "", ""),
    ] {
        let parsed = MacroInput::new(substitute(lex(template), fragment)).parse();
        assert_eq!(parsed.into_tableaux().unwrap(), [read(&template.replace('X', expected))], "{template}");
    }
}

#[test]
fn a_failed_declaration_leaves_the_tokens_for_a_stub() {
    let input = MacroInput::new(lex("#[cfg(unix)] #[order(1)] pub(crate) struct r#S: Peer { c = [2phi3]; }"));
    let declaration = input.parse().declarations.remove(0);
    let header = &declaration.header;
    let shown = [header.attributes[0].span, header.visibility_span, header.name_span]
        .map(|span| input.tokens(span).to_string());
    assert_eq!(shown, ["#[cfg(unix)]", "pub(crate)", "r#S"].map(|text| lex(text).to_string()));
    let error = input.compile_error(&declaration.tableau.unwrap_err()[0]).to_string();
    assert!(error.starts_with("compile_error !") && error.contains("write `2*phi3`"), "{error}");
}
