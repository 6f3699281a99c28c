//! A rule set as it would stand in a paper: laid out from the model, never from the source's line breaks.

mod formula;
mod html;
mod latex;
mod terms;

pub use html::html;
pub use latex::{LatexOptions, latex};

use crate::model::{
    BindingForm, Clause, Function, JudgmentId, Model, Nonterminal, PatternKind, Reduction, RuleScope, VariableId,
};
use crate::notation::JudgmentSyntax;
use formula::{Formula, Token, joined};
use terms::Typesetter;

pub struct Section {
    /// `syntax`, `reduction` and so on.
    kind: &'static str,
    name: Option<String>,
    /// What stands before the rules, such as a signature.
    heading: Formula,
    body: Body,
}

enum Body {
    Rows(Vec<Row>),
    Inferences(Vec<Inference>),
}

#[derive(Default)]
struct Row {
    left: Formula,
    sign: Formula,
    /// More than one only in a grammar.
    alternatives: Vec<Formula>,
    conditions: Vec<Formula>,
    label: Option<String>,
}

struct Inference {
    premises: Vec<Formula>,
    conclusion: Formula,
    label: String,
}

impl Section {
    /// The name of its definition, or else of its block.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(self.kind)
    }

    fn rows(kind: &'static str, name: Option<&str>, heading: Formula, rows: Vec<Row>) -> Section {
        Section { kind, name: name.map(str::to_owned), heading, body: Body::Rows(rows) }
    }
}

pub fn sections(model: &Model, syntax: &JudgmentSyntax) -> Vec<Section> {
    let mut setter = Typesetter::new(model, syntax);
    let grammar: Vec<Row> = model.nonterminals.iter().map(|each| nonterminal(&mut setter, each)).collect();
    let binding: Vec<Row> = model.binding_forms.iter().map(|form| binding_form(&mut setter, form)).collect();
    let laws: Vec<Row> = model.laws.iter().map(|law| equation(&mut setter, &law.clause, "=", &law.name)).collect();
    let block = |kind, rows: Vec<Row>| (!rows.is_empty()).then(|| Section::rows(kind, None, Vec::new(), rows));
    let mut sections: Vec<Section> =
        [block("syntax", grammar), block("binding", binding)].into_iter().flatten().collect();
    sections.extend(model.reductions.iter().map(|each| reduction(&mut setter, each)));
    sections.extend((0..model.judgments.len() as u32).map(|id| judgment(&mut setter, JudgmentId(id))));
    sections.extend(model.functions.iter().map(|each| function(&mut setter, each)));
    sections.extend(block("laws", laws));
    sections
}

fn nonterminal(setter: &mut Typesetter, nonterminal: &Nonterminal) -> Row {
    Row {
        left: formula::commas(nonterminal.names.iter().map(|name| vec![Token::Variable(name.clone())])),
        sign: vec![Token::Sign("::=")],
        alternatives: nonterminal.productions.iter().map(|production| setter.pattern(production, &[])).collect(),
        ..Row::default()
    }
}

fn binding_form(setter: &mut Typesetter, form: &BindingForm) -> Row {
    let part = |id: VariableId, unwritten: usize| {
        let variable = &form.variables[id.index()];
        let ellipses = (unwritten..variable.depth).map(|_| vec![Token::Sign("…")]);
        joined([vec![Token::Variable(variable.name.clone())]].into_iter().chain(ellipses), &[Token::Space])
    };
    let mut scopes = Vec::new();
    for scope in &form.scopes {
        let binders = formula::commas(scope.binders.iter().map(|binder| match &binder.only {
            Some(sort) => formula::spaced([
                setter.pattern(sort, &[]),
                formula::word("of"),
                part(binder.variable, binder.separate_depth),
            ]),
            None => part(binder.variable, binder.separate_depth),
        }));
        let shared = scope.binders.iter().map(|binder| binder.separate_depth).max().unwrap_or(0);
        let bodies = formula::commas(scope.bodies.iter().map(|&body| part(body, shared)));
        scopes.push(formula::spaced([binders, formula::word("in"), bodies]));
    }
    let (sign, right) = match scopes.is_empty() {
        true => ("is", formula::word("data")),
        false => ("binds", joined(scopes, &[Token::Sign(";"), Token::Space])),
    };
    let left = setter.pattern(&form.pattern, &form.variables);
    Row { left, sign: formula::word(sign), alternatives: vec![right], ..Row::default() }
}

fn row(setter: &mut Typesetter, left: Formula, sign: &'static str, clause: &Clause) -> Row {
    Row {
        left,
        sign: vec![Token::Sign(sign)],
        alternatives: vec![setter.template(&clause.outputs[0], &clause.variables)],
        conditions: setter.conditions(clause),
        label: None,
    }
}

fn equation(setter: &mut Typesetter, clause: &Clause, sign: &'static str, name: &str) -> Row {
    let left = setter.pattern(&clause.inputs[0], &clause.variables);
    Row { label: Some(name.to_owned()), ..row(setter, left, sign, clause) }
}

fn reduction(setter: &mut Typesetter, reduction: &Reduction) -> Section {
    let mut heading = vec![formula::word("from"), setter.pattern(&reduction.from, &[])];
    heading.extend([formula::word("to"), setter.pattern(&reduction.to, &[])]);
    let is_bare = matches!(reduction.context.kind, PatternKind::Hole);
    if !is_bare {
        heading.extend([formula::word("with"), vec![Token::Sign("⇝")], formula::word("in")]);
        heading.push(setter.pattern(&reduction.context, &[]));
    }
    if let Some(by) = reduction.by {
        heading.extend([formula::word("by"), vec![Token::Name(setter.model.judgments[by.index()].name.clone())]]);
    }
    let rows = reduction.rules.iter().map(|rule| {
        let arrow = if is_bare || rule.scope == RuleScope::WholeTerm { "⟶" } else { "⇝" };
        equation(setter, &rule.clause, arrow, &rule.name)
    });
    Section::rows("reduction", Some(&reduction.name), formula::spaced(heading), rows.collect())
}

fn function(setter: &mut Typesetter, function: &Function) -> Section {
    let mut sorts = function.parameters.iter().chain([&function.result]).map(|sort| setter.pattern(sort, &[]));
    let parameters = formula::call(&function.name, sorts.by_ref().take(function.parameters.len()));
    let heading = formula::spaced([parameters, vec![Token::Sign(":")]].into_iter().chain(sorts));
    let rows = function.clauses.iter().map(|clause| {
        let left =
            formula::call(&function.name, clause.inputs.iter().map(|each| setter.pattern(each, &clause.variables)));
        row(setter, left, "=", clause)
    });
    Section::rows("function", Some(&function.name), heading, rows.collect())
}

fn judgment(setter: &mut Typesetter, id: JudgmentId) -> Section {
    let judgment = &setter.model.judgments[id.index()];
    let rules = judgment.rules.iter().map(|rule| Inference {
        premises: setter.conditions(&rule.clause),
        conclusion: setter.conclusion(id, &rule.clause),
        label: rule.name.clone(),
    });
    let body = Body::Inferences(rules.collect());
    Section { kind: "judgment", name: Some(judgment.name.clone()), heading: setter.signature(id), body }
}
