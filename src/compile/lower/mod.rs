//! Turns a clause into instructions.

mod condition;
mod pattern;
mod template;

use hashbrown::HashMap;

use super::code::{Code, Each, Fact, Op, Operand, Owner, Piece, Product, Register, Slice};
use super::constants::{Constant, Constants};
use super::sorts::SortTable;
use crate::model::{Callee, Clause, Pattern, PatternKind, TemplateKind, VariableId};
use crate::term::{SortId, Term};

/// How a clause is called.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Convention {
    /// The first input may be a sequence, which stands for a list that was never made.
    pub takes_sequence: bool,
    /// An input after the clause's own holds this context variable's spine.
    pub spine: Option<VariableId>,
    /// The clause is a function's, with results of this sort.
    pub returns: Option<SortId>,
    /// Even so, it yields every result if it can have several.
    pub checks_ambiguity: bool,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Term(Operand),
    /// A context that has not been made into a term.
    Spine(Operand),
    /// Nested this deep.
    Sequence(Slice, usize),
    /// The keys or the values of the rest of a map or set that is only ever put back.
    Rest(Operand),
}

/// An ellipsis whose body is being lowered.
#[derive(Default)]
struct Loop {
    inputs: Vec<(Slice, Register)>,
    bound: Vec<VariableId>,
}

struct Lowering<'a, 'm> {
    table: &'a mut SortTable<'m>,
    constants: &'a mut Constants,
    clause: &'a Clause,
    occurrences: Vec<usize>,
    places: Vec<Option<Place>>,
    ops: Vec<Op>,
    facts: Vec<Fact>,
    registers: Register,
    loops: Vec<Loop>,
    /// The lists that were matched or made, by their pieces, so that a template can reuse one.
    lists: HashMap<Vec<Piece>, Operand>,
    branches: bool,
}

/// How often each variable occurs.
pub fn occurrences(clause: &Clause) -> Vec<usize> {
    let mut counts = vec![0; clause.variables.len()];
    let (patterns, templates) = clause.parts();
    for pattern in patterns {
        pattern.visit(&mut |part| match &part.kind {
            PatternKind::Bind(variable, _) => counts[variable.index()] += 1,
            PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => {
                items.iter().filter_map(|item| item.repeat?.length).for_each(|length| counts[length.index()] += 1);
            }
            _ => {}
        });
    }
    for template in templates {
        template.visit(&mut |part| {
            if let TemplateKind::Variable(variable) = part.kind {
                counts[variable.index()] += 1;
            }
        });
    }
    for condition in &clause.conditions {
        if let crate::model::ConditionKind::Fresh { variable, .. } = condition.core().kind {
            counts[variable.index()] += 1;
        }
    }
    counts
}

pub(super) fn lower(
    table: &mut SortTable,
    constants: &mut Constants,
    clause: &Clause,
    convention: Convention,
    owner: Owner,
) -> Code {
    let inputs = clause.inputs.iter().map(|input| table.of(input)).collect();
    let mut lowering = Lowering {
        table,
        constants,
        clause,
        occurrences: occurrences(clause),
        places: vec![None; clause.variables.len()],
        ops: Vec::new(),
        facts: Vec::new(),
        registers: clause.inputs.len() as Register,
        loops: Vec::new(),
        lists: HashMap::new(),
        branches: false,
    };
    let spine = convention.spine.map(|variable| {
        lowering.occurrences[variable.index()] += 1;
        (variable, Operand::register(lowering.allocate(1)))
    });
    for (register, input) in (0..).zip(&clause.inputs) {
        lowering.destructure(input, Operand::register(register));
        if register == 0 && convention.takes_sequence {
            lowering.lists.retain(|_, list| *list != Operand::register(0));
        }
    }
    if let Some((variable, spine)) = spine {
        lowering.bind(variable, Place::Spine(spine));
    }
    clause.conditions.iter().for_each(|condition| lowering.condition(condition));
    match convention.returns {
        Some(sort) if !(convention.checks_ambiguity && lowering.branches) => lowering.finish_function(sort),
        _ => lowering.finish_rows(),
    }
    let Lowering { ops, facts, registers, .. } = lowering;
    Code { inputs, ops, facts, registers: registers as usize, outputs: clause.outputs.len(), owner, span: clause.span }
}

/// For a pattern such as `((x v) ...)`, whose loop only takes each row apart.
fn as_unzip(each: &Each, body: &[Op]) -> Option<Op> {
    let ([(rows, row)], [Op::Unpack { to, list, count }, Op::Yield(parts)]) = (&each.inputs[..], body) else {
        return None;
    };
    let column = |part: &Operand| part.index().checked_sub(*to).filter(|column| column < count);
    let columns = parts.iter().map(column).collect::<Option<_>>().filter(|_| *list == Operand::register(*row))?;
    Some(Op::Unzip { to: each.first_output, rows: Box::new(*rows), columns })
}

impl Lowering<'_, '_> {
    fn finish_function(&mut self, result: SortId) {
        let output = &self.clause.outputs[0];
        self.ops.push(Op::Commit);
        let value = self.template(output);
        let is_checked_by =
            |table: &mut SortTable, signature: &Pattern| [table.of(signature), table.any()].contains(&result);
        let model = self.table.model;
        if let TemplateKind::Call(Callee::Function(callee), _) = output.kind
            && is_checked_by(self.table, &model.functions[callee.index()].result)
            && let Some(Op::Call { function, arguments, .. }) = self.ops.pop()
        {
            self.registers = self.registers.max(arguments.len() as Register);
            let spare = self.allocate(arguments.len());
            self.ops.push(Op::TailCall { function, spare, arguments });
        } else {
            self.ops.push(Op::Return(value));
        }
    }

