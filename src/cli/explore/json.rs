//! The summary as JSON.

use serde_json::{Map, Value, json};

use super::Report;
use crate::cli::failure::Failure;
use crate::explore::{Edge, Graph, StateId, Verdict};
use crate::model::GraphProperty;
use crate::notation::PrintOptions;

/// Many normal forms far from the start would take the square of the graph's size. Beyond this they have no path.
const STEPS_IN_ALL_PATHS: usize = 2_000_000;

fn rule_names(graph: &Graph, path: &[Edge]) -> Value {
    path.iter().map(|&edge| graph.rule_name(edge)).collect()
}

fn arrival(report: &mut Report, state: StateId, path: &[Edge]) -> Result<Value, Failure> {
    let term = report.term_text(state, &PrintOptions::default())?;
    Ok(json!({"term": term, "path": rule_names(&report.exploration.graph, path)}))
}

fn witness(report: &mut Report, state: StateId) -> Result<Value, Failure> {
    arrival(report, state, &report.exploration.graph.path_to(state))
}

fn normal_forms(report: &mut Report) -> Result<Vec<Value>, Failure> {
    let (mut objects, mut steps) = (Vec::new(), 0);
    for (state, kind) in report.exploration.graph.normal_forms().to_vec() {
        let term = report.term_text(state, &PrintOptions::default())?;
        let graph = &report.exploration.graph;
        let path = (steps <= STEPS_IN_ALL_PATHS).then(|| graph.path_to(state)).inspect(|path| steps += path.len());
        let mut object =
            json!({"term": term, "outcome": kind.name(), "path": path.map(|path| rule_names(graph, &path))});
        if let Some(message) = report.stuck_message(state)? {
            object["message"] = message.into();
        }
        objects.push(object);
    }
    Ok(objects)
}

fn properties(report: &mut Report) -> Result<Map<String, Value>, Failure> {
    let mut objects = Map::new();
    for property in GraphProperty::ALL {
        let verdict = report.analysis.verdict(property).clone();
        let mut object = json!({"holds": verdict.as_bool()});
        if let Verdict::Fails(found) = verdict {
            object["witness"] = witness(report, found.state)?;
            let future = |path: &Vec<Edge>| arrival(report, path.last().map_or(found.state, |edge| edge.target), path);
            object["futures"] = found.paths.iter().map(future).collect::<Result<_, _>>()?;
        }
        objects.insert(property.name().to_owned(), object);
    }
    Ok(objects)
}

fn checks(report: &mut Report) -> Result<Vec<Value>, Failure> {
    let objects = report.checks.clone().into_iter().map(|check| {
        let (option, argument) = check.claim.words();
        let witness = check.witness.map(|state| witness(report, state)).transpose()?;
        Ok(json!({"check": option, "argument": argument, "holds": check.holds, "witness": witness}))
    });
    objects.collect()
}

pub fn summary(report: &mut Report) -> Result<Value, Failure> {
    let graph = &report.exploration.graph;
    let mut object =
        json!({"states": graph.state_count(), "edges": graph.edge_count(), "complete": graph.is_complete()});
    object["normal_forms"] = normal_forms(report)?.into();
    object["properties"] = properties(report)?.into();
    if !report.checks.is_empty() {
        object["checks"] = checks(report)?.into();
    }
    if let Some(halt) = &report.exploration.halt {
        object["message"] = halt.diagnostic.message.clone().into();
    }
    Ok(object)
}
