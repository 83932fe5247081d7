//! Binds each name in the syntax tree to a variable, a loop counter, a function or a law.

use super::advice;
use super::function_table::{Elementwise, Function, LINKS, function_names, look_up};
use super::limits::{MAX_INDICES, MAX_LOOP_DEPTH};
use crate::algebra::Binary;
use crate::diagnostic::{Diagnostic, ErrorKind, Span, nearest};
use crate::law::{self, Law, catalogue};
use crate::syntax::tree::{self, BoundsKind, Expr, ExprKind, Name, Operator, Statement};
use rustc_hash::FxHashMap;

pub struct Node {
    pub kind: Kind,
    pub span: Span,
    /// The loop counters that it depends on, by depth.
    pub counters: u64,
    pub memo: Option<usize>,
}

impl Node {
    /// Whether this is a function of arrays that skips the counter of a loop outside one that it uses.
    pub fn comes_round(&self) -> bool {
        let is_costly = matches!(self.kind, Kind::Call(function, _) if !matches!(function, Function::Elementwise(_)));
        is_costly && self.counters & self.counters.wrapping_add(1) != 0
    }

    /// Whether this index is blank or a range, and so keeps its dimension.
    pub fn spans(index: &Option<Self>) -> bool {
        index
            .as_ref()
            .is_none_or(|node| matches!(node.kind, Kind::Call(Function::Range, _)))
    }
}

pub enum Kind {
    Number(f64),
    Counter(usize),
    Read(Access),
    Call(Function, Vec<Node>),
    Sum(Vec<(bool, Node)>),
}

pub struct Access {
    pub variable: usize,
    pub indices: Vec<Option<Node>>,
    pub span: Span,
}

/// A `for` loop, or one arm of an `if`, which is a loop of one pass or none.
pub struct Loop {
    /// Empty for an arm.
    pub counter: String,
    /// The counter's values, or an arm's condition.
    pub values: Node,
    /// For an arm, the truth of the condition under which it runs.
    pub arm: Option<bool>,
}

pub struct Stochastic {
    pub law: Law,
    /// `dsum` adds arrays element by element, where `sum` adds all their elements.
    pub is_elementwise: bool,
    pub arguments: Vec<Node>,
    pub bounds: Option<(BoundsKind, [Option<Node>; 2])>,
}

pub enum Definition {
    Logical(Node),
    Stochastic(Box<Stochastic>),
}

impl Definition {
    pub fn stochastic(&self) -> Option<&Stochastic> {
        match self {
            Self::Stochastic(stochastic) => Some(stochastic),
            Self::Logical(_) => None,
        }
    }

    /// The formula, or the distribution's arguments.
    pub fn nodes(&self) -> &[Node] {
        match self {
            Self::Stochastic(stochastic) => &stochastic.arguments,
            Self::Logical(node) => std::slice::from_ref(node),
        }
    }
}

pub struct Relation {
    pub target: Access,
    pub definition: Definition,
    /// The enclosing loops, outermost first.
    pub loops: Vec<usize>,
    pub span: Span,
    /// How many nodes its text has.
    pub size: usize,
    /// The variables that it reads.
    reads: Vec<usize>,
}

#[derive(Default)]
pub struct Resolved {
    pub names: Vec<String>,
    /// For each variable, the relations that define it.
    pub definitions: Vec<Vec<usize>>,
    /// The extents given in the `var` block.
    pub declared: FxHashMap<usize, (Vec<Node>, Span)>,
    pub loops: Vec<Loop>,
    pub relations: Vec<Relation>,
    pub memos: usize,
}

impl Resolved {
    /// The variables, each after those that it reads where there is such an order.
    pub fn parents_first(&self) -> Vec<usize> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.names.len()]);
        let mut pending: Vec<(usize, bool)> =
            (0..self.names.len()).rev().map(|at| (at, false)).collect();
        while let Some((variable, is_ready)) = pending.pop() {
            if is_ready {
                order.push(variable);
            } else if !std::mem::replace(&mut seen[variable], true) {
                pending.push((variable, true));
                let reads = self.definitions[variable]
                    .iter()
                    .flat_map(|&at| &self.relations[at].reads);
                pending.extend(reads.rev().map(|&parent| (parent, false)));
            }
        }
        order
    }
}

