//! Groups nodes into batches and lays out their memory so that most operands lie side by side.

use super::instruction::{Address, Call, Choices, Instruction, Operand, Program, Reduction, Tile};
use crate::algebra::{Binary, Graph, Id, Op, Scalar, Sum, Unary};
use rustc_hash::FxHashMap;

/// Fewer members than this are quicker one at a time.
pub(super) const NARROWEST_BATCH: usize = 4;
/// A shorter run is cheaper to gather with others than to give its own instruction.
pub(super) const SHORTEST_RUN: usize = 16;
/// Roughly how many arithmetic operations it takes to start an instruction.
const OVERHEAD: f64 = 8.0;

pub(super) struct Scheduler<'a> {
    pub graph: &'a Graph,
    pub program: Program,
    /// Twice each node's depth, plus one if it depends on the moving inputs.
    ranks: Vec<u32>,
    addresses: Vec<Address>,
    /// Where each batch starts, in order.
    starts: Vec<Address>,
    lone_constants: FxHashMap<Scalar, Address>,
    in_body: bool,
}

impl Program {
    /// A moving input may be any node: what lies under it is then left out.
    pub fn new(graph: &Graph, moving: &[Id], outputs: &[Scalar]) -> Self {
        let roots = outputs.iter().filter_map(|output| output.node());
        let (mut scheduler, nodes) = Scheduler::new(graph, moving, roots);
        scheduler.schedule_all(&nodes);
        scheduler.end_body(outputs);
        scheduler.program
    }
}

impl<'a> Scheduler<'a> {
    /// Places the inputs, and returns the other nodes under `roots`, operands first.
    pub fn new(
        graph: &'a Graph,
        moving: &[Id],
        roots: impl Iterator<Item = Id>,
    ) -> (Self, Vec<Id>) {
        let (mut ranks, mut addresses) = (vec![0u32; graph.len()], vec![0; graph.len()]);
        for (address, id) in moving.iter().enumerate() {
            (ranks[id.index()], addresses[id.index()]) = (1, address as Address);
        }
        let mut nodes = graph.reach(roots, |id| ranks[id.index()] == 1);
        let mut program = Program {
            moving: moving.len(),
            ..Program::default()
        };
        nodes.retain(|&id| {
            if ranks[id.index()] == 1 {
                return false;
            }
            if let Some(slot) = graph.slot(id) {
                addresses[id.index()] = (moving.len() + program.held.len()) as Address;
                program.held.push(slot as u32);
                return false;
            }
            let inputs = graph.inputs(id).map(|input| ranks[input.index()]);
            let (depth, active) =
                inputs.fold((0, 0), |(d, a), rank| (d.max(rank / 2), a | rank & 1));
            ranks[id.index()] = 2 * (depth + 1) + active;
            true
        });
        program.memory = moving.len() + program.held.len();
        let scheduler = Self {
            graph,
            program,
            ranks,
            addresses,
            starts: vec![0, moving.len() as Address],
            lone_constants: FxHashMap::default(),
            in_body: false,
        };
        (scheduler, nodes)
    }

    /// Whether a node depends on the moving inputs.
    pub fn moves(&self, id: Id) -> bool {
        self.ranks[id.index()] & 1 == 1
    }

    /// Batches nodes whose operands are among them, or are placed already.
    pub fn schedule_all(&mut self, nodes: &[Id]) {
        let (mut places, mut groups) = (FxHashMap::default(), Vec::new());
        for &id in nodes {
            let depth = u64::from(self.ranks[id.index()] / 2);
            let key = u64::from(self.moves(id)) << 63 | depth << 32 | kind(self.graph, id);
            let place = *places.entry(key).or_insert(groups.len());
            if place == groups.len() {
                groups.push((key, Vec::new()));
            }
            groups[place].1.push(id);
        }
        groups.sort_unstable_by_key(|group| group.0);
        for (_, members) in groups {
            if self.moves(members[0]) {
                self.start_body();
            }
            self.schedule(&members);
        }
    }

