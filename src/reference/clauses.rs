//! Templates, conditions, functions and judgments. `None` stands for "undefined" throughout.

use super::Reference;
use super::bindings::{Bindings, condition_uses, template_uses, under};
use super::tree::{Path, Tree};
use crate::model::{
    Callee, Clause, Condition, ConditionKind, FunctionId, JudgmentId, Mode, Pattern, Template, TemplateItem,
    TemplateKind,
};
use crate::stack::deeper;

/// A judgment's goal that is being searched.
pub struct Goal {
    judgment: JudgmentId,
    inputs: Vec<Tree>,
    answers: Vec<Vec<Tree>>,
    met_again: bool,
}

impl Reference<'_> {
    /// The outputs for each way in which the clause fits.
    pub fn run(&self, clause: &Clause, inputs: &[Tree]) -> Vec<Vec<Tree>> {
        let build = |way: &Bindings| clause.outputs.iter().map(|output| self.build(output, way)).collect();
        self.ways(clause, inputs).iter().filter_map(build).collect()
    }

    fn ways<'v>(&self, clause: &'v Clause, inputs: &[Tree]) -> Vec<Bindings<'v>> {
        let matched = self.all_match(&clause.inputs, inputs, &Bindings::new(&clause.variables));
        clause.conditions.iter().fold(matched, |ways, condition| {
            ways.iter().flat_map(|way| deeper(|| self.check(condition, way)).unwrap_or_default()).collect()
        })
    }

    fn all_match<'v>(&self, patterns: &[Pattern], trees: &[Tree], bound: &Bindings<'v>) -> Vec<Bindings<'v>> {
        patterns.iter().zip(trees).fold(vec![bound.clone()], |ways, (pattern, tree)| {
            ways.iter().flat_map(|way| self.matches(pattern, tree, None, way)).collect()
        })
    }

    fn check<'v>(&self, condition: &Condition, bound: &Bindings<'v>) -> Option<Vec<Bindings<'v>>> {
        let only_if = |holds: bool| if holds { vec![bound.clone()] } else { Vec::new() };
        Some(match &condition.kind {
            ConditionKind::Match(pattern, template) => {
                self.matches(pattern, &self.build(template, bound)?, None, bound)
            }
            ConditionKind::Holds(call) => only_if(self.build(call, bound)? == Tree::boolean(true)),
            ConditionKind::Not(inner) => only_if(self.check(inner, bound)?.is_empty()),
            ConditionKind::Judgment { judgment, inputs, outputs } => {
                let inputs = inputs.iter().map(|input| self.build(input, bound)).collect::<Option<Vec<_>>>()?;
                let answers = self.derive(*judgment, &inputs);
                answers.iter().flat_map(|answer| self.all_match(outputs, answer, bound)).collect()
            }
            ConditionKind::Fresh { variable, .. } => {
                Vec::from_iter(self.bind(*variable, &self.fresh("new"), None, bound.clone()))
            }
            ConditionKind::Each(inner) => {
                let uses = condition_uses(inner);
                let length = bound.length(&uses)?;
                (0..length).fold(vec![bound.with_length(&uses, length)?], |ways, index| {
                    let inside = ways.iter().flat_map(|way| self.check(inner, &way.enter(index)).unwrap_or_default());
                    inside.map(Bindings::leave).collect()
                })
            }
        })
    }

    fn build(&self, template: &Template, bound: &Bindings) -> Option<Tree> {
        Some(match &template.kind {
            TemplateKind::Atom(atom) => Tree::Atom(atom.clone()),
            TemplateKind::Hole => Tree::Hole,
            TemplateKind::Variable(variable) => bound.terms[&bound.key(*variable)].0.clone(),
            TemplateKind::List(items) => Tree::List(self.build_items(items, bound)?),
            TemplateKind::Map(items) => self.map(self.build_items(items, bound)?),
            TemplateKind::Set(items) => self.set(self.build_items(items, bound)?),
            TemplateKind::Plug(context, filling) => {
                let (context, hole) = self.build_context(context, bound)?;
                context.with(&hole, &self.build(filling, bound)?)
            }
            TemplateKind::Call(Callee::Builtin(builtin), items) => {
                self.builtin(*builtin, &self.build_items(items, bound)?)?
            }
            TemplateKind::Call(Callee::Function(function), items) => {
                deeper(|| self.call(*function, &self.build_items(items, bound)?))?
            }
            TemplateKind::Substitute(body, replacements) => {
                let mut pairs = Vec::new();
                for each in replacements {
                    let names = self.repeat(&each.names.template, each.names.ellipses, bound)?;
                    let values = self.repeat(&each.values.template, each.values.ellipses, bound)?;
                    (names.len() == values.len()).then(|| pairs.extend(names.into_iter().zip(values)))?;
                }
                self.substitute(&self.build(body, bound)?, &pairs)
            }
            TemplateKind::Host(..) | TemplateKind::Splice(_) => unreachable!("rule files have no such templates"),
        })
    }

    fn build_items(&self, items: &[TemplateItem], bound: &Bindings) -> Option<Vec<Tree>> {
        let built = items.iter().map(|item| self.repeat(&item.template, item.ellipses, bound));
        Some(built.collect::<Option<Vec<_>>>()?.concat())
    }

    fn repeat(&self, template: &Template, ellipses: usize, bound: &Bindings) -> Option<Vec<Tree>> {
        let Some(inner) = ellipses.checked_sub(1) else { return Some(vec![self.build(template, bound)?]) };
        let length = bound.length(&under(inner, template_uses(template)))?;
        let built = (0..length).map(|index| self.repeat(template, inner, &bound.enter(index)));
        Some(built.collect::<Option<Vec<_>>>()?.concat())
    }

    /// A context and the place of its own hole, as opposed to those of contexts that it holds as data.
    fn build_context(&self, template: &Template, bound: &Bindings) -> Option<(Tree, Path)> {
        let context = self.build(template, bound)?;
        let mut holes = context.paths().into_iter().filter(|path| *context.at(path) == Tree::Hole);
        let hole = match &template.kind {
            TemplateKind::Variable(variable) => bound.terms[&bound.key(*variable)].1.clone().or_else(|| {
                let sort = &bound.variables[variable.index()].sort;
                holes.find(|path| !self.matches(sort, &context, Some(path), &Bindings::none()).is_empty())
            }),
            TemplateKind::Plug(outer, inner) => {
                Some([self.build_context(outer, bound)?.1, self.build_context(inner, bound)?.1].concat())
            }
            _ => holes.next(),
        };
        Some((context.clone(), hole?))
    }

    fn call(&self, function: FunctionId, arguments: &[Tree]) -> Option<Tree> {
        let function = &self.model.functions[function.index()];
        function.parameters.iter().zip(arguments).all(|(sort, argument)| self.fits(sort, argument)).then_some(())?;
        function
            .clauses
            .iter()
            .find_map(|clause| self.ways(clause, arguments).first().map(|way| self.build(&clause.outputs[0], way)))?
    }

    fn derive(&self, id: JudgmentId, inputs: &[Tree]) -> Vec<Vec<Tree>> {
        let judgment = &self.model.judgments[id.index()];
        let sorts = judgment.positions.iter().filter(|(mode, _)| *mode == Mode::In);
        if !sorts.zip(inputs).all(|((_, sort), input)| self.fits(sort, input)) {
            return Vec::new();
        }
        let same = |a: &[Tree], b: &[Tree]| a.iter().zip(b).all(|(a, b)| self.alpha_equal(a, b));
        let place = self.goals.borrow().iter().position(|goal| goal.judgment == id && same(&goal.inputs, inputs));
        if let Some(place) = place {
            let goal = &mut self.goals.borrow_mut()[place];
            goal.met_again = true;
            return goal.answers.clone();
        }
        let goal = Goal { judgment: id, inputs: inputs.into(), answers: Vec::new(), met_again: false };
        self.goals.borrow_mut().push(goal);
        loop {
            let found: Vec<_> = judgment.rules.iter().flat_map(|rule| self.run(&rule.clause, inputs)).collect();
            let mut goal = self.goals.borrow_mut().pop().expect("this goal is the innermost");
            let known = goal.answers.len();
            for answer in found {
                if !goal.answers.iter().any(|other| same(other, &answer)) {
                    goal.answers.push(answer);
                }
            }
            if !goal.met_again || goal.answers.len() == known {
                return goal.answers;
            }
            self.goals.borrow_mut().push(goal);
        }
    }
}
