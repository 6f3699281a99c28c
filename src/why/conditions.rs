//! Walks a clause to its end, or to the condition or template that refuses.

use super::fault::{Fault, FaultKind};
use super::matching::{Bound, Uses, Walk, Way, keep_nearest, pattern_uses};
use super::{Fact, Goal};
use crate::compile::code::Product;
use crate::engine::Halt;
use crate::model::{Callee, Condition, ConditionKind, Pattern, Template, TemplateItem, TemplateKind};
use crate::source::Span;
use crate::stack::deeper;
use crate::term::Term;

enum Stop<'m> {
    /// With the premises that the failing condition has proved.
    Fault(Fault<'m>, Vec<Fact>),
    Halt(Halt),
}

impl From<Halt> for Stop<'_> {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

fn refuse<T>(span: Span, kind: FaultKind) -> Result<T, Stop> {
    Err(Stop::Fault(Fault { span, kind }, Vec::new()))
}

fn template_uses(template: &Template, depth: usize, uses: &mut Uses) {
    let mut item = |item: &TemplateItem| deeper(|| template_uses(&item.template, depth + item.ellipses, uses));
    match &template.kind {
        TemplateKind::Variable(id) => uses.push((*id, depth)),
        TemplateKind::List(items)
        | TemplateKind::Map(items)
        | TemplateKind::Set(items)
        | TemplateKind::Call(_, items)
        | TemplateKind::Host(_, items) => items.iter().for_each(item),
        TemplateKind::Substitute(body, replacements) => {
            replacements.iter().flat_map(|each| [&each.names, &each.values]).for_each(&mut item);
            deeper(|| template_uses(body, depth, uses));
        }
        _ => template.parts().into_iter().for_each(|part| deeper(|| template_uses(part, depth, uses))),
    }
}

fn condition_uses(condition: &Condition, depth: usize, uses: &mut Uses) {
    match &condition.kind {
        ConditionKind::Each(inner) => return deeper(|| condition_uses(inner, depth + 1, uses)),
        ConditionKind::Fresh { variable, .. } => uses.push((*variable, depth)),
        _ => {}
    }
    let (patterns, templates) = condition.parts();
    patterns.into_iter().for_each(|pattern| pattern_uses(pattern, depth, uses));
    templates.into_iter().for_each(|template| template_uses(template, depth, uses));
}

/// The ways with no fault, or else the fault of the nearest.
fn exact(mut ways: Vec<Way>, span: Span) -> Result<Vec<Way>, Stop> {
    keep_nearest(&mut ways, |way| way);
    match ways.first() {
        None => refuse(span, FaultKind::Undefined),
        Some(Way { fault: Some(fault), .. }) => Err(Stop::Fault(fault.clone(), Vec::new())),
        Some(_) => Ok(ways.into_iter().filter(|way| way.faults == 0).collect()),
    }
}