    pub fn end_body(&mut self, outputs: &[Scalar]) {
        self.start_body();
        self.program.outputs = outputs.iter().map(|&output| self.locate(output)).collect();
        self.program.tile_start = self.program.memory;
    }

    /// Batches the nodes of one tile, and then gives their memory back.
    pub fn schedule_tile(&mut self, nodes: &[Id], sum: &Sum) -> Tile {
        let (batches, program) = (self.starts.len(), &self.program);
        let (instructions, constants) = (program.body.len(), program.constants.len());
        self.lone_constants.clear();
        self.schedule_all(nodes);
        let terms = sum.terms.iter().map(|&(id, by)| (self.address(id), by));
        let total = Reduction::new(sum.constant, terms.collect());
        self.starts.truncate(batches);
        let program = &mut self.program;
        program.cost += OVERHEAD + total.cost();
        Tile {
            constants: program.constants.split_off(constants),
            instructions: program.body.split_off(instructions),
            total,
            end: std::mem::replace(&mut program.memory, program.tile_start),
        }
    }
}

/// Equal for nodes that can share an instruction.
fn kind(graph: &Graph, id: Id) -> u64 {
    let operands = graph.operands(id);
    let known = |at: usize| u64::from(operands[at].node().is_none());
    match graph.op(id) {
        Op::Variable | Op::Output => 0,
        Op::Linear => 1,
        Op::Call(_) => 2,
        Op::Unary(op) => 3 | (op as u64) << 3,
        Op::Binary(op) => 4 | known(0) << 3 | known(1) << 4 | (op as u64) << 5,
        Op::Select => 5 | (operands.len() as u64) << 3,
    }
}

fn unary_cost(op: Unary) -> f64 {
    match op {
        Unary::Abs | Unary::Same | Unary::Square | Unary::Guard | Unary::Wall => 0.5,
        Unary::Reciprocal | Unary::Sqrt => 1.5,
        Unary::Exp
        | Unary::ExpExcess
        | Unary::Log
        | Unary::LogOnePlus
        | Unary::Ilogit
        | Unary::Softplus => 4.0,
        Unary::LogGamma | Unary::LogPhi | Unary::Phi => 10.0,
        _ => 30.0,
    }
}

fn binary_cost(op: Binary) -> f64 {
    match op {
        Binary::LogAddExp => 6.0,
        Binary::Power => 40.0,
        _ => 0.5,
    }
}

