//! The summary as JSON.

use serde_json::{Map, Value, json};

use super::Report;
use crate::cli::ending::NODES_AT_A_LIMIT;
use crate::cli::failure::Failure;
use crate::explore::{Edge, StateId, Verdict};
use crate::model::GraphProperty;
use crate::notation::PrintOptions;

/// Many normal forms far from the start would take the square of the graph's size. Beyond this they have no path.
const STEPS_IN_ALL_PATHS: usize = 2_000_000;
/// Once one term has had to be elided, its fellows most likely must be too.
const NODES_AFTER_AN_ELISION: usize = 2000;

struct Writer<'a, 'r> {
    report: &'a mut Report<'r>,
    options: PrintOptions<'static>,
}

impl Writer<'_, '_> {
    fn arrival(&mut self, state: StateId, path: Option<&[Edge]>) -> Result<Value, Failure> {
        let term = self.report.term_text(state, &self.options)?;
        let (is_elided, graph) = (self.options.has_elided(&term), &self.report.exploration.graph);
        let rules = path.map(|path| path.iter().map(|&edge| graph.rule_name(edge)).collect::<Value>());
        let mut object = json!({"term": term, "path": rules});
        if is_elided {
            object["elided"] = true.into();
            self.options.budget = NODES_AFTER_AN_ELISION;
        }
        Ok(object)
    }

    fn witness(&mut self, state: StateId) -> Result<Value, Failure> {
        self.arrival(state, Some(&self.report.exploration.graph.path_to(state)))
    }

    fn normal_forms(&mut self) -> Result<Vec<Value>, Failure> {
        let (mut objects, mut steps) = (Vec::new(), 0);
        for (state, kind) in self.report.exploration.graph.normal_forms().to_vec() {
            let path = (steps <= STEPS_IN_ALL_PATHS).then(|| self.report.exploration.graph.path_to(state));
            steps += path.as_ref().map_or(0, Vec::len);
            let mut object = self.arrival(state, path.as_deref())?;
            object["outcome"] = kind.name().into();
            if let Some(message) = self.report.stuck_message(state)? {
                object["message"] = message.into();
            }
            objects.push(object);
        }
        Ok(objects)
    }

    fn properties(&mut self) -> Result<Map<String, Value>, Failure> {
        let mut objects = Map::new();
        for property in GraphProperty::ALL {
            let verdict = self.report.analysis.verdict(property).clone();
            let mut object = json!({"holds": verdict.as_bool()});
            if let Verdict::Fails(found) = verdict {
                object["witness"] = self.witness(found.state)?;
                let future = |path: &Vec<Edge>| self.arrival(found.end_of(path), Some(path));
                object["futures"] = found.paths.iter().map(future).collect::<Result<_, _>>()?;
            }
            objects.insert(property.name().to_owned(), object);
        }
        Ok(objects)
    }

    fn checks(&mut self) -> Result<Vec<Value>, Failure> {
        let objects = self.report.checks.clone().into_iter().map(|check| {
            let (option, argument) = check.claim.words();
            let witness = check.witness.map(|state| self.witness(state)).transpose()?;
            Ok(json!({"check": option, "argument": argument, "holds": check.holds, "witness": witness}))
        });
        objects.collect()
    }
}

pub fn summary(report: &mut Report) -> Result<Value, Failure> {
    let graph = &report.exploration.graph;
    let mut object =
        json!({"states": graph.state_count(), "edges": graph.edge_count(), "complete": graph.is_complete()});
    let mut options = PrintOptions::default();
    if report.halt.is_some() {
        options.budget = NODES_AT_A_LIMIT;
    }
    let mut writer = Writer { report, options };
    object["normal_forms"] = writer.normal_forms()?.into();
    object["properties"] = writer.properties()?.into();
    if !writer.report.checks.is_empty() {
        object["checks"] = writer.checks()?.into();
    }
    if let Some(halt) = &report.halt {
        object["message"] = halt.diagnostic.message.clone().into();
    }
    Ok(object)
}
