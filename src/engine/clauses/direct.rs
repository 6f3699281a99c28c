//! Runs flat code. Calls between such clauses use stacks of their own; any other call goes the general way.

use super::frame::unpack;
use super::stacks::{Caller, Inputs, Stacks, frame_at};
use super::{Flow, Program, Want};
use crate::compile::Definition;
use crate::compile::direct::{Instruction, Label, OPERANDS};
use crate::engine::limits::{Fallible, Halted};
use crate::engine::machine::Machine;
use crate::stack::deeper;
use crate::term::{Mark, Term};

/// Larger stacks are given back after use.
const MOST_IDLE_TERMS: usize = 1 << 20;

impl Machine {
    /// The cases to run as flat code, if that is the better way for these fitting clauses.
    #[inline(always)]
    pub(super) fn direct_cases(&self, definition: &Definition, clauses: u64) -> Option<u64> {
        let is_plain = || self.profile.is_none() && self.may_collect();
        if definition.entry.calling & clauses != 0 && is_plain() { definition.entry.cases(clauses) } else { None }
    }

    /// Ends as a clause would. A judgment's answer is the value, or is added to the rows if it has several terms.
    #[inline(never)]
    pub(super) fn run_direct(
        &mut self,
        rules: &Program,
        definition: &Definition,
        cases: u64,
        frame: &mut [Term],
    ) -> Fallible<Flow> {
        let mut stacks = std::mem::take(&mut self.stacks);
        let (depth, floor, free) = (self.depth, stacks.callers.len(), stacks.free);
        unpack(&frame[..definition.inputs.len()], frame_at(&mut stacks.terms, free));
        // The gate in `nested` counts levels, which here take no native stack.
        let flow = deeper(|| self.execute(rules, &mut stacks, rules.direct.first_of(definition.clauses.start, cases)));
        if let Ok(Flow::Tail(callee)) = flow {
            unpack(&frame_at(&mut stacks.terms, free)[..rules.functions[callee.index()].inputs.len()], frame);
        }
        stacks.callers.truncate(floor);
        (self.depth, stacks.free) = (depth, free);
        if free > 0 || stacks.terms.len() <= MOST_IDLE_TERMS {
            self.stacks = stacks;
        }
        flow
    }