impl Scheduler<'_> {
    fn start_body(&mut self) {
        if !self.in_body {
            (self.in_body, self.program.body_start) = (true, self.program.memory);
        }
    }

    pub fn address(&self, id: Id) -> Address {
        self.addresses[id.index()]
    }

    /// The address of a node or of a number, which is stored on first use.
    pub fn locate(&mut self, scalar: Scalar) -> Address {
        if let Some(id) = scalar.node() {
            return self.address(id);
        }
        *self.lone_constants.entry(scalar).or_insert_with(|| {
            let address = self.program.memory as Address;
            self.program.constants.push((address, scalar.number()));
            self.program.memory += 1;
            address
        })
    }

    pub fn is_active(&self, address: Address) -> bool {
        let address = address as usize;
        self.in_body && (address < self.program.moving || address >= self.program.body_start)
    }

    /// Which batch wrote an address.
    pub fn writer(&self, address: Address) -> usize {
        self.starts.partition_point(|&start| start <= address)
    }

    fn reserve(&mut self, length: usize) -> Address {
        self.program.memory += length;
        self.program.widest = self.program.widest.max(length);
        (self.program.memory - length) as Address
    }

    /// Gives the members of a batch their addresses, and returns the first.
    pub fn place(&mut self, members: impl ExactSizeIterator<Item = Id>) -> Address {
        let to = self.reserve(members.len());
        self.starts.push(to);
        members
            .zip(to..)
            .for_each(|(id, address)| self.addresses[id.index()] = address);
        to
    }

    pub fn emit(&mut self, instruction: Instruction, cost: f64) {
        if self.in_body {
            self.program.cost += OVERHEAD + cost;
            self.program.body.push(instruction);
        } else {
            self.program.prologue.push(instruction);
        }
    }

    /// The operand that reads these addresses without a copy, if there is one.
    pub fn direct(&self, addresses: &[Address]) -> Option<Operand> {
        let (from, last) = (addresses[0], addresses[addresses.len() - 1]);
        let shared = from == last;
        let regular = addresses
            .windows(2)
            .all(|pair| pair[1] == pair[0] + Address::from(!shared));
        regular.then(|| Operand {
            from,
            shared,
            active: self.is_active(from) || self.is_active(last),
        })
    }

    fn operand(&mut self, scalars: impl ExactSizeIterator<Item = Scalar> + Clone) -> Operand {
        let (length, first) = (scalars.len(), scalars.clone().next().unwrap_or(Scalar::NAN));
        if first.node().is_none() {
            if scalars.clone().all(|scalar| scalar == first) {
                return Operand {
                    from: self.locate(first),
                    shared: true,
                    active: false,
                };
            }
            let from = self.reserve(length);
            self.program
                .constants
                .extend((from..).zip(scalars.map(Scalar::number)));
            return Operand {
                from,
                shared: false,
                active: false,
            };
        }
        let from: Box<[Address]> = scalars.map(|scalar| self.locate(scalar)).collect();
        self.direct(&from).unwrap_or_else(|| {
            let (to, active) = (
                self.reserve(length),
                from.iter().any(|&at| self.is_active(at)),
            );
            self.emit(Instruction::Gather { to, from, active }, length as f64);
            Operand {
                from: to,
                shared: false,
                active,
            }
        })
    }

    fn schedule(&mut self, members: &[Id]) {
        match self.graph.op(members[0]) {
            Op::Linear => self.schedule_linear(members),
            Op::Select => self.schedule_choices(members),
            Op::Unary(_) | Op::Binary(_) => self.schedule_elementwise(members),
            Op::Call(_) => members.iter().for_each(|&id| self.schedule_call(id)),
            Op::Variable | Op::Output => {
                for &id in members {
                    let operands = self.graph.operands(id);
                    self.addresses[id.index()] =
                        self.locate(operands[0]) + operands[1].number() as Address;
                }
            }
        }
    }

    fn schedule_call(&mut self, id: Id) {
        let (Op::Call(routine), operands) = (self.graph.op(id), self.graph.operands(id)) else {
            return;
        };
        let arguments: Box<[Address]> = operands
            .iter()
            .map(|&operand| self.locate(operand))
            .collect();
        let is_active =
            |(operand, &at): (&Scalar, &Address)| operand.node().is_some() && self.is_active(at);
        let active = operands.iter().zip(&arguments).map(is_active).collect();
        let routine = self.graph.routine(routine);
        let outputs = routine.outputs(operands);
        let to = self.reserve(outputs);
        self.addresses[id.index()] = to;
        self.program.widest = self.program.widest.max(operands.len());
        let call = Box::new(Call {
            routine: routine.clone(),
            arguments,
            active,
            outputs,
        });
        self.emit(Instruction::Call { to, call }, routine.cost(operands.len()));
    }

    fn schedule_choices(&mut self, members: &[Id]) {
        let graph = self.graph;
        for batch in members.chunk_by(|&a, &b| graph.operands(a)[1] == graph.operands(b)[1]) {
            let parts = |&id: &Id| {
                graph.operands(id)[..1]
                    .iter()
                    .chain(&graph.operands(id)[2..])
            };
            let addresses = batch
                .iter()
                .flat_map(parts)
                .map(|&part| self.locate(part))
                .collect();
            let operands = graph.operands(batch[0]);
            let choices = Box::new(Choices {
                first: operands[1].number(),
                options: operands.len() - 2,
                addresses,
            });
            let to = self.place(batch.iter().copied());
            self.emit(
                Instruction::SelectBatch { to, choices },
                3.0 * batch.len() as f64,
            );
        }
    }

    fn schedule_elementwise(&mut self, members: &[Id]) {
        let (graph, op) = (self.graph, self.graph.op(members[0]));
        let may_swap = matches!(op, Op::Binary(op) if op.is_commutative());
        let mut sorted: Vec<Member> = members
            .iter()
            .map(|&id| {
                let own = graph.operands(id);
                let mut operands = [own[0], own[own.len() - 1]];
                let mut at =
                    operands.map(|operand| operand.node().map_or(0, |id| self.address(id)));
                if may_swap && operands[0].node().is_some() && at[0] > at[1] {
                    operands.reverse();
                    at.reverse();
                }
                Member { id, operands, at }
            })
            .collect();
        sorted.sort_by_key(|member| {
            let [a, b] = member.at.map(u64::from);
            a.max(b) << 32 | a.min(b)
        });
        let (mut rest, mut irregular) = (&sorted[..], Vec::new());
        while !rest.is_empty() {
            let length = regular_prefix(rest);
            if length >= SHORTEST_RUN {
                self.emit_elementwise(op, &rest[..length]);
                rest = &rest[length..];
            } else {
                irregular.push(rest[0]);
                rest = &rest[1..];
            }
        }
        if irregular.len() >= NARROWEST_BATCH {
            return self.emit_elementwise(op, &irregular);
        }
        for member in irregular {
            let [a, b] = member.operands.map(|operand| self.locate(operand));
            let to = self.place([member.id].into_iter());
            match op {
                Op::Unary(op) => {
                    self.emit(Instruction::Unary { op, to, x: a }, 4.0 * unary_cost(op))
                }
                Op::Binary(Binary::Multiply) => self.emit(Instruction::Multiply { to, a, b }, 0.0),
                Op::Binary(op) => {
                    self.emit(Instruction::Binary { op, to, a, b }, 4.0 * binary_cost(op))
                }
                _ => {}
            }
        }
    }

    fn emit_elementwise(&mut self, op: Op, members: &[Member]) {
        let length = members.len() as u32;
        let a = self.operand(members.iter().map(|member| member.operands[0]));
        let ids = members.iter().map(|member| member.id);
        if let Op::Binary(op) = op {
            let b = self.operand(members.iter().map(|member| member.operands[1]));
            let to = self.place(ids);
            self.emit(
                Instruction::BinaryBatch {
                    op,
                    to,
                    length,
                    a,
                    b,
                },
                f64::from(length) * binary_cost(op),
            );
        } else if let Op::Unary(op) = op {
            // Equal nodes are one node, so the operands of a unary batch are never shared.
            let to = self.place(ids);
            self.emit(
                Instruction::UnaryBatch {
                    op,
                    to,
                    length,
                    x: a.from,
                },
                f64::from(length) * unary_cost(op),
            );
        }
    }
}

#[derive(Clone, Copy)]
struct Member {
    id: Id,
    operands: [Scalar; 2],
    /// The operands' addresses; zero for numbers, which can be stored wherever suits.
    at: [Address; 2],
}

/// How many members in a row have each operand either shared or side by side.
fn regular_prefix(members: &[Member]) -> usize {
    let strides =
        |pair: &[Member]| [0, 1].map(|side| pair[1].at[side].wrapping_sub(pair[0].at[side]));
    match members.windows(2).next().map(strides) {
        Some(first) if first[0] <= 1 && first[1] <= 1 => {
            1 + members
                .windows(2)
                .take_while(|pair| strides(pair) == first)
                .count()
        }
        _ => 1,
    }
}
