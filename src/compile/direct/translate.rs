//! Turns the clauses of each definition into flat code, where it can.

use std::ops::Range;

use super::determinism::{deterministic_judgments, may_branch};
use super::sharing::{Fork, before_commit, calls, shared_until};
use super::{Callee, Direct, Entry, Instruction, Label, OPERANDS, SLOTS, Site, Slot};
use crate::compile::code::{ClauseId, Code, Op, Operand, Owner, Register};
use crate::compile::{Compiled, Definition};
use crate::term::Term;

/// Slots above a clause's own registers, for constants, a callee's inputs and a row of outputs.
const SPARE: usize = 8;

/// An instruction of a clause, by its index, and where to go if it fails.
type Step = (ClauseId, usize, Label);

/// Fills in `rules.direct` and each definition's entry.
pub(in crate::compile) fn translate(rules: &mut Compiled) {
    let deterministic = deterministic_judgments(rules);
    let functions: Vec<Entry> = rules.functions.iter().map(|each| entry(rules, each, &deterministic)).collect();
    let judgments: Vec<Entry> = (rules.judgments.iter().zip(&deterministic))
        .map(
            |(each, &has_code)| {
                if has_code && !each.is_membership { entry(rules, each, &deterministic) } else { Entry::default() }
            },
        )
        .collect();
    let definitions = rules.functions.iter_mut().zip(functions).chain(rules.judgments.iter_mut().zip(judgments));
    definitions.for_each(|(definition, entry)| definition.entry = entry);

    let mut direct = Direct { starts: vec![0; rules.clauses.len()], ..Direct::default() };
    for (is_goal, definitions) in [(false, &rules.functions), (true, &rules.judgments)] {
        for definition in definitions.iter().filter(|each| each.entry.cases != each.entry.without_code) {
            let clause = ClauseId(definition.clauses.start);
            Writer { rules, direct: &mut direct, definition, is_goal, size: 0, clause }.cases();
        }
    }
    rules.direct = direct;
}

/// Each case's bit, and its clauses.
fn cases<'a>(rules: &'a Compiled, definition: &Definition) -> impl Iterator<Item = (u64, Range<u32>)> + use<'a> {
    let (first, mut end) = (definition.clauses.start, definition.clauses.start);
    rules.codes(definition).chunk_by(|one, next| one.inputs == next.inputs).map(move |codes| {
        let start = end;
        end += codes.len() as u32;
        (1 << (start - first), start..end)
    })
}

fn entry(rules: &Compiled, definition: &Definition, deterministic: &[bool]) -> Entry {
    let mut entry = Entry::default();
    if definition.batches() > 1 || definition.inputs.len() > OPERANDS || definition.outputs.len() > SPARE {
        return entry;
    }
    for (bit, clauses) in cases(rules, definition) {
        let codes = &rules.clauses[clauses.start as usize..clauses.end as usize];
        let repeats_a_call = |(index, code): (usize, &Code)| {
            let fork =
                |earlier: &Code| Fork::new(rules, code.inputs.len(), &earlier.ops, &code.ops).may_repeat_a_call();
            codes[..index].iter().any(fork)
        };
        entry.cases |= bit;
        if !codes.iter().all(|code| can_translate(code, deterministic)) || codes.iter().enumerate().any(repeats_a_call)
        {
            entry.without_code |= bit;
            continue;
        }
        entry.calling_early |= bit * u64::from(codes.iter().any(|code| before_commit(&code.ops).any(calls)));
        entry.calling |= bit * u64::from(codes.iter().any(|code| code.ops.iter().any(calls)));
    }
    entry
}

fn can_translate(code: &Code, deterministic: &[bool]) -> bool {
    let is_simple = |op: &Op| match op {
        Op::Call { arguments, .. } | Op::TailCall { arguments, .. } | Op::Judge { inputs: arguments, .. } => {
            arguments.len() <= OPERANDS
        }
        Op::Yield(_) => matches!(code.owner, Owner::Inference(..)),
        _ => !calls(op),
    };
    code.registers + SPARE < SLOTS && !may_branch(&code.ops, deterministic) && code.ops.iter().all(is_simple)
}

struct Writer<'a> {
    rules: &'a Compiled,
    direct: &'a mut Direct,
    definition: &'a Definition,
    is_goal: bool,
    /// The registers of the case that is being written.
    size: Slot,
    clause: ClauseId,
}

impl<'a> Writer<'a> {
    fn push(&mut self, instruction: Instruction) -> Label {
        self.direct.code.push(instruction);
        self.direct.owners.push(self.clause);
        self.direct.code.len() as Label - 1
    }