    /// `later` has the cases that may still fit. Only the last to be tried makes calls, so it need not outlast one.
    #[inline(never)]
    fn execute(&mut self, rules: &Program, stacks: &mut Stacks, (start, mut later): (Label, u64)) -> Fallible<Flow> {
        let direct = &rules.direct;
        let (code, floor) = (&direct.code[..], stacks.callers.len());
        let (mut base, mut mark) = (stacks.free, self.store.mark());
        let (mut frame, mut rest) = (frame_at(&mut stacks.terms, base), code[start as usize..].iter());

        macro_rules! slot {
            ($slot:expr) => {
                frame[usize::from($slot)]
            };
        }
        macro_rules! jump {
            ($label:expr) => {
                rest = code[$label as usize..].iter()
            };
        }
        macro_rules! clause {
            () => {
                direct.owners[code.len() - rest.len() - 1]
            };
        }
        macro_rules! or_halt {
            ($result:expr) => {
                match $result {
                    Ok(value) => value,
                    Err(Halted) => return Err(self.blame(clause!())),
                }
            };
        }
        macro_rules! require {
            ($holds:expr, $fail:expr) => {
                if !$holds {
                    jump!($fail);
                }
            };
        }
        macro_rules! define {
            ($to:expr, $term:expr, $fail:expr) => {
                match $term {
                    Some(term) => slot!($to) = term,
                    None => jump!($fail),
                }
            };
        }
        macro_rules! ensure {
            ($term:expr, $sort:expr) => {
                if !self.store.is($term, $sort) {
                    return Err(self.bad_result(rules, clause!(), frame, $term));
                }
            };
        }
        macro_rules! enter {
            ($way_in:expr, $inputs:expr) => {{
                or_halt!(self.tick());
                frame[..OPERANDS].copy_from_slice(&$inputs);
                later = $way_in.1;
                jump!($way_in.0);
            }};
        }
        macro_rules! descend {
            ($site:expr, $way_in:expr) => {{
                if self.depth >= self.limits.max_depth {
                    or_halt!(Err(self.too_deep()))
                }
                self.depth += 1;
                let inputs = $site.inputs.map(|input| slot!(input));
                stacks.callers.push(Caller { next: $site.next, fail: $site.fail, to: $site.to, base, mark });
                (base, mark) = (base + u32::from($site.size), self.store.mark());
                frame = frame_at(&mut stacks.terms, base);
                enter!($way_in, inputs)
            }};
        }
        // Gives the caller, having done `$collect` if the callee has made much.
        macro_rules! ascend {
            ($is_goal:expr, $outermost:expr, $collect:expr) => {{
                let has_caller = stacks.callers.len() > floor;
                let Some(caller) = stacks.callers.pop_if(|_| has_caller) else { return Ok($outermost) };
                self.depth -= 1;
                if $is_goal {
                    self.goals.depth -= 1;
                    self.leave_goal();
                }
                if self.should_collect(mark) {
                    $collect;
                }
                (base, mark, later) = (caller.base, caller.mark, 0);
                frame = frame_at(&mut stacks.terms, base);
                caller
            }};
        }

        while let Some(instruction) = rest.next() {
            match *instruction {
                Instruction::Constant { to, term } => slot!(to) = term,
                Instruction::Move { to, from } => slot!(to) = slot!(from),
                Instruction::Unpack { to, list, count } => {
                    self.store.copy_items(slot!(list), count.into(), &mut frame[usize::from(to)..]);
                }
                Instruction::List { to, head, count, items: [a, b, c, d] } => {
                    let head = head.unwrap_or(slot!(a));
                    slot!(to) = self.store.list(&[head, slot!(b), slot!(c), slot!(d)][..count.into()]);
                }
                Instruction::Test { term, expected, sort, fail } => {
                    require!(self.store.is(slot!(term), sort) == expected, fail)
                }
                Instruction::Equal { left, right, expected, fail } => {
                    require!(self.store.alpha_equal(slot!(left), slot!(right)) == expected, fail)
                }
                Instruction::Compare { operation, left, right, fail } => {
                    let truth = or_halt!(self.binary_arithmetic(operation, slot!(left), slot!(right)));
                    require!(truth == Some(Term::TRUE), fail)
                }
                Instruction::Arithmetic { operation, to, left, right, fail } => {
                    define!(to, or_halt!(self.binary_arithmetic(operation, slot!(left), slot!(right))), fail)
                }
                Instruction::Linked { index, fail } => {
                    require!(or_halt!(rules.linked(index)(self, rules, frame, Want::FIRST)) == Flow::Stop, fail)
                }
                Instruction::TailCall(site, id) => {
                    let site = &direct.sites[site as usize];
                    let way_in = self.way_in(rules, site, frame);
                    let mut inputs = site.inputs.map(|input| slot!(input));
                    if let Some(way_in) = way_in {
                        if self.should_collect(mark) {
                            inputs = self.collect_keeping(mark, inputs, site.arity);
                        }
                        enter!(way_in, inputs);
                    } else if stacks.callers.len() == floor {
                        frame[..OPERANDS].copy_from_slice(&inputs);
                        return Ok(Flow::Tail(id));
                    }
                }
                Instruction::Call(site, id) => {
                    let site = &direct.sites[site as usize];
                    if let Some(way_in) = self.way_in(rules, site, frame).filter(|_| !self.cache.is_on) {
                        descend!(site, way_in);
                        continue;
                    }
                    let call = (&rules.functions[id.index()], site.inputs.map(|input| slot!(input)));
                    let work = |machine: &mut Machine, frame: &mut [Term]| machine.call_function(rules, id, frame);
                    let result = or_halt!(self.aside(stacks, base + u32::from(site.size), call, work));
                    frame = frame_at(&mut stacks.terms, base);
                    define!(site.to, result, site.fail)
                }
                Instruction::Judge(site, id) => {
                    let site = &direct.sites[site as usize];
                    let inputs = || site.inputs.map(|input| slot!(input));
                    if let Some(way_in) = self.way_in(rules, site, frame)
                        && !self.needs_watching(id, inputs, site.arity)
                    {
                        self.goals.depth += 1;
                        descend!(site, way_in);
                        continue;
                    }
                    let (start, goal) = (self.rows.len(), (&rules.judgments[id.index()], inputs()));
                    let work = |machine: &mut Machine, frame: &mut [Term]| machine.solve(rules, id, frame);
                    or_halt!(self.aside(stacks, base + u32::from(site.size), goal, work));
                    frame = frame_at(&mut stacks.terms, base);
                    require!(self.rows.len() > start, site.fail);
                    unpack(&self.rows[start..], &mut frame[usize::from(site.to)..]);
                    self.rows.truncate(start);
                }
                Instruction::Ensure { term, sort } => ensure!(slot!(term), sort),
                Instruction::Return { value, sort, is_goal } => {
                    let mut value = slot!(value);
                    if let Some(sort) = sort {
                        ensure!(value, sort)
                    }
                    let caller = ascend!(
                        is_goal,
                        Flow::Value(value),
                        value = self.collect_keeping(mark, [value; OPERANDS], 1)[0]
                    );
                    slot!(caller.to) = value;
                    jump!(caller.next);
                }
                Instruction::ReturnRow { first, count } => {
                    let start = self.rows.len();
                    self.rows.extend_from_slice(&frame[usize::from(first)..][..count.into()]);
                    let caller = ascend!(true, Flow::Next, self.store.collect(mark, &mut [&mut self.rows[start..]]));
                    unpack(&self.rows[start..], &mut frame[usize::from(caller.to)..]);
                    self.rows.truncate(start);
                    jump!(caller.next);
                }
                Instruction::NextCase { first_clause } if later != 0 => {
                    let start;
                    (start, later) = direct.first_of(first_clause, later);
                    jump!(start);
                }
                Instruction::NextCase { .. } => {}
                Instruction::NoClause(id) => drop(self.undefined(rules, id, frame, "fits no clause")?),
                Instruction::Fail { is_goal } => {
                    jump!(ascend!(is_goal, Flow::Undefined, self.store.collect(mark, &mut [])).fail)
                }
            }
        }
        unreachable!("flat code ends by returning or failing")
    }

    #[cold]
    fn collect_keeping(&mut self, mark: Mark, mut terms: Inputs, count: u8) -> Inputs {
        self.store.collect(mark, &mut [&mut terms[..count.into()]]);
        terms
    }
}