#[derive(Default)]
struct Resolver {
    out: Resolved,
    variables: FxHashMap<String, usize>,
    open_loops: Vec<usize>,
    /// How many nodes have been made since the last relation.
    size: usize,
    reads: Vec<usize>,
}

type Outcome<T> = Result<T, Diagnostic>;

pub fn resolve(statements: &[Statement], declarations: &[tree::Declaration]) -> Outcome<Resolved> {
    let mut resolver = Resolver::default();
    resolver.statements(statements)?;
    for declaration in declarations {
        if let Some(&variable) = resolver.variables.get(&declaration.name.text) {
            let dims = resolver.all(&declaration.dims)?;
            resolver
                .out
                .declared
                .insert(variable, (dims, declaration.name.span));
        }
    }
    Ok(resolver.out)
}

fn unknown<'a>(
    kind: &str,
    name: &Name,
    known: impl Iterator<Item = &'a str>,
    advice: Option<String>,
) -> Diagnostic {
    let error = Diagnostic::new(
        ErrorKind::UnknownName,
        format!("There is no {kind} called `{}`.", name.text),
    )
    .at(name.span);
    let near = || nearest(&name.text, known).map(|near| format!("Did you mean `{near}`?"));
    Diagnostic {
        help: advice.or_else(near),
        ..error
    }
}

