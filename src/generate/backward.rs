//! Runs a clause backwards, to find inputs that are likely to fit it.
//!
//! This is a random depth-first search by unification. Judgments and functions are relations, whose rules are tried
//! in a random order; the first that works is kept. Negations, and most built-ins, are not looked into.

use smallvec::SmallVec;

use super::form::{Ellipsis, Form, Goal, Plan};
use super::partial::{Node, NodeId, Nodes, Partial};
use super::random::Random;
use crate::model::{Builtin, Callee, Model, Reduction, RuleScope, VariableId};
use crate::stack::deeper;
use crate::term::Term;

/// How many levels a derivation may go on for after its size is used up.
const OVERDRAFT: isize = 8;
const VISITS_FOR_A_CLAUSE: usize = 100;

/// The functions and judgments of a rule set, ready to be run backwards.
pub struct Backward<'m> {
    functions: Vec<Vec<Plan<'m>>>,
    judgments: Vec<Vec<Plan<'m>>>,
}

impl<'m> Backward<'m> {
    pub fn new(model: &'m Model) -> Backward<'m> {
        let functions = model.functions.iter().map(|function| function.clauses.iter().map(Plan::new).collect());
        let judgments = model.judgments.iter().map(|each| each.rules.iter().map(|r| Plan::new(&r.clause)).collect());
        Backward { functions: functions.collect(), judgments: judgments.collect() }
    }

    /// Inputs for the clause. `size` is about the number of inference rules to use, or else of nodes.
    pub fn inputs(&self, random: &mut Random<'_, 'm>, plan: &Plan<'m>, size: usize) -> Option<Vec<Term>> {
        self.inputs_for_all(random, &[plan], size)
    }

    /// Inputs that fit each of these clauses, which have equally many.
    pub fn inputs_for_all(&self, random: &mut Random<'_, 'm>, plans: &[&Plan<'m>], size: usize) -> Option<Vec<Term>> {
        let fuel = 200 + 20 * size;
        let mut search = Search { backward: self, terms: Partial::new(random, VISITS_FOR_A_CLAUSE * fuel), fuel };
        let inputs: Nodes = (0..plans.first()?.inputs).map(|_| search.terms.unknown()).collect();
        plans.iter().all(|plan| search.apply(plan, &inputs, size as isize + 1)).then_some(())?;
        let is_derived = plans.iter().any(|plan| plan.has_premises());
        let open_size = if is_derived { [1, 1, 3, 5][search.terms.random.rng.below(4)] } else { size.div_ceil(2) };
        inputs.into_iter().map(|input| search.terms.complete(input, open_size)).collect()
    }

    /// A term in which the reduction's rule of this index, whose plan is `plan`, is likely to fire.
    pub fn redex(
        &self,
        random: &mut Random<'_, 'm>,
        reduction: &Reduction,
        rule: usize,
        plan: &Plan<'m>,
        size: usize,
    ) -> Option<Term> {
        let redex = self.inputs(random, plan, size)?[0];
        match reduction.rules[rule].scope {
            RuleScope::WholeTerm => Some(redex),
            RuleScope::InContext => {
                let around = random.rng.below(size);
                random.context(&reduction.context, around, redex)
            }
        }
    }
}

struct Search<'s, 'r, 'a, 'm> {
    backward: &'s Backward<'m>,
    terms: Partial<'r, 'a, 'm>,
    /// How many more clauses may be tried.
    fuel: usize,
}

type Indices = SmallVec<[u8; 8]>;

/// One use of a clause. Under ellipses, a metavariable or a length has an entry for each repetition.
struct Frame<'p, 'm> {
    plan: &'p Plan<'m>,
    named: SmallVec<[(VariableId, Indices, NodeId); 8]>,
    lengths: Vec<(usize, Indices, usize)>,
    indices: Indices,
}

impl Frame<'_, '_> {
    fn innermost(&self, count: usize) -> &[u8] {
        &self.indices[self.indices.len() - count..]
    }

    fn known_length(&self, ellipsis: Ellipsis) -> Option<usize> {
        let (class, indices) = (self.plan.length_class[ellipsis.id], self.innermost(ellipsis.outer));
        self.lengths.iter().find(|entry| entry.0 == class && entry.1[..] == *indices).map(|entry| entry.2)
    }

    /// The ellipsis's length, which becomes `otherwise` if it has none yet.
    fn length(&mut self, ellipsis: Ellipsis, otherwise: usize) -> usize {
        self.known_length(ellipsis).unwrap_or_else(|| {
            self.lengths.push((self.plan.length_class[ellipsis.id], self.innermost(ellipsis.outer).into(), otherwise));
            otherwise
        })
    }

    fn within(&mut self, index: usize, work: impl FnOnce(&mut Self) -> bool) -> bool {
        self.indices.push(index as u8);
        let holds = work(self);
        self.indices.pop();
        holds
    }
}

impl<'m> Search<'_, '_, '_, 'm> {
    /// Makes the first positions of the clause these nodes, and its conditions hold.
    fn apply(&mut self, plan: &Plan<'m>, nodes: &[NodeId], size: isize) -> bool {
        let frame = &mut Frame { plan, named: SmallVec::new(), lengths: Vec::new(), indices: Indices::new() };
        if !plan.positions.iter().zip(nodes).all(|(form, &node)| self.meet(frame, form, node)) {
            return false;
        }
        let (mut spare, mut premises) = ((size - 1).max(0) as usize, plan.premises);
        plan.goals.iter().all(|goal| {
            let mut share = 0;
            if goal.is_judgment() {
                share = self.terms.random.rng.share(spare, premises);
                (spare, premises) = (spare - share, premises - 1);
            }
            self.solve(frame, goal, (share as isize).min(size - 1))
        })
    }

    fn solve(&mut self, frame: &mut Frame<'_, 'm>, goal: &Goal<'m>, size: isize) -> bool {
        match goal {
            Goal::Equal(left, right) => self.build(frame, left).is_some_and(|node| self.meet(frame, right, node)),
            Goal::Judgment(id, forms) => self.build_all(frame, forms).is_some_and(|nodes| {
                size > -OVERDRAFT && self.choose(&self.backward.judgments[id.index()], &nodes, size)
            }),
            Goal::Each(inner, ellipsis) => {
                let length = frame.length(*ellipsis, self.some_length());
                let size = size.min(size / length.max(1) as isize);
                (0..length).all(|index| frame.within(index, |frame| self.solve(frame, inner, size)))
            }
            Goal::Unknown => true,
        }
    }

    /// While there is size to spend, rules with premises are likelier; after that, the fewer the likelier.
    fn choose(&mut self, plans: &[Plan<'m>], nodes: &[NodeId], size: isize) -> bool {
        let weight = |plan: &Plan| match plan.premises {
            0 if size > 2 => 1,
            premises if size > premises as isize => 8,
            premises => (4096_usize >> (5 * premises).min(12)).min(if size > 1 { 2 } else { usize::MAX }),
        };
        let mut weights: SmallVec<[usize; 24]> = plans.iter().map(weight).collect();
        while let Some(choice) = self.terms.random.rng.weighted(&weights).filter(|_| self.fuel > 0) {
            (weights[choice], self.fuel) = (0, self.fuel - 1);
            let moment = self.terms.moment();
            if deeper(|| self.apply(&plans[choice], nodes, size)) {
                return true;
            }
            self.terms.go_back(moment);
        }
        false
    }

    fn some_length(&mut self) -> usize {
        [0, 1, 1, 1, 2, 2, 3][self.terms.random.rng.below(7)]
    }

    fn build(&mut self, frame: &mut Frame<'_, 'm>, form: &Form<'m>) -> Option<NodeId> {
        let node = self.terms.unknown();
        self.meet(frame, form, node).then_some(node)
    }

    fn build_all(&mut self, frame: &mut Frame<'_, 'm>, forms: &[Form<'m>]) -> Option<Nodes> {
        forms.iter().map(|form| self.build(frame, form)).collect()
    }

    fn make(&mut self, node: NodeId, new: Node<'m>) -> bool {
        let new = self.terms.add(new);
        self.terms.unify(node, new)
    }

    /// Makes `node` a term that `form` describes.
    fn meet(&mut self, frame: &mut Frame<'_, 'm>, form: &Form<'m>, node: NodeId) -> bool {
        match form {
            Form::Atom(atom) => {
                let term = self.terms.random.store.atom(atom);
                self.make(node, Node::Known(term))
            }
            Form::Sort(sort) => self.terms.constrain(node, sort),
            Form::Named(variable, depth, inner) => {
                let indices = frame.innermost(*depth);
                if let Some(entry) = frame.named.iter().find(|entry| entry.0 == *variable && entry.1[..] == *indices) {
                    return self.terms.unify(node, entry.2);
                }
                frame.named.push((*variable, indices.into(), node));
                self.meet(frame, inner, node)
            }
            Form::List(items) => self.meet_list(frame, items, node),
            Form::Entries { empty, entries, closed } => {
                let mut built = self.terms.add(Node::Known(*empty));
                for entry in entries {
                    let Some(parts) = self.build_all(frame, entry) else { return false };
                    built = self.terms.add(Node::Entry([parts[0], parts[1], built]));
                    if !closed && !self.has_entry(node, parts[0], parts[1], *empty) {
                        return false;
                    }
                }
                if !closed && !self.terms.is_unconstrained(node) {
                    return true;
                }
                self.terms.unify(node, built)
            }
            Form::Plug(context, filling) => {
                self.build(frame, filling).is_some_and(|filling| self.make(node, Node::Plug(context, filling)))
            }
            Form::Call(callee, arguments) => {
                self.build_all(frame, arguments).is_some_and(|arguments| self.call(*callee, arguments, node))
            }
            Form::Unknown => true,
        }
    }

    fn meet_list(&mut self, frame: &mut Frame<'_, 'm>, items: &[(Form<'m>, Option<Ellipsis>)], list: NodeId) -> bool {
        let known = self.terms.items(list);
        let mut lengths: SmallVec<[usize; 8]> = SmallVec::new();
        for (index, (_, ellipsis)) in items.iter().enumerate() {
            let Some(ellipsis) = *ellipsis else {
                lengths.push(1);
                continue;
            };
            let later = items[index + 1..].iter().map(|(_, later)| later.map_or(Some(1), |e| frame.known_length(e)));
            let taken = lengths.iter().sum::<usize>() + later.clone().flatten().sum::<usize>();
            let length = match known.as_ref().map(|nodes| nodes.len().saturating_sub(taken)) {
                None => self.some_length(),
                Some(left) if later.clone().all(|length| length.is_some()) => left,
                Some(left) => self.terms.random.rng.below(left + 1),
            };
            lengths.push(frame.length(ellipsis, length));
        }
        let total = lengths.iter().sum();
        let nodes = known.clone().unwrap_or_else(|| (0..total).map(|_| self.terms.unknown()).collect());
        let mut rest = nodes.iter();
        let items_meet = nodes.len() == total
            && items.iter().zip(lengths).all(|((form, ellipsis), length)| {
                rest.by_ref().take(length).enumerate().all(|(index, &node)| match ellipsis {
                    Some(_) => frame.within(index, |frame| self.meet(frame, form, node)),
                    None => self.meet(frame, form, node),
                })
            });
        items_meet && (known.is_some() || self.make(list, Node::List(nodes)))
    }

    fn call(&mut self, callee: Callee, mut arguments: Nodes, result: NodeId) -> bool {
        let is_true = matches!(self.terms.find(result).1, Node::Known(Term::TRUE));
        let builtin = match callee {
            Callee::Builtin(builtin) => builtin,
            Callee::Function(id) => {
                let model = self.terms.random.grammar.model;
                let sorts = &model.functions[id.index()].parameters;
                let fit = arguments.iter().zip(sorts).all(|(&argument, sort)| self.terms.constrain(argument, sort));
                arguments.push(result);
                return fit && self.choose(&self.backward.functions[id.index()], &arguments, 1);
            }
        };
        match (builtin, &arguments[..]) {
            (Builtin::Equal, &[left, right]) if is_true => self.terms.unify(left, right),
            (Builtin::Get, &[map, key]) => self.has_entry(map, key, result, Term::EMPTY_MAP),
            (Builtin::Has, &[collection, key]) if is_true => {
                let value = self.terms.unknown();
                self.has_entry(collection, key, value, Term::EMPTY_MAP)
            }
            (Builtin::Put, &[map, key, value]) => self.make(result, Node::Entry([key, value, map])),
            (Builtin::Include, &[set, element]) => self.make(result, Node::Entry([element, element, set])),
            _ => true,
        }
    }

    fn has_entry(&mut self, collection: NodeId, key: NodeId, value: NodeId, empty: Term) -> bool {
        let mut entries = self.terms.entries(collection, empty);
        while !entries.is_empty() {
            let entry = entries.swap_remove(self.terms.random.rng.below(entries.len()));
            let moment = self.terms.moment();
            if self.terms.unify(key, entry[0]) && self.terms.unify(value, entry[1]) {
                return true;
            }
            self.terms.go_back(moment);
        }
        false
    }
}
