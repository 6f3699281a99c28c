//! Makes and changes the parts of a model.

use super::{
    BuiltinSort, Callee, Clause, Condition, ConditionKind, FunctionId, HostId, Mode, NonterminalId, Pattern,
    PatternItem, PatternKind, Repeat, Template, TemplateItem, TemplateKind, Variable, VariableId,
};
use crate::source::Span;
use crate::stack::deeper;
use crate::term::Atom;

/// Makes parts that all have one span.
#[derive(Clone, Copy)]
pub struct At(pub Span);

impl At {
    pub fn pattern(self, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.0 }
    }

    pub fn any(self) -> Pattern {
        self.pattern(PatternKind::Builtin(BuiltinSort::Any))
    }

    pub fn nonterminal(self, id: NonterminalId) -> Pattern {
        self.pattern(PatternKind::Nonterminal(id))
    }

    pub fn bind(self, variable: VariableId, inner: Pattern) -> Pattern {
        self.pattern(PatternKind::Bind(variable, Box::new(inner)))
    }

    pub fn list_pattern(self, items: impl IntoIterator<Item = Pattern>) -> Pattern {
        self.pattern(PatternKind::List(items.into_iter().map(once).collect()))
    }

    /// Binds a variable of this depth to nested lists.
    pub fn bind_nested(self, variable: VariableId, depth: usize) -> Pattern {
        (0..depth).fold(self.bind(variable, self.any()), |inner, _| self.pattern(PatternKind::List(vec![many(inner)])))
    }

    pub fn template(self, kind: TemplateKind) -> Template {
        Template { kind, span: self.0 }
    }

    pub fn boolean(self, truth: bool) -> Template {
        self.template(TemplateKind::Atom(Atom::Boolean(truth)))
    }

    pub fn symbol(self, text: &str) -> Template {
        self.template(TemplateKind::Atom(Atom::Symbol(text.to_owned())))
    }

    pub fn variable(self, variable: VariableId) -> Template {
        self.template(TemplateKind::Variable(variable))
    }

    /// The nested lists that a variable of this depth stands for.
    pub fn nested(self, variable: VariableId, depth: usize) -> Template {
        let around = |template, _| self.template(TemplateKind::List(vec![TemplateItem { template, ellipses: 1 }]));
        (0..depth).fold(self.variable(variable), around)
    }

    pub fn list(self, items: impl IntoIterator<Item = Template>) -> Template {
        self.template(TemplateKind::List(singles(items)))
    }

    pub fn call(self, function: FunctionId, arguments: impl IntoIterator<Item = Template>) -> Template {
        self.template(TemplateKind::Call(Callee::Function(function), singles(arguments)))
    }

    pub fn host(self, host: HostId, arguments: impl IntoIterator<Item = Template>) -> Template {
        self.template(TemplateKind::Host(host, singles(arguments)))
    }

    pub fn condition(self, kind: ConditionKind) -> Condition {
        Condition { kind, span: self.0 }
    }

    /// The condition under so many ellipses.
    pub fn each(self, depth: usize, kind: ConditionKind) -> Condition {
        (0..depth).fold(self.condition(kind), |inner, _| self.condition(ConditionKind::Each(Box::new(inner))))
    }

    pub fn not(self, kind: ConditionKind) -> ConditionKind {
        ConditionKind::Not(Box::new(self.condition(kind)))
    }

    pub fn is_false(self, template: Template) -> ConditionKind {
        ConditionKind::Match(self.pattern(PatternKind::Atom(Atom::Boolean(false))), template)
    }

    /// A clause that fits any `count` inputs, which are its first variables.
    pub fn catch_all(self, count: usize, outputs: impl FnOnce(Vec<Template>) -> Vec<Template>) -> Clause {
        let (variables, inputs, conditions) = Default::default();
        let mut clause = Clause { variables, inputs, conditions, outputs: Vec::new(), span: self.0 };
        let ids: Vec<VariableId> = (0..count).map(|_| self.declare(&mut clause.variables, 0)).collect();
        clause.inputs = ids.iter().map(|&id| self.bind(id, self.any())).collect();
        clause.outputs = outputs(ids.into_iter().map(|id| self.variable(id)).collect());
        clause
    }

    /// Adds a variable that the user did not write.
    pub fn declare(self, variables: &mut Vec<Variable>, depth: usize) -> VariableId {
        variables.push(Variable { name: format!("any_{}", variables.len()), depth, sort: self.any() });
        VariableId(variables.len() as u32 - 1)
    }

    /// Makes `pattern` bind a new variable to all that it matches.
    pub fn name(self, pattern: &mut Pattern, variables: &mut Vec<Variable>, depth: usize) -> VariableId {
        let variable = self.declare(variables, depth);
        *pattern = self.bind(variable, std::mem::replace(pattern, self.any()));
        variable
    }
}

pub fn once(pattern: Pattern) -> PatternItem {
    PatternItem { pattern, repeat: None }
}

pub fn many(pattern: Pattern) -> PatternItem {
    PatternItem { pattern, repeat: Some(Repeat { length: None }) }
}

pub fn singles(templates: impl IntoIterator<Item = Template>) -> Vec<TemplateItem> {
    templates.into_iter().map(|template| TemplateItem { template, ellipses: 0 }).collect()
}

