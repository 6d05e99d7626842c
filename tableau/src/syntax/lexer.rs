//! Text to a flat list of tokens.
//!
//! The lexer knows enough Rust to step over the code around a `tableau!` call, and the characters that
//! arrive when formulas are pasted from a paper. It cannot fail: what it does not know becomes a token
//! that the parser refuses. `proc-macro2`'s lexer would reject those characters, and keeps every text
//! it has seen in a thread-local map.

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    /// Starts with a digit; any suffix is included.
    Number,
    /// Delimiters included.
    Punct(char),
    /// An outer doc comment.
    Doc,
    /// A string, a character, or something left unclosed.
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub text: String,
    pub span: Span,
    /// Whether white space comes before it.
    pub spaced: bool,
}

impl Token {
    pub fn is(&self, punct: char) -> bool {
        self.kind == Kind::Punct(punct)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.kind == Kind::Name && self.text == word
    }
}

/// One line that lexes to the same tokens, less any doc comments among others.
pub(crate) fn join(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens.iter().filter(|token| token.kind != Kind::Doc || tokens.len() == 1) {
        if token.spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

/// The spelling under which a name is looked up: `φ₂` is `phi2`.
pub(crate) fn canonical(name: &str) -> String {
    let mut plain = String::new();
    for c in name.strip_prefix("r#").unwrap_or(name).chars() {
        match c {
            'φ' | 'ϕ' | '𝜑' | '𝜙' => plain.push_str("phi"),
            'σ' | '𝜎' => plain.push_str("sigma"),
            'α' | '𝛼' => plain.push_str("alpha"),
            '₀'..='₉' => plain.extend(char::from_digit(c as u32 - '₀' as u32, 10)),
            _ => plain.push(c),
        }
    }
    plain
}

fn operator(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' => '-',
        '·' | '⋅' | '∙' | '×' | '∗' => '*',
        '⁄' | '∕' | '÷' => '/',
        _ => c,
    }
}

fn superscript(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip('0'..='9').find(|pair| pair.0 == c).map(|pair| pair.1)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1a}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

fn starts_name(c: char) -> bool {
    c == '_' || is_xid_start(c)
}

/// Unicode lets `·` continue a name; here it multiplies.
fn continues_name(c: char) -> bool {
    (is_xid_continue(c) && c != '·') || matches!(c, '₀'..='₉')
}

/// The length in bytes of the longest prefix whose characters all pass.
fn run(text: &str, pass: impl Fn(char) -> bool) -> usize {
    text.find(|c| !pass(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + run(&text[from..], |c| c.is_ascii_digit() || c == '_');
    let mut end = digits(0);
    if let Some(after) = text[end..].strip_prefix('.')
        && !after.starts_with(|c| c == '.' || starts_name(c))
    {
        end = digits(end + 1);
    }
    if let Some(after) = text[end..].strip_prefix(['e', 'E']) {
        let unsigned = after.strip_prefix(['+', '-', '−']).unwrap_or(after);
        if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            end = digits(text.len() - unsigned.len());
        }
    }
    end + run(&text[end..], continues_name)
}

fn block_comment_length(text: &[u8]) -> Option<usize> {
    let (mut depth, mut i) = (0, 0);
    loop {
        match text.get(i..i + 2)? {
            b"/*" => (depth, i) = (depth + 1, i + 2),
            b"*/" if depth == 1 => return Some(i + 2),
            b"*/" => (depth, i) = (depth - 1, i + 2),
            _ => i += 1,
        }
    }
}

/// The length of the string or character literal that `text` starts with.
fn quoted_length(text: &str) -> Option<usize> {
    let body = text.strip_prefix(['b', 'c']).unwrap_or(text);
    let prefix = text.len() - body.len();
    if let Some(raw) = body.strip_prefix('r') {
        let hashes = &raw[..run(raw, |c| c == '#')];
        let inside = raw[hashes.len()..].strip_prefix('"')?;
        let end =
            inside.find(&format!("\"{hashes}")).map(|i| text.len() - inside.len() + i + 1 + hashes.len());
        return Some(end.unwrap_or(text.len()));
    }
    let mut chars = body.char_indices();
    let quote = chars.next().map(|pair| pair.1).filter(|c| matches!(c, '"' | '\''))?;
    if quote == '\'' && !body.starts_with("'\\") && body.chars().nth(2) != Some('\'') {
        return None; // A lifetime or a label.
    }
    while let Some((i, c)) = chars.next() {
        if c == quote {
            return Some(prefix + i + 1);
        } else if c == '\\' {
            chars.next();
        }
    }
    Some(text.len())
}

/// The kind and length of what `text` starts with; no kind for white space and plain comments.
fn scan(text: &str, first: char) -> (Option<Kind>, usize) {
    if is_blank(first) {
        (None, run(text, is_blank))
    } else if text.starts_with("//") {
        let is_doc = text.starts_with("///") && !text.starts_with("////");
        (is_doc.then_some(Kind::Doc), run(text, |c| c != '\n' && c != '\r'))
    } else if text.starts_with("/*") {
        let is_doc = text.starts_with("/**") && !text[3..].starts_with(['*', '/']);
        match block_comment_length(text.as_bytes()) {
            Some(length) => (is_doc.then_some(Kind::Doc), length),
            None => (Some(Kind::Other), text.len()),
        }
    } else if first.is_ascii_digit() {
        (Some(Kind::Number), number_length(text))
    } else if let Some(length) =
        matches!(first, 'b' | 'c' | 'r' | '"' | '\'').then(|| quoted_length(text)).flatten()
    {
        (Some(Kind::Other), length)
    } else if starts_name(first) {
        let name = text.strip_prefix("r#").filter(|name| name.starts_with(starts_name)).unwrap_or(text);
        (Some(Kind::Name), text.len() - name.len() + run(name, continues_name))
    } else {
        (Some(Kind::Punct(operator(first))), first.len_utf8())
    }
}

pub(crate) fn lex(text: &str) -> Vec<Token> {
    let (mut tokens, mut start, mut spaced) = (Vec::new(), 0, false);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if !first.is_ascii() && superscript(first).is_some() {
            let digits: String = rest.chars().map_while(superscript).collect();
            let span = Span { start, end: start + run(rest, |c| superscript(c).is_some()) };
            tokens.push(Token { kind: Kind::Punct('^'), text: "^".into(), span, spaced });
            tokens.push(Token { kind: Kind::Number, text: digits, span, spaced: false });
            (start, spaced) = (span.end, true);
            continue;
        }
        let (kind, length) = scan(rest, first);
        if let Some(kind) = kind {
            let text = if let Kind::Punct(c) = kind { c.to_string() } else { rest[..length].to_owned() };
            tokens.push(Token { kind, text, span: Span { start, end: start + length }, spaced });
        }
        (start, spaced) = (start + length, matches!(kind, None | Some(Kind::Doc)));
    }
    tokens
}
