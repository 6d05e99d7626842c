//! A tableau in LaTeX, for `pdflatex` with `amsmath` and `graphicx`.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::table::Label;
use super::{Notation, Printer};
use crate::{Coefficients, Phi, Place, Table, Tableau};

const GREEK: [(char, &str); 23] = [
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ε', "epsilon"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('ι', "iota"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('π', "pi"),
    ('ρ', "rho"),
    ('σ', "sigma"),
    ('τ', "tau"),
    ('υ', "upsilon"),
    ('φ', "phi"),
    ('χ', "chi"),
    ('ψ', "psi"),
    ('ω', "omega"),
];

/// A name in mathematics mode. A letter that `pdflatex` may not have becomes its code point.
fn escape(name: &str) -> String {
    let letter = |c: char| match GREEK.iter().find(|greek| greek.0 == c) {
        Some((_, word)) => format!("{{\\{word}}}"),
        None if c == '_' => "\\_".to_owned(),
        None if c.is_ascii() => c.to_string(),
        None => format!("[{:X}]", c as u32),
    };
    name.chars().map(letter).collect()
}

/// A parameter: `c2` is c₂, and `gamma` is γ.
pub(super) fn symbol(name: &str) -> String {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let letter = match stem {
        _ if GREEK.iter().any(|greek| greek.1 == stem) => format!("\\{stem}"),
        _ if stem.chars().count() == 1 => escape(stem),
        _ => format!("\\mathit{{{}}}", escape(stem)),
    };
    if stem == name { letter } else { format!("{letter}_{{{}}}", &name[stem.len()..]) }
}

fn table_symbol(table: Table) -> &'static str {
    match table {
        Table::BHat => "\\hat b",
        Table::VHat => "\\hat V",
        Table::Alpha => "\\alpha",
        _ => table.name(),
    }
}

fn place_symbol(place: Place) -> String {
    let row = if place.table.is_matrix() { format!("{},", place.row + 1) } else { String::new() };
    format!("{}_{{{row}{}}}", table_symbol(place.table), place.column + 1)
}

/// A whole document around fragments.
pub fn latex_document(body: &str) -> String {
    let preamble = "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{amsmath,graphicx}\n\\allowdisplaybreaks";
    format!("{preamble}\n\\begin{{document}}\n{body}\\end{{document}}\n")
}

/// Lines with `&` in them as an aligned display; nothing if there are none.
pub fn latex_lines(lines: &[String]) -> String {
    // TeX holds a whole display in memory, so a long one is cut up.
    lines
        .chunks(200)
        .map(|lines| format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", lines.join(" \\\\\n")))
        .collect()
}

/// A tableau in pieces, for a document or a notebook to frame.
struct Parts {
    /// Sentences that say how to read it.
    key: String,
    arrays: Vec<String>,
    /// The entries that the arrays leave out, with `&` to align them.
    lines: Vec<String>,
}

impl Tableau {
    /// The tableau as a LaTeX document, with every `_` filled in.
    pub fn to_latex(&self) -> String {
        latex_document(&self.to_latex_fragment())
    }

    /// The body of [`Self::to_latex`], for [`latex_document`].
    pub fn to_latex_fragment(&self) -> String {
        let Parts { key, arrays, lines } = self.latex_parts();
        let title = format!("\\subsection*{{$\\mathrm{{{}}}$ ({})}}\n", escape(self.name()), self.family);
        let fitted = |array: &String| {
            let open = "\\[\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{$\\renewcommand{\\arraystretch}{1.5}";
            format!("{open}\n{array}$}}\\]\n")
        };
        title + &key + &arrays.iter().map(fitted).collect::<String>() + &latex_lines(&lines)
    }

    /// The same as Markdown, with only what MathJax and KaTeX know.
    pub fn to_markdown(&self) -> String {
        let Parts { key, mut arrays, lines } = self.latex_parts();
        if !lines.is_empty() {
            arrays.push(format!("\\begin{{aligned}}\n{}\n\\end{{aligned}}", lines.join(" \\\\\n")));
        }
        arrays.iter().map(|display| format!("$$\n{display}\n$$\n\n")).collect::<String>() + key.trim_end()
    }

    fn latex_parts(&self) -> Parts {
        let printer = Printer::new(Notation::Latex, &self.params);
        let mut out = String::new();
        let scale = match self.coefficients {
            Coefficients::Peer(_) => "$\\alpha_i z$ in row $i$, where $\\alpha_i = c_i$ unless given below",
            Coefficients::OneStep(_) => "$c_i z$ in row $i$, and at $z$ in the weights",
        };
        _ = writeln!(out, "A $\\varphi_k$ without an argument is taken at {scale}.");
        if self.recipe.is_some() {
            out += "Column $k$ of $U$ is past step $k$. These are the entries at constant steps.\n";
        }
        let values: Vec<_> = (self.params.iter())
            .map(|param| {
                format!("${} = {}$", symbol(&param.name), printer.number(&param.value.clone().into()))
            })
            .collect();
        if !values.is_empty() {
            _ = writeln!(out, "The stepper uses {}.", values.join(", "));
        }
        let (key, mut arrays, mut below) = (out, Vec::new(), self.extras());
        for array in self.arrays() {
            let cap = self.inline_width(&array);
            let title = array.title.map_or(String::new(), |table| format!("{}\\colon\\quad", table.name()));
            let mut out = format!("{title}\\begin{{array}}{{c|{}}}\n", "c".repeat(array.columns()));
            for (i, (label, entries)) in array.rows.into_iter().enumerate() {
                let mut line = vec![match label {
                    Label::Node(i) => printer.number(&self.c[i]),
                    Label::Weights(table) => table_symbol(table).to_owned(),
                }];
                for (place, entry) in entries {
                    let fits = self.entry_text(place, &entry).width() <= cap;
                    line.push(if fits {
                        printer.phi(&entry, self.own_scale(place))
                    } else {
                        place_symbol(place)
                    });
                    below.extend((!fits).then_some((place, entry)));
                }
                line.resize(line.len().max(2), String::new());
                _ = writeln!(
                    out,
                    "{}{{}}{} \\\\",
                    if array.rule == Some(i) { "\\hline " } else { "" },
                    line.join(" & ")
                );
            }
            arrays.push(out + "\\end{array}");
        }
        let lines = below.iter().flat_map(|(place, entry)| self.equation_lines(*place, entry)).collect();
        Parts { key, arrays, lines }
    }

    /// "entry = value", broken between terms.
    fn equation_lines(&self, place: Place, entry: &Phi) -> Vec<String> {
        let own = self.own_scale(place);
        let printer = Printer::new(Notation::Latex, &self.params);
        let plain = Printer::new(Notation::Text, &self.params).terms(entry, own);
        let (mut lines, mut width) = (vec![Vec::new()], 0);
        for (term, plain) in printer.terms(entry, own).into_iter().zip(plain) {
            let more = plain.1.width() + 3;
            if width > 0 && width + more > 110 {
                lines.push(vec![(false, "\\quad".to_owned())]);
                width = 0;
            }
            width += more;
            lines.last_mut().into_iter().for_each(|line| line.push(term.clone()));
        }
        let start = |i| if i == 0 { format!("{} &= ", place_symbol(place)) } else { "&".to_owned() };
        lines.into_iter().enumerate().map(|(i, terms)| start(i) + &printer.sum(terms)).collect()
    }
}
