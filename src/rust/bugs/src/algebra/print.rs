//! Expressions as text, for developers.

use super::{Binary, Graph, Id, Op, Scalar, Sum};
use rustc_hash::FxHashMap;

/// A sum, after a line for each of its parts that is shared or long. `name` names the variables.
pub fn print_sum(graph: &Graph, sum: &Sum, name: impl Fn(Id) -> String) -> Vec<String> {
    /// Longer text than this gets a line of its own.
    const LONGEST_INLINE: usize = 60;
    let (nodes, mut uses) = (graph.under(sum.nodes()), FxHashMap::<Id, u32>::default());
    for id in nodes
        .iter()
        .flat_map(|&id| graph.inputs(id))
        .chain(sum.nodes())
    {
        *uses.entry(id).or_default() += 1;
    }
    let (mut texts, mut lines) = (FxHashMap::<Id, String>::default(), Vec::new());
    for id in nodes {
        if graph.op(id) == Op::Variable {
            texts.insert(id, name(id));
            continue;
        }
        let mut text = print_node(graph, id, |x| {
            x.node()
                .map_or_else(|| number(x.number()), |id| texts[&id].clone())
        });
        if uses[&id] > 1 || text.len() > LONGEST_INLINE {
            let label = format!("%{}", lines.len() + 1);
            lines.push(format!("{label} = {text}"));
            text = label;
        }
        texts.insert(id, text);
    }
    lines.push(format!("log density = {}", number(sum.constant)));
    lines.extend(
        sum.terms
            .iter()
            .map(|(id, by)| format!("  {}", term(*by, &texts[id]))),
    );
    lines
}

fn print_node(graph: &Graph, id: Id, text: impl Fn(Scalar) -> String) -> String {
    let operands = graph.operands(id);
    let call = |function: String| {
        let arguments: Vec<String> = operands.iter().map(|&x| text(x)).collect();
        format!("{function}({})", arguments.join(", "))
    };
    match graph.op(id) {
        Op::Linear => {
            let terms = operands[1..]
                .chunks_exact(2)
                .map(|pair| term(pair[1].number(), &text(pair[0])));
            let constant = (operands[0] != Scalar::ZERO).then(|| text(operands[0]));
            let parts: Vec<String> = constant.into_iter().chain(terms).collect();
            format!("({})", parts.join(" ").trim_start_matches("+ "))
        }
        Op::Binary(Binary::Multiply) => format!("{} * {}", text(operands[0]), text(operands[1])),
        Op::Output => format!("{}[{}]", text(operands[0]), text(operands[1])),
        Op::Unary(op) => call(format!("{op:?}")),
        Op::Binary(op) => call(format!("{op:?}")),
        Op::Call(routine) => call(format!("{:?}", graph.routine(routine))),
        op @ (Op::Select | Op::Variable) => call(format!("{op:?}")),
    }
}

fn term(by: f64, text: &str) -> String {
    let sign = if by < 0.0 { '-' } else { '+' };
    match by.abs() {
        1.0 => format!("{sign} {text}"),
        size => format!("{sign} {} {text}", number(size)),
    }
}

fn number(value: f64) -> String {
    crate::diagnostic::format_number(crate::diagnostic::six_figures(value))
}