fn wrong_count(name: &Name, wanted: &str, given: usize) -> Diagnostic {
    Diagnostic::new(
        ErrorKind::Syntax,
        format!("`{}` takes {wanted}, but is given {given}.", name.text),
    )
    .at(name.span)
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn function_of(operator: Operator) -> Function {
    Function::Elementwise(match operator {
        Operator::MatrixProduct => return Function::MatrixProduct,
        Operator::Range => return Function::Range,
        Operator::Multiply => Elementwise::Binary(Binary::Multiply),
        Operator::Divide => Elementwise::Binary(Binary::Divide),
        Operator::Power => Elementwise::Binary(Binary::Power),
        Operator::Modulo => Elementwise::Modulo,
        Operator::IntegerDivide => Elementwise::IntegerDivide,
        Operator::Less => Elementwise::Binary(Binary::Less),
        Operator::LessOrEqual => Elementwise::Binary(Binary::LessOrEqual),
        Operator::Greater => Elementwise::Swapped(Binary::Less),
        Operator::GreaterOrEqual => Elementwise::Swapped(Binary::LessOrEqual),
        Operator::Equal => Elementwise::Binary(Binary::Equal),
        Operator::NotEqual => Elementwise::NotEqual,
        Operator::And => Elementwise::And,
        Operator::Or => Elementwise::Or,
    })
}

impl Resolver {
    fn statements(&mut self, statements: &[Statement]) -> Outcome<()> {
        for statement in statements {
            match statement {
                Statement::Relation(relation) => self.relation(relation)?,
                Statement::Loop {
                    counter,
                    values,
                    body,
                } => self.enclose(counter, values, None, body)?,
                Statement::Branch {
                    condition,
                    then,
                    otherwise,
                } => {
                    let nameless = Name {
                        text: String::new(),
                        span: condition.span,
                    };
                    self.enclose(&nameless, condition, Some(true), then)?;
                    self.enclose(&nameless, condition, Some(false), otherwise)?;
                }
            }
        }
        Ok(())
    }

    fn enclose(
        &mut self,
        counter: &Name,
        values: &Expr,
        arm: Option<bool>,
        body: &[Statement],
    ) -> Outcome<()> {
        if self.open_loops.len() == MAX_LOOP_DEPTH {
            let message = format!("Loops and branches are nested more than {MAX_LOOP_DEPTH} deep.");
            return Err(Diagnostic::new(ErrorKind::Limit, message).at(counter.span));
        }
        let values = self.expression(values)?;
        self.open_loops.push(self.out.loops.len());
        let counter = counter.text.clone();
        self.out.loops.push(Loop {
            counter,
            values,
            arm,
        });
        self.statements(body)?;
        self.open_loops.pop();
        Ok(())
    }

    fn counter(&self, name: &Name) -> Option<usize> {
        self.open_loops
            .iter()
            .rposition(|&at| self.out.loops[at].counter == name.text)
    }

    fn relation(&mut self, relation: &tree::Relation) -> Outcome<()> {
        let name = &relation.target.name;
        if relation.target.indices.is_empty() && self.counter(name).is_some() {
            let message = format!(
                "`{}` is a loop's counter, so it cannot be defined inside that loop.",
                name.text
            );
            return Err(Diagnostic::new(ErrorKind::Redefinition, message).at(name.span));
        }
        let target = self.access(&relation.target)?;
        let definition = match &relation.definition {
            tree::Definition::Logical { link: None, value } => {
                Definition::Logical(self.expression(value)?)
            }
            tree::Definition::Logical {
                link: Some(link),
                value,
            } => {
                let Some(&(_, inverse)) = LINKS.iter().find(|entry| entry.0 == link.text) else {
                    let help = format!(
                        "The links are `log`, `logit`, `probit` and `cloglog`. An index needs square brackets: `{}[...]`.",
                        link.text
                    );
                    return Err(unknown("link function", link, [].into_iter(), Some(help)));
                };
                let argument = self.expression(value)?;
                Definition::Logical(self.node(
                    Kind::Call(Function::Elementwise(inverse), vec![argument]),
                    value.span,
                ))
            }
            tree::Definition::Stochastic {
                distribution,
                arguments,
                bounds,
            } => Definition::Stochastic(Box::new(self.stochastic(
                distribution,
                arguments,
                bounds.as_ref(),
            )?)),
        };
        self.out.definitions[target.variable].push(self.out.relations.len());
        let (loops, reads) = (self.open_loops.clone(), std::mem::take(&mut self.reads));
        self.out.relations.push(Relation {
            target,
            definition,
            loops,
            span: relation.span,
            size: std::mem::take(&mut self.size),
            reads,
        });
        Ok(())
    }

    fn stochastic(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        bounds: Option<&tree::Bounds>,
    ) -> Outcome<Stochastic> {
        // A step of a Markov process is a category, with a row of the transition matrix for weights.
        let is_transition = name.text == "dmstate";
        let (law, parameters) = match law::named(&name.text) {
            Some(law) => (law, law.parameter_names()),
            None if is_transition => (
                &catalogue::categorical::LAW,
                vec!["state", "time", "intensities"],
            ),
            None => {
                return Err(unknown(
                    "distribution",
                    name,
                    law::names(),
                    advice::for_distribution(&name.text),
                ));
            }
        };
        if arguments.len() != parameters.len() && (!law.is_total() || arguments.is_empty()) {
            return Err(wrong_count(
                name,
                &plural(parameters.len(), "parameter"),
                arguments.len(),
            )
            .help(format!("Write `{}({})`.", name.text, parameters.join(", "))));
        }
        let bounds = match bounds {
            Some(bounds) if bounds.lower.is_some() || bounds.upper.is_some() => {
                if law.family().is_none() {
                    return Err(Diagnostic::new(
                        ErrorKind::Unsupported,
                        format!("`{}` cannot be bounded.", name.text),
                    )
                    .at(bounds.span));
                }
                Some((
                    bounds.kind,
                    [self.optional(&bounds.lower)?, self.optional(&bounds.upper)?],
                ))
            }
            _ => None,
        };
        let mut arguments = self.all(arguments)?;
        if is_transition {
            arguments = vec![self.node(Kind::Call(Function::Transition, arguments), name.span)];
        }
        Ok(Stochastic {
            law,
            is_elementwise: name.text == "dsum",
            arguments,
            bounds,
        })
    }

    fn access(&mut self, reference: &tree::Reference) -> Outcome<Access> {
        if reference.indices.len() > MAX_INDICES {
            let message = format!("This is past the limit of {MAX_INDICES} indices.");
            return Err(Diagnostic::new(ErrorKind::Limit, message).at(reference.span));
        }
        let variable = *self
            .variables
            .entry(reference.name.text.clone())
            .or_insert_with(|| {
                self.out.names.push(reference.name.text.clone());
                self.out.definitions.push(Vec::new());
                self.out.names.len() - 1
            });
        self.reads.push(variable);
        let indices = reference
            .indices
            .iter()
            .map(|index| self.optional(index))
            .collect::<Outcome<_>>()?;
        Ok(Access {
            variable,
            indices,
            span: reference.span,
        })
    }

    fn optional(&mut self, expression: &Option<Expr>) -> Outcome<Option<Node>> {
        expression
            .as_ref()
            .map(|expression| self.expression(expression))
            .transpose()
    }

    fn all<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expr>) -> Outcome<Vec<Node>> {
        expressions
            .into_iter()
            .map(|expression| self.expression(expression))
            .collect()
    }

    fn expression(&mut self, expression: &Expr) -> Outcome<Node> {
        let kind = match &expression.kind {
            ExprKind::Number(value) => Kind::Number(*value),
            ExprKind::Variable(reference) => match self.counter(&reference.name) {
                Some(depth) if reference.indices.is_empty() => Kind::Counter(depth),
                _ => Kind::Read(self.access(reference)?),
            },
            ExprKind::Call {
                function: name,
                arguments,
            } => {
                let help = || advice::for_function(&name.text);
                let (function, wanted) = look_up(&name.text, arguments.len())
                    .ok_or_else(|| unknown("function", name, function_names(), help()))?;
                if arguments.is_empty() || (wanted > 0 && arguments.len() != wanted) {
                    let wanted = if wanted == 0 {
                        "at least 1 argument".into()
                    } else {
                        plural(wanted, "argument")
                    };
                    return Err(Diagnostic {
                        help: help(),
                        ..wrong_count(name, &wanted, arguments.len())
                    });
                }
                Kind::Call(function, self.all(arguments)?)
            }
            ExprKind::Negate(x) => Kind::Call(
                Function::Elementwise(Elementwise::Negate),
                self.all([&**x])?,
            ),
            ExprKind::Not(x) => {
                Kind::Call(Function::Elementwise(Elementwise::Not), self.all([&**x])?)
            }
            ExprKind::Binary(operator, a, b) => {
                Kind::Call(function_of(*operator), self.all([&**a, &**b])?)
            }
            ExprKind::Sum(terms) => {
                let nodes = self.all(terms.iter().map(|term| &term.1))?;
                Kind::Sum(terms.iter().map(|term| term.0).zip(nodes).collect())
            }
        };
        Ok(self.node(kind, expression.span))
    }

    fn node(&mut self, kind: Kind, span: Span) -> Node {
        let union = |counters: u64, node: &Node| counters | node.counters;
        let (counters, is_costly) = match &kind {
            Kind::Number(_) => (0, false),
            Kind::Counter(depth) => (1 << depth, false),
            Kind::Read(access) => (
                access.indices.iter().flatten().fold(0, union),
                access.indices.is_empty() || access.indices.iter().any(Node::spans),
            ),
            Kind::Call(_, arguments) => (arguments.iter().fold(0, union), true),
            Kind::Sum(terms) => (terms.iter().map(|term| &term.1).fold(0, union), true),
        };
        let mut node = Node {
            kind,
            span,
            counters,
            memo: None,
        };
        let depth = self.open_loops.len();
        let is_repeated = depth > 0 && counters >> (depth - 1) == 0;
        if (is_costly && is_repeated) || node.comes_round() {
            node.memo = Some(self.out.memos);
            self.out.memos += 1;
        }
        self.size += 1;
        node
    }
}