impl<'m> Walk<'_, 'm> {
    /// A way in which the clause fits, or else the nearest; `None` if finding it is too much work.
    /// With `context`, the one input is split by it first.
    pub fn nearest(mut self, context: Option<&'m Pattern>, inputs: &[Term]) -> Result<Option<Way<'m>>, Halt> {
        self.machine.limits.check_time()?;
        let clause = self.clause;
        let distance = inputs.first().map_or(0, |&term| self.splits.distance(term));
        let mut ways = vec![Way { bound: vec![None; clause.variables.len()], distance, ..Way::default() }];
        for (pattern, &term) in clause.inputs.iter().zip(inputs) {
            let next = ways.into_iter().flat_map(|way| match context {
                Some(context) => self.plug(context, pattern, term, way),
                None => self.root(pattern, term, way),
            });
            ways = next.collect();
            keep_nearest(&mut ways, |way| way);
        }
        let (mut live, mut failed): (Vec<Way>, Vec<Way>) = ways.into_iter().partition(|way| way.faults == 0);
        for passed in 0..=clause.conditions.len() {
            let mut next = Vec::new();
            for way in live {
                let way = Way { conditions_passed: Some(passed), ..way };
                let outcome = match clause.conditions.get(passed) {
                    Some(condition) => self.condition(condition, &way),
                    None => self.templates(&clause.outputs, &way).map(|_| vec![way.clone()]),
                };
                match outcome {
                    Ok(ways) => next.extend(ways.into_iter().map(|each| Way {
                        bound: each.bound,
                        proved: each.proved,
                        ..way.clone()
                    })),
                    Err(Stop::Fault(fault, proved)) => {
                        failed.push(Way { proved: [&way.proved[..], &proved].concat(), ..way }.failing(fault));
                    }
                    Err(Stop::Halt(halt)) => return Err(halt),
                }
            }
            live = next;
            keep_nearest(&mut live, |way| way);
        }
        let nearest = live.pop().or_else(|| failed.into_iter().min_by_key(Way::rank));
        Ok(nearest.filter(|_| self.fuel > 0))
    }

    fn condition(&mut self, condition: &'m Condition, way: &Way<'m>) -> Result<Vec<Way<'m>>, Stop<'m>> {
        let span = condition.span;
        match &condition.kind {
            ConditionKind::Match(pattern, template) => {
                let term = self.template(template, way)?;
                exact(self.pattern(pattern, term, way.clone()), span)
            }
            ConditionKind::Holds(call) => match (self.template(call, way)?, &call.kind) {
                (Term::TRUE, _) => Ok(vec![way.clone()]),
                (result, &TemplateKind::Call(callee, ref items)) => {
                    refuse(span, FaultKind::Gives { callee, arguments: self.items(items, way)?, result })
                }
                _ => refuse(span, FaultKind::Undefined),
            },
            ConditionKind::Judgment { judgment, inputs, outputs: patterns } => {
                let (judgment, inputs) = (*judgment, self.templates(inputs, way)?);
                let outputs = self.machine.judge(judgment, &inputs)?;
                if outputs.is_empty() {
                    return refuse(span, FaultKind::Unmet(Goal::Judgment(judgment, inputs)));
                }
                let fact =
                    |row: &[Term]| Fact { judgment, inputs: inputs.clone(), outputs: row[..patterns.len()].to_vec() };
                let ways = outputs.iter().flat_map(|row| {
                    let mut way = way.clone();
                    way.proved.push(fact(row));
                    patterns.iter().zip(row).fold(vec![way], |ways, (pattern, &term)| {
                        ways.into_iter().flat_map(|way| self.pattern(pattern, term, way)).collect()
                    })
                });
                let (found, derived) = (exact(ways.collect(), span), vec![fact(&outputs[0])]);
                let kind = FaultKind::OtherOutputs { judgment, inputs, outputs };
                found.or(Err(Stop::Fault(Fault { span, kind }, derived)))
            }
            ConditionKind::Fresh { variable, like } => {
                let like = like.as_ref().map_or(Ok(Term::FALSE), |like| self.template(like, way))?;
                let (store, mut way) = (&mut self.machine.store, way.clone());
                let stamp = way.bound.iter().flatten().map(|bound| store.stamp(bound.term)).max().unwrap_or(0);
                let term = store.fresh_symbol(like, stamp.saturating_add(self.indices.iter().sum::<usize>() as u32));
                way.bound[variable.index()] = Some(Bound { term, rank: 0 });
                Ok(vec![way])
            }
            ConditionKind::Not(inner) => {
                let terms =
                    inner.parts().1.into_iter().map(|each| self.template(each, way)).collect::<Result<Vec<_>, _>>()?;
                match self.condition(inner, way) {
                    Ok(_) => {
                        refuse(span, FaultKind::Holds(matches!(inner.kind, ConditionKind::Match(..)).then(|| terms[0])))
                    }
                    Err(Stop::Fault(..)) => Ok(vec![way.clone()]),
                    Err(halt) => Err(halt),
                }
            }
            ConditionKind::Each(inner) => {
                let mut uses = Uses::new();
                condition_uses(inner, 1, &mut uses);
                let mut proved = Vec::new();
                let rounds = self.each(way, &uses, span, |this| {
                    let mut round = this.condition(inner, way)?.swap_remove(0);
                    proved.extend(round.proved.drain(way.proved.len()..));
                    Ok(round)
                });
                match rounds {
                    Ok(rounds) => Ok(vec![Way {
                        proved: [&way.proved[..], &proved].concat(),
                        ..self.gather(way, &uses, &rounds)
                    }]),
                    Err(Stop::Fault(fault, last)) => Err(Stop::Fault(fault, [proved, last].concat())),
                    Err(halt) => Err(halt),
                }
            }
        }
    }

    /// Does the work once for each element of the sequences in `uses`.
    fn each<T>(
        &mut self,
        way: &Way<'m>,
        uses: &Uses,
        span: Span,
        mut work: impl FnMut(&mut Self) -> Result<T, Stop<'m>>,
    ) -> Result<Vec<T>, Stop<'m>> {
        let [length] = self.lengths(way, uses)[..] else { return refuse(span, FaultKind::Lengths) };
        let round = |index| {
            self.indices.push(index);
            let result = deeper(|| work(self));
            self.indices.pop();
            result
        };
        (0..length).map(round).collect()
    }

    fn templates(&mut self, templates: &'m [Template], way: &Way<'m>) -> Result<Vec<Term>, Stop<'m>> {
        templates.iter().map(|template| self.template(template, way)).collect()
    }

    fn repeated(&mut self, template: &'m Template, ellipses: usize, way: &Way<'m>) -> Result<Vec<Term>, Stop<'m>> {
        if ellipses > 0 {
            let mut uses = Uses::new();
            template_uses(template, ellipses, &mut uses);
            return Ok(self
                .each(way, &uses, template.span, |this| this.repeated(template, ellipses - 1, way))?
                .concat());
        }
        let term = deeper(|| self.template(template, way))?;
        match (&template.kind, self.machine.store.as_list(term)) {
            (TemplateKind::Splice(_), Some(items)) => Ok(items.to_vec()),
            (TemplateKind::Splice(_), None) => refuse(template.span, FaultKind::Undefined),
            _ => Ok(vec![term]),
        }
    }

    fn items(&mut self, items: &'m [TemplateItem], way: &Way<'m>) -> Result<Vec<Term>, Stop<'m>> {
        let parts = items.iter().map(|item| self.repeated(&item.template, item.ellipses, way));
        Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn template(&mut self, template: &'m Template, way: &Way<'m>) -> Result<Term, Stop<'m>> {
        let span = template.span;
        let mut made = |product, items| -> Result<_, Stop<'m>> {
            let terms = self.items(items, way)?;
            Ok((self.machine.produce(product, &terms)?, terms))
        };
        let term = match &template.kind {
            TemplateKind::List(items) => made(Product::List, items)?.0,
            TemplateKind::Map(items) => made(Product::Map, items)?.0,
            TemplateKind::Set(items) => made(Product::Set, items)?.0,
            TemplateKind::Host(id, items) => made(Product::Host(*id), items)?.0,
            TemplateKind::Call(Callee::Builtin(builtin), items) => {
                let (result, arguments) = made(Product::Builtin(*builtin), items)?;
                return result.map_or_else(|| refuse(span, FaultKind::Builtin(*builtin, arguments)), Ok);
            }
            TemplateKind::Call(Callee::Function(id), items) => {
                let arguments = self.items(items, way)?;
                let result = self.machine.call(*id, &arguments)?;
                return result.map_or_else(|| refuse(span, FaultKind::Unmet(Goal::Call(*id, arguments))), Ok);
            }
            TemplateKind::Atom(atom) => Some(self.machine.store.atom(atom)),
            TemplateKind::Hole => Some(Term::HOLE),
            TemplateKind::Variable(id) => self.look_up(way, *id, 0),
            TemplateKind::Splice(list) => Some(self.template(list, way)?),
            TemplateKind::Plug(context, filling) => {
                let (context, filling) = deeper(|| (self.template(context, way), self.template(filling, way)));
                self.machine.plug(context?, filling?, None)
            }
            TemplateKind::Substitute(body, replacements) => {
                let (body, mut pairs) = (deeper(|| self.template(body, way))?, Vec::new());
                for replacement in replacements {
                    let names = self.items(std::slice::from_ref(&replacement.names), way)?;
                    let values = self.items(std::slice::from_ref(&replacement.values), way)?;
                    if names.len() != values.len() {
                        return refuse(span, FaultKind::Lengths);
                    }
                    pairs.extend(names.into_iter().zip(values));
                }
                Some(self.machine.store.substitute(body, pairs.into_iter()))
            }
        };
        term.map_or_else(|| refuse(span, FaultKind::Undefined), Ok)
    }
}
