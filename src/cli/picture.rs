//! The file that `-o` names: a graph or a trace.

use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::session::{Session, SessionArguments};
use crate::atomic_file;
use crate::calculus::Calculus;
use crate::engine::{Halt, Stepper};
use crate::explore::{Exploration, StateKind};
use crate::report::graph::{Captions, Finding, Format, Picture};
use crate::source::Diagnostic;

#[derive(Clone)]
pub struct Output {
    path: PathBuf,
    format: Format,
}

/// Parses the argument, so that a mistake in it shows before a long search.
pub fn output(argument: &str) -> Result<Output, String> {
    let path = PathBuf::from(argument);
    let format = Format::of(&path).ok_or("the name must end in .html, .svg, .dot or .json")?;
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(_) => Err("its folder does not exist".to_owned()),
        None => Ok(Output { path, format }),
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn title(arguments: &SessionArguments, calculus: &Calculus) -> String {
    let reductions = &calculus.model().reductions;
    let reduction = (reductions.len() > 1).then(|| reductions[calculus.reduction.index()].name.clone());
    let program = arguments.program.program.as_deref().filter(|&path| path != Path::new("-")).map(file_name);
    [Some(file_name(&arguments.calculus.rules)), reduction, program]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" · ")
}

impl Output {
    pub fn write_graph(
        &self,
        arguments: &SessionArguments,
        session: &mut Session,
        exploration: &mut Exploration,
        findings: Vec<Finding>,
    ) -> Result<(), Failure> {
        let states =
            session.with(|calculus, machine| Captions::new(calculus, self.format).of_graph(machine, exploration))?;
        let title = title(arguments, &session.calculus);
        self.write(&Picture { title, graph: &exploration.graph, states, findings, is_trace: false })
    }

    /// Runs the stepper and writes its path. Gives the halt that ended the path, if one did.
    pub fn write_trace(
        &self,
        arguments: &SessionArguments,
        session: &mut Session,
        stepper: &mut Stepper,
    ) -> Result<Option<Halt>, Failure> {
        let (graph, states, halt) =
            Captions::new(&session.calculus, self.format).of_path(&mut session.machine, stepper);
        let text = match (&halt, graph.normal_forms()) {
            (Some(halt), _) => halt.diagnostic.message.clone(),
            (None, [(_, StateKind::Stuck)]) => "ends stuck".to_owned(),
            (None, _) => "ends in a value".to_owned(),
        };
        let findings = vec![Finding { text, state: graph.states().next_back() }];
        self.write(&Picture {
            title: title(arguments, &session.calculus),
            graph: &graph,
            states,
            findings,
            is_trace: true,
        })?;
        Ok(halt)
    }

    fn write(&self, picture: &Picture) -> Result<(), Failure> {
        atomic_file::write(&self.path, |out| picture.write(self.format, out))
            .map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", self.path.display())).into())
    }
}
