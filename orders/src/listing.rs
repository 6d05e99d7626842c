//! The conditions of a family, apart from any scheme.

use std::fmt::Write;

use phistep_tableau::Family;
use phistep_tableau::print::{latex_document, latex_lines};

use crate::formula::Writer;
use crate::tree::Forest;

/// The highest order that is listed; it has 4766 conditions for Runge–Kutta schemes. Proofs have no such cap.
pub const MAX_LISTED_ORDER: u32 = 12;

/// The conditions of each order: a label and a formula.
fn groups(family: Family, order: u32, writer: Writer) -> Vec<(u32, Vec<(String, String)>)> {
    let mut forest = Forest::stiff(family);
    let conditions = |p| {
        if family != Family::Peer {
            return (
                p,
                forest
                    .of_order(p)
                    .map(|tree| (writer.brackets(&forest, tree), writer.stiff(&forest, tree)))
                    .collect(),
            );
        }
        let lines: Vec<_> = writer.peer_moment(p).chunks(3).map(|terms| terms.join(" + ")).collect();
        let moment = lines.join(if writer.latex { " \\\\\n& & &\\qquad + " } else { " + " });
        let equals = if writer.latex && p > 0 { "\\\\\n& & &\\quad =" } else { "=" };
        let quadrature = format!("{} {equals} {moment}", writer.peer_quadrature("i", p));
        (p, vec![("B".to_owned(), writer.peer_values("i", p)), ("A, R".to_owned(), quadrature)])
    };
    (if family == Family::Peer { 0 } else { 2 }..=order).map(conditions).collect()
}

fn heading(order: u32, count: usize) -> String {
    format!("Order {order}: {count} condition{}", if count == 1 { "" } else { "s" })
}

/// The stiff conditions up to `order` as text, or `None` past [`MAX_LISTED_ORDER`].
pub fn conditions_text(family: Family, order: u32) -> Option<String> {
    let groups = (order <= MAX_LISTED_ORDER).then(|| groups(family, order, Writer::TEXT))?;
    let mut out = format!("Stiff order conditions of {family} schemes, up to order {order}\n\n");
    out += if family == Family::Peer {
        "Each holds in every row i and for every step ratio σ. The φ-functions are taken at αᵢz.\n"
    } else {
        "ψₖ,ᵢ = Σ aᵢⱼ cⱼᵏ⁻¹/(k − 1)! − cᵢᵏ φₖ(cᵢz). J, K and L are arbitrary operators and B is multilinear.\n\
         At the highest order it is enough for parabolic problems that a condition holds with bᵢ(0) for bᵢ(z).\n\
         Order 1 holds for every scheme.\n"
    };
    for (order, conditions) in groups {
        _ = writeln!(out, "\n{}", heading(order, conditions.len()));
        let width = conditions.iter().map(|condition| condition.0.chars().count()).max().unwrap_or(0);
        conditions.iter().for_each(|(label, formula)| _ = writeln!(out, "  {label:width$}   {formula}"));
    }
    Some(out)
}

/// The stiff conditions up to `order` as a LaTeX document, or `None` past [`MAX_LISTED_ORDER`].
pub fn conditions_latex(family: Family, order: u32) -> Option<String> {
    let groups =
        (order <= MAX_LISTED_ORDER).then(|| groups(family, order, Writer { latex: true, ..Writer::TEXT }))?;
    let mut out = format!("\\section*{{Stiff order conditions of {family} schemes, up to order {order}}}\n");
    out += if family == Family::Peer {
        "Each holds in every row $i$ and for every step ratio $\\sigma$. The $\\varphi_k$ are taken at $\\alpha_i z$.\n"
    } else {
        "Here $\\psi_{k,i} = \\sum_j a_{ij} c_j^{k-1}/(k-1)! - c_i^k \\varphi_k(c_i z)$.\n\
         $J$, $K$ and $L$ are arbitrary operators and $B$ is multilinear. At the highest order it is enough for\n\
         parabolic problems that a condition holds with $b_i(0)$ for $b_i(z)$. Order 1 holds for every scheme.\n"
    };
    for (order, conditions) in groups {
        _ = writeln!(out, "\\subsection*{{{}}}", heading(order, conditions.len()));
        let lines: Vec<_> =
            conditions.iter().map(|(label, formula)| format!("&{label} & &{formula}")).collect();
        out += &latex_lines(&lines);
    }
    Some(latex_document(&out))
}
