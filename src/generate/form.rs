//! A clause as it is run backwards, where a pattern and a template are the same thing: a description of a term.

use crate::model::{
    Callee, Clause, Condition, ConditionKind, JudgmentId, Pattern, PatternItem, PatternKind, Template, TemplateItem,
    TemplateKind, VariableId,
};
use crate::term::{Atom, Term};

pub(super) enum Form<'m> {
    Atom(&'m Atom),
    /// Any term that matches a pattern without parts of interest.
    Sort(&'m Pattern),
    /// A metavariable, its depth, and what it stands for.
    Named(VariableId, usize, Box<Form<'m>>),
    List(Vec<(Form<'m>, Option<Ellipsis>)>),
    /// A map or set that has these keys and values; if it is `closed`, no others.
    Entries {
        empty: Term,
        entries: Vec<[Form<'m>; 2]>,
        closed: bool,
    },
    Plug(&'m Pattern, Box<Form<'m>>),
    Call(Callee, Vec<Form<'m>>),
    /// What cannot be run backwards, and is left to the check that follows.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Ellipsis {
    /// Its number in the clause: see `Plan::length_class`.
    pub id: usize,
    /// How many enclosing ellipses its length may vary with.
    pub outer: usize,
}

pub(super) enum Goal<'m> {
    Equal(Form<'m>, Form<'m>),
    /// The inputs, then the outputs.
    Judgment(JudgmentId, Vec<Form<'m>>),
    Each(Box<Goal<'m>>, Ellipsis),
    Unknown,
}

impl Goal<'_> {
    pub fn is_judgment(&self) -> bool {
        match self {
            Goal::Each(inner, _) => inner.is_judgment(),
            other => matches!(other, Goal::Judgment(..)),
        }
    }
}

/// A clause, ready to be run backwards.
pub struct Plan<'m> {
    /// The inputs, then the outputs.
    pub(super) positions: Vec<Form<'m>>,
    pub(super) inputs: usize,
    pub(super) goals: Vec<Goal<'m>>,
    /// How many of the goals are judgments.
    pub(super) premises: usize,
    /// For each ellipsis, the first of those that must be as long as it is.
    pub(super) length_class: Vec<usize>,
}

const TRUE: &Atom = &Atom::Boolean(true);

impl<'m> Plan<'m> {
    pub fn new(clause: &'m Clause) -> Plan<'m> {
        let mut lowering = Lowering { clause, open: Vec::new(), steps: Vec::new() };
        let mut positions: Vec<Form> = clause.inputs.iter().map(|input| lowering.pattern(input)).collect();
        positions.extend(clause.outputs.iter().map(|output| lowering.template(output)));
        let goals: Vec<Goal> = clause.conditions.iter().map(|condition| lowering.goal(condition)).collect();
        let premises = goals.iter().filter(|goal| goal.is_judgment()).count();
        let mut length_class: Vec<usize> = (0..lowering.steps.len()).collect();
        for (later, steps) in lowering.steps.iter().enumerate() {
            for earlier in (0..later).filter(|&earlier| lowering.steps[earlier].iter().any(|row| steps.contains(row))) {
                let (kept, merged) = (length_class[earlier], length_class[later]);
                length_class.iter_mut().filter(|class| **class == merged).for_each(|class| *class = kept);
            }
        }
        Plan { positions, inputs: clause.inputs.len(), goals, premises, length_class }
    }

    pub fn has_premises(&self) -> bool {
        self.premises > 0
    }
}

struct Lowering<'m> {
    clause: &'m Clause,
    /// The enclosing ellipses, outermost first.
    open: Vec<usize>,
    /// For each ellipsis, the variables that it steps through, and in which dimension.
    steps: Vec<Vec<(VariableId, usize)>>,
}

impl<'m> Lowering<'m> {
    fn depth(&self, variable: VariableId) -> usize {
        self.clause.variables[variable.index()].depth.min(self.open.len())
    }

    fn named(&mut self, variable: VariableId, form: Form<'m>) -> Form<'m> {
        let depth = self.depth(variable);
        for (dimension, &id) in self.open[self.open.len() - depth..].iter().enumerate() {
            self.steps[id].push((variable, dimension));
        }
        Form::Named(variable, depth, Box::new(form))
    }

    fn repeated<T>(&mut self, length: Option<VariableId>, lower: impl FnOnce(&mut Self) -> T) -> (T, Ellipsis) {
        let id = self.steps.len();
        self.steps.push(Vec::from_iter(length.map(|variable| (variable, self.depth(variable)))));
        self.open.push(id);
        let inner = lower(self);
        self.open.pop();
        let outer = self.steps[id].iter().map(|&(_, dimension)| dimension).min().unwrap_or(self.open.len());
        (inner, Ellipsis { id, outer })
    }

    fn pattern(&mut self, pattern: &'m Pattern) -> Form<'m> {
        let mut singles = |empty, items: &'m [PatternItem]| {
            let singles = items.iter().filter(|item| item.repeat.is_none());
            entries(empty, singles.map(|item| self.pattern(&item.pattern)).collect(), items.len())
        };
        match &pattern.kind {
            PatternKind::Map(items) => singles(Term::EMPTY_MAP, items),
            PatternKind::Set(items) => singles(Term::EMPTY_SET, items),
            PatternKind::Atom(atom) => Form::Atom(atom),
            PatternKind::Bind(variable, inner) => {
                let inner = self.pattern(inner);
                self.named(*variable, inner)
            }
            PatternKind::Plug(context, filling) => Form::Plug(context, Box::new(self.pattern(filling))),
            PatternKind::List(items) => Form::List(items.iter().map(|item| self.pattern_item(item)).collect()),
            _ => Form::Sort(pattern),
        }
    }

    fn pattern_item(&mut self, item: &'m PatternItem) -> (Form<'m>, Option<Ellipsis>) {
        let Some(repeat) = item.repeat else { return (self.pattern(&item.pattern), None) };
        let (form, ellipsis) = self.repeated(repeat.length, |lowering| lowering.pattern(&item.pattern));
        (form, Some(ellipsis))
    }

    fn template(&mut self, template: &'m Template) -> Form<'m> {
        let mut singles = |items: &'m [TemplateItem]| -> Vec<Form<'m>> {
            items.iter().filter(|item| item.ellipses == 0).map(|item| self.template(&item.template)).collect()
        };
        let is_simple =
            |item: &TemplateItem| item.ellipses < 2 && !matches!(item.template.kind, TemplateKind::Splice(_));
        match &template.kind {
            TemplateKind::Map(items) => entries(Term::EMPTY_MAP, singles(items), items.len()),
            TemplateKind::Set(items) => entries(Term::EMPTY_SET, singles(items), items.len()),
            TemplateKind::Call(callee, items) if items.iter().all(|item| item.ellipses == 0) => {
                Form::Call(*callee, singles(items))
            }
            TemplateKind::Atom(atom) => Form::Atom(atom),
            TemplateKind::Variable(variable) => {
                self.named(*variable, Form::Sort(&self.clause.variables[variable.index()].sort))
            }
            TemplateKind::List(items) if items.iter().all(is_simple) => {
                Form::List(items.iter().map(|item| self.template_item(item)).collect())
            }
            _ => Form::Unknown,
        }
    }

    fn template_item(&mut self, item: &'m TemplateItem) -> (Form<'m>, Option<Ellipsis>) {
        if item.ellipses == 0 {
            return (self.template(&item.template), None);
        }
        let (form, ellipsis) = self.repeated(None, |lowering| lowering.template(&item.template));
        (form, Some(ellipsis))
    }

    fn goal(&mut self, condition: &'m Condition) -> Goal<'m> {
        match &condition.kind {
            ConditionKind::Match(pattern, template) => Goal::Equal(self.pattern(pattern), self.template(template)),
            ConditionKind::Holds(call) => Goal::Equal(Form::Atom(TRUE), self.template(call)),
            ConditionKind::Judgment { judgment, inputs, outputs } => {
                let mut positions: Vec<Form> = inputs.iter().map(|input| self.template(input)).collect();
                positions.extend(outputs.iter().map(|output| self.pattern(output)));
                Goal::Judgment(*judgment, positions)
            }
            ConditionKind::Each(inner) => {
                let (goal, ellipsis) = self.repeated(None, |lowering| lowering.goal(inner));
                Goal::Each(Box::new(goal), ellipsis)
            }
            ConditionKind::Fresh { .. } | ConditionKind::Not(_) => Goal::Unknown,
        }
    }
}

/// A map or set of `count` items, of which `singles` do not repeat.
fn entries<'m>(empty: Term, singles: Vec<Form<'m>>, count: usize) -> Form<'m> {
    let closed = singles.len() == count;
    let entry = |form| match form {
        Form::List(pair) if empty == Term::EMPTY_MAP => {
            pair.into_iter().map(|(form, _)| form).collect::<Vec<_>>().try_into().ok()
        }
        element => Some([element, Form::Atom(TRUE)]),
    };
    Form::Entries { empty, entries: singles.into_iter().filter_map(entry).collect(), closed }
}