    fn finish_rows(&mut self) {
        let mut row: Vec<Operand> = self.clause.outputs.iter().map(|output| self.template(output)).collect();
        if row.is_empty() {
            row.push(self.fixed(Term::TRUE));
        }
        self.ops.push(Op::Yield(row.into()));
    }

    /// The first of `count` new registers.
    fn allocate(&mut self, count: usize) -> Register {
        self.registers += count as Register;
        self.registers - count as Register
    }

    fn emit(&mut self, op: impl FnOnce(Register) -> Op) -> Operand {
        let to = self.allocate(1);
        self.ops.push(op(to));
        Operand::register(to)
    }

    /// Adds an instruction that branches and fills two registers.
    fn emit_choice(&mut self, op: impl FnOnce(Register) -> Op) -> [Operand; 2] {
        let to = self.allocate(2);
        self.ops.push(op(to));
        self.branches = true;
        [to, to + 1].map(Operand::register)
    }

    fn gather(&mut self, product: Product, pieces: impl Into<Box<[Piece]>>) -> Operand {
        self.emit(|to| Op::Gather { to, product, pieces: pieces.into() })
    }

    fn fixed(&mut self, term: Term) -> Operand {
        self.constants.add(Constant::Fixed(term))
    }

    fn note_sort(&mut self, term: Operand, pattern: &Pattern) {
        self.facts.push((self.ops.len(), term, self.table.of(pattern)));
    }

    fn is_needed(&self, variable: VariableId) -> bool {
        self.occurrences[variable.index()] > 1
    }

    /// Binds a new variable, or compares a bound one.
    fn bind(&mut self, variable: VariableId, place: Place) {
        if self.places[variable.index()].is_some() {
            let (left, right) = (self.variable(variable), self.operand(place));
            self.ops.push(Op::Equal { left, right, expected: true });
        } else if self.is_needed(variable) {
            self.places[variable.index()] = Some(place);
            self.loops.last_mut().into_iter().for_each(|innermost| innermost.bound.push(variable));
        }
    }

    fn operand(&mut self, place: Place) -> Operand {
        match place {
            Place::Term(term) | Place::Rest(term) => term,
            Place::Spine(spine) => {
                let filling = self.fixed(Term::HOLE);
                self.emit(|to| Op::PlugSpine { to, spine, filling })
            }
            Place::Sequence(slice, _) if slice == Slice::whole(slice.list) => slice.list,
            Place::Sequence(slice, _) => self.gather(Product::Sequence, [Piece::Many(slice)]),
        }
    }

    /// The variable, after the innermost loops have stepped through all but `kept` of its levels.
    fn stepped(&mut self, variable: VariableId, kept: usize) -> Place {
        let mut place = self.places[variable.index()].expect("a model's variables are bound before they are used");
        while let Place::Sequence(slice, depth) = place
            && depth > kept
        {
            let element = self.element(self.loops.len() - (depth - kept), slice);
            place = if depth > 1 { Place::Sequence(Slice::whole(element), depth - 1) } else { Place::Term(element) };
        }
        place
    }

    fn variable(&mut self, variable: VariableId) -> Operand {
        let place = self.stepped(variable, 0);
        self.operand(place)
    }

    /// The element of `slice` at which the loop at `level` stands.
    fn element(&mut self, level: usize, slice: Slice) -> Operand {
        let known = self.loops[level].inputs.iter().find(|input| input.0 == slice).map(|input| input.1);
        Operand::register(known.unwrap_or_else(|| {
            let register = self.allocate(1);
            self.loops[level].inputs.push((slice, register));
            register
        }))
    }

    /// The instructions that `body` adds, and whether they branch. Nothing after them can use their registers.
    fn apart(&mut self, body: impl FnOnce(&mut Self)) -> (Vec<Op>, bool) {
        let (ops, branches) = (std::mem::take(&mut self.ops), std::mem::take(&mut self.branches));
        let (lists, facts) = (self.lists.clone(), self.facts.len());
        body(self);
        self.facts.truncate(facts);
        self.lists = lists;
        (std::mem::replace(&mut self.ops, ops), std::mem::replace(&mut self.branches, branches))
    }

    /// Lowers `body` under an ellipsis. The variables that it binds become sequences, and so does its own result.
    fn repeat(&mut self, body: impl FnOnce(&mut Self) -> Option<Operand>) -> Slice {
        self.loops.push(Loop::default());
        let (mut finished, mut row) = (Loop::default(), Vec::new());
        let (body, branches) = self.apart(|this| {
            row.extend(body(this));
            finished = this.loops.pop().unwrap_or_default();
            let places: Vec<Place> = finished.bound.iter().filter_map(|bound| this.places[bound.index()]).collect();
            row.extend(places.into_iter().map(|place| this.operand(place)));
            this.ops.push(Op::Yield(row.clone().into()));
        });
        let (first_output, outputs) = (self.allocate(row.len()), row.len());
        let branches = branches && outputs > 0;
        self.branches |= branches;
        let each = Each { inputs: finished.inputs, branches, first_output, outputs };
        self.ops.push(as_unzip(&each, &body).unwrap_or(Op::Each(each, body)));
        for (register, variable) in (self.registers - finished.bound.len() as Register..).zip(finished.bound) {
            let depth =
                if let Some(Place::Sequence(_, depth)) = self.places[variable.index()].take() { depth } else { 0 };
            self.bind(variable, Place::Sequence(Slice::whole(Operand::register(register)), depth + 1));
        }
        Slice::whole(Operand::register(first_output))
    }
}