/// The pattern without its variables.
pub fn sort_of(pattern: &Pattern) -> Pattern {
    let mut sort = pattern.clone();
    edit_pattern(&mut sort, &mut |part| match &mut part.kind {
        PatternKind::Bind(_, inner) => *part = (**inner).clone(),
        PatternKind::List(items) => {
            items.iter_mut().flat_map(|item| &mut item.repeat).for_each(|each| each.length = None)
        }
        _ => {}
    });
    sort
}

/// The variables that the pattern binds or compares, lengths included, once for each occurrence.
pub fn variables_in(pattern: &Pattern) -> Vec<VariableId> {
    let mut found = Vec::new();
    pattern.visit(&mut |part| match &part.kind {
        PatternKind::Bind(variable, _) => found.push(*variable),
        PatternKind::List(items) => found.extend(items.iter().filter_map(|item| item.repeat?.length)),
        _ => {}
    });
    found
}

/// Changes each part of a pattern, innermost first.
pub fn edit_pattern(pattern: &mut Pattern, edit: &mut impl FnMut(&mut Pattern)) {
    deeper(|| match &mut pattern.kind {
        PatternKind::Bind(_, inner) => edit_pattern(inner, edit),
        PatternKind::Plug(context, filling) => [context, filling].into_iter().for_each(|part| edit_pattern(part, edit)),
        PatternKind::List(items) => items.iter_mut().for_each(|item| edit_pattern(&mut item.pattern, edit)),
        _ => {}
    });
    edit(pattern);
}

/// Changes each part of a template, innermost first.
pub fn edit_template(template: &mut Template, edit: &mut impl FnMut(&mut Template)) {
    deeper(|| match &mut template.kind {
        TemplateKind::List(items) | TemplateKind::Host(_, items) | TemplateKind::Call(_, items) => {
            items.iter_mut().for_each(|item| edit_template(&mut item.template, edit));
        }
        TemplateKind::Plug(context, filling) => {
            [context, filling].into_iter().for_each(|part| edit_template(part, edit))
        }
        TemplateKind::Splice(list) => edit_template(list, edit),
        TemplateKind::Substitute(body, replacements) => {
            edit_template(body, edit);
            let sides = replacements.iter_mut().flat_map(|each| [&mut each.names, &mut each.values]);
            sides.for_each(|side| edit_template(&mut side.template, edit));
        }
        _ => {}
    });
    edit(template);
}

/// The condition inside any negation and repetition, and the number of repetitions.
pub fn core_of(condition: &mut Condition) -> (&mut ConditionKind, usize) {
    let repeats = usize::from(matches!(condition.kind, ConditionKind::Each(_)));
    match &mut condition.kind {
        ConditionKind::Not(inner) | ConditionKind::Each(inner) => {
            let (core, depth) = core_of(inner);
            (core, depth + repeats)
        }
        core => (core, 0),
    }
}

pub fn parts_of(core: &mut ConditionKind) -> (&mut [Pattern], &mut [Template]) {
    match core {
        ConditionKind::Match(pattern, template) => (std::slice::from_mut(pattern), std::slice::from_mut(template)),
        ConditionKind::Holds(template) => (&mut [], std::slice::from_mut(template)),
        ConditionKind::Judgment { inputs, outputs, .. } => (outputs, inputs),
        _ => (&mut [], &mut []),
    }
}

pub fn edit_patterns(clause: &mut Clause, edit: &mut impl FnMut(&mut Pattern)) {
    let tested = clause.conditions.iter_mut().flat_map(|condition| parts_of(core_of(condition).0).0);
    let sorts = clause.variables.iter_mut().map(|variable| &mut variable.sort);
    clause.inputs.iter_mut().chain(tested).chain(sorts).for_each(|pattern| edit_pattern(pattern, edit));
}

pub fn edit_templates(clause: &mut Clause, edit: &mut impl FnMut(&mut Template)) {
    let tested = clause.conditions.iter_mut().flat_map(|condition| parts_of(core_of(condition).0).1);
    tested.chain(&mut clause.outputs).for_each(|template| edit_template(template, edit));
}

/// Renumbers a clause's variables, to come after `offset` others.
pub fn shift_variables(clause: &mut Clause, offset: u32) {
    edit_patterns(clause, &mut |part| match &mut part.kind {
        PatternKind::Bind(variable, _) => variable.0 += offset,
        PatternKind::List(items) => {
            items
                .iter_mut()
                .filter_map(|item| item.repeat.as_mut()?.length.as_mut())
                .for_each(|length| length.0 += offset);
        }
        _ => {}
    });
    edit_templates(clause, &mut |part| {
        if let TemplateKind::Variable(variable) = &mut part.kind {
            variable.0 += offset;
        }
    });
}

/// Makes a rule bind each position of its conclusion to a variable, and gives those in order.
pub fn name_positions(clause: &mut Clause, modes: &[Mode]) -> Vec<Template> {
    let at = At(clause.span);
    let (mut inputs, mut outputs) = (clause.inputs.iter_mut(), clause.outputs.iter_mut());
    let name = |mode: &Mode| {
        Some(at.variable(if *mode == Mode::In {
            at.name(inputs.next()?, &mut clause.variables, 0)
        } else {
            let id = at.declare(&mut clause.variables, 0);
            let output = std::mem::replace(outputs.next()?, at.variable(id));
            clause.conditions.push(at.condition(ConditionKind::Match(at.bind_nested(id, 0), output)));
            id
        }))
    };
    modes.iter().filter_map(name).collect()
}