    fn code(&self, clause: ClauseId) -> &'a Code {
        &self.rules.clauses[clause.index()]
    }

    fn cases(&mut self) {
        let next_case = self.push(Instruction::NextCase { first_clause: self.definition.clauses.start });
        if let (Owner::Function(function, _), true) = (self.code(self.clause).owner, self.definition.strict) {
            self.push(Instruction::NoClause(function));
        }
        let undefined = self.push(Instruction::Fail { is_goal: self.is_goal });
        for (_, clauses) in
            cases(self.rules, self.definition).filter(|(bit, _)| self.definition.entry.without_code & bit == 0)
        {
            let clauses: Vec<ClauseId> = clauses.map(ClauseId).collect();
            self.size = clauses.iter().map(|&clause| self.code(clause).registers as Slot).max().unwrap_or(0);
            self.direct.starts[clauses[0].index()] = self.block(&clauses, 0, next_case, undefined);
        }
    }

    /// Writes clauses that have done `done` instructions together. What a failure leads to is written first.
    fn block(&mut self, mut clauses: &[ClauseId], mut done: usize, mut fail: Label, undefined: Label) -> Label {
        let (first, mut steps) = (clauses[0], Vec::<Step>::new());
        for (index, op) in self.code(first).ops.iter().enumerate().skip(done) {
            let is_alike = |&&other: &&ClauseId| self.code(other).ops[done] == *op;
            let alike = shared_until(self.rules, op).map_or(1, |_| clauses.iter().take_while(is_alike).count());
            if alike < clauses.len() {
                fail = self.block(&clauses[alike..], done, fail, undefined);
                clauses = &clauses[..alike];
            }
            if let Op::Commit = op {
                fail = undefined;
            }
            steps.push((first, index, fail));
            done += 1;
        }
        let start = self.direct.code.len() as Label;
        steps.into_iter().for_each(|step| self.step(step));
        start
    }

    fn constant(&self, operand: Operand) -> Term {
        *operand.read(&[], &self.rules.constants)
    }

    /// A constant is first put in a spare slot.
    fn slot(&mut self, operand: Operand, spare: usize) -> Slot {
        if !operand.is_constant() {
            return operand.index() as Slot;
        }
        let to = self.size + spare as Slot;
        self.push(Instruction::Constant { to, term: self.constant(operand) });
        to
    }

    fn slots(&mut self, operands: &[Operand]) -> [Slot; OPERANDS] {
        std::array::from_fn(|index| operands.get(index).map_or(0, |&operand| self.slot(operand, index)))
    }

    /// For the instruction that is written next.
    fn site(&mut self, (clause, index, fail): Step, callee: Callee, inputs: &[Operand], to: Register) -> u32 {
        let (definition, slots) = (callee.definition(self.rules), self.slots(inputs));
        let decides = |&input: &usize| {
            let sort = definition.inputs[input];
            !self.code(clause).is_known(index, inputs[input], sort)
                || self.rules.codes(definition).iter().any(|code| code.inputs[input] != sort)
        };
        let deciding: Vec<usize> = (0..inputs.len()).filter(|_| definition.entry.cases != 0).filter(decides).collect();
        self.direct.sites.push(Site {
            callee,
            inputs: slots,
            arity: inputs.len() as u8,
            deciding: deciding.iter().map(|input| 1 << input).sum(),
            only_deciding: <[_; 1]>::try_from(deciding)
                .ok()
                .map(|[only]| (slots[only], (definition.first_table + only) as u32)),
            to: to as Slot,
            size: self.size,
            next: self.direct.code.len() as Label + 1,
            fail,
        });
        self.direct.sites.len() as u32 - 1
    }

    fn finish(&mut self, (clause, index, _): Step, outputs: &[Operand]) -> Instruction {
        let slots: Vec<Slot> = outputs.iter().enumerate().map(|(spare, &output)| self.slot(output, spare)).collect();
        let (code, sorts) = (self.code(clause), &self.definition.outputs);
        let unsure =
            |output: usize| sorts.get(output).copied().filter(|&sort| !code.is_known(index, outputs[output], sort));
        if let [value] = slots[..] {
            return Instruction::Return { value, is_goal: self.is_goal, sort: unsure(0) };
        }
        for ((output, &from), to) in slots.iter().enumerate().zip(self.size..) {
            unsure(output).map(|sort| self.push(Instruction::Ensure { term: from, sort }));
            self.push(Instruction::Move { to, from });
        }
        Instruction::ReturnRow { first: self.size, count: slots.len() as u8 }
    }

    fn step(&mut self, step @ (clause, index, fail): Step) {
        let op = &self.code(clause).ops[index];
        self.clause = clause;
        let instruction = match *op {
            Op::Commit => return,
            Op::Test { term, sort, expected } => Instruction::Test { term: self.slot(term, 0), expected, sort, fail },
            Op::Equal { left, right, expected } => {
                Instruction::Equal { left: self.slot(left, 0), right: self.slot(right, 1), expected, fail }
            }
            Op::Compare { operation, left, right } => {
                Instruction::Compare { operation, left: self.slot(left, 0), right: self.slot(right, 1), fail }
            }
            Op::Arithmetic { to, operation, left, right } => {
                let (left, right) = (self.slot(left, 0), self.slot(right, 1));
                Instruction::Arithmetic { operation, to: to as Slot, left, right, fail }
            }
            Op::Unpack { to, list, count } => {
                Instruction::Unpack { to: to as Slot, list: self.slot(list, 0), count: count as u8 }
            }
            Op::List { to, ref items } if (1..=OPERANDS).contains(&items.len()) => {
                let (mut items, head) = (items.clone(), items[0].is_constant().then(|| self.constant(items[0])));
                if head.is_some() {
                    items[0] = Operand::register(0);
                }
                Instruction::List { to: to as Slot, count: items.len() as u8, items: self.slots(&items), head }
            }
            Op::Call { to, function, ref arguments } => {
                Instruction::Call(self.site(step, Callee::Function(function), arguments, to), function)
            }
            Op::Judge { to, judgment, ref inputs } => {
                Instruction::Judge(self.site(step, Callee::Judgment(judgment), inputs, to), judgment)
            }
            Op::TailCall { function, ref arguments, .. } => {
                for instruction in [Instruction::TailCall, Instruction::Call] {
                    let site = self.site(step, Callee::Function(function), arguments, 0);
                    self.push(instruction(site, function));
                }
                Instruction::Return { value: 0, is_goal: false, sort: None }
            }
            Op::Return(value) => self.finish(step, &[value]),
            Op::Yield(ref row) => self.finish(step, row),
            _ => {
                self.direct.linked.push([op.clone(), Op::Yield(Box::default())]);
                Instruction::Linked { index: self.direct.linked.len() as u32 - 1, fail }
            }
        };
        self.push(instruction);
    }
}
