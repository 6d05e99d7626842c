//! A position in a list of tokens.

use super::lexer::{Kind, Token};
use crate::{Diagnostic, Span};

pub(super) type Parse<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub rest: &'a [Token],
    /// The last token taken, where an unexpected end is reported.
    pub previous: Span,
}

/// The start of a text that may be very long, fit for one line of a message.
pub(crate) fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take_while(|&c| c != '\n').take(40).collect();
    let dots = if shown.len() < text.len() { "…" } else { "" };
    let escaped = |c: char| if c.is_control() { c.escape_unicode().to_string() } else { c.to_string() };
    shown.chars().map(escaped).collect::<String>() + dots
}

impl<'a> Cursor<'a> {
    pub fn new(rest: &'a [Token], previous: Span) -> Self {
        Self { rest, previous }
    }

    pub fn peek(&self) -> Option<&'a Token> {
        self.rest.first()
    }

    pub fn at(&self, punct: char) -> bool {
        self.peek().is_some_and(|token| token.is(punct))
    }

    /// Takes up to `count` tokens.
    pub fn take(&mut self, count: usize) -> &'a [Token] {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        self.rest = rest;
        self.previous = taken.last().map_or(self.previous, |token| token.span);
        taken
    }

    pub fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<&'a Token> {
        self.peek().filter(|token| wanted(token)).inspect(|_| _ = self.take(1))
    }

    pub fn eat(&mut self, punct: char) -> bool {
        self.take_if(|token| token.is(punct)).is_some()
    }

    /// Takes the group that the next token opens, delimiters included, if it is closed.
    pub fn group(&mut self) -> Option<&'a [Token]> {
        let mut awaited = Vec::new();
        for (i, token) in self.rest.iter().enumerate() {
            match token.kind {
                Kind::Punct('(') => awaited.push(')'),
                Kind::Punct('[') => awaited.push(']'),
                Kind::Punct('{') => awaited.push('}'),
                Kind::Punct(close @ (')' | ']' | '}')) if awaited.pop() != Some(close) => return None,
                _ => {}
            }
            if awaited.is_empty() {
                return Some(self.take(i + 1));
            }
        }
        None
    }

    /// The next token, or the last if there is none.
    pub fn span(&self) -> Span {
        self.peek().map_or(self.previous, |token| token.span)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let message = match self.peek() {
            None => format!("expected {what} after this"),
            Some(token) if token.kind == Kind::Other && token.text.starts_with("/*") => {
                "this comment is never closed".to_owned()
            }
            Some(token) => format!("expected {what}, found `{}`", excerpt(&token.text)),
        };
        Diagnostic::new(self.span(), message)
    }

    pub fn expect(&mut self, punct: char) -> Parse<()> {
        if self.eat(punct) { Ok(()) } else { Err(self.expected(&format!("`{punct}`")).into()) }
    }

    pub fn name(&mut self, what: &str) -> Parse<&'a Token> {
        self.take_if(|token| token.kind == Kind::Name && token.text != "_")
            .ok_or_else(|| self.expected(what).into())
    }

    /// A whole number written in digits. One too large to matter saturates.
    pub fn count(&mut self, what: &str) -> Parse<u32> {
        let value = |token: &Token| {
            let digits = super::literal::without_type(&token.text).chars().filter(|&c| c != '_');
            let mut digits = digits.map(|c| c.to_digit(10));
            digits.try_fold(0_u32, |n, digit| Some(n.saturating_mul(10).saturating_add(digit?)))
        };
        let count = self.peek().filter(|token| token.kind == Kind::Number).and_then(value);
        count.inspect(|_| _ = self.take(1)).ok_or_else(|| self.expected(what).into())
    }
}
