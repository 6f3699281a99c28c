//! The file that `-o` names: a graph or a trace.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::console;
use super::failure::Failure;
use super::session::{Session, SessionArguments};
use crate::atomic_file;
use crate::calculus::Calculus;
use crate::engine::{Halt, Limit, Stepper};
use crate::explore::{Exploration, StateKind};
use crate::report::diagnostic::Severity;
use crate::report::graph::{Captions, Finding, Format, Picture};
use crate::source::{Diagnostic, Sources, counted};

/// Beyond these, browsers and Graphviz take minutes.
const MOST_STATES_ON_A_PAGE: usize = 500_000;
const MOST_STATES_IN_A_PICTURE: usize = 10_000;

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
    /// If there is a deadline, this may take `extra` beyond it. Fails, with the file written, if terms are left out.
    pub fn write_graph(
        &self,
        arguments: &SessionArguments,
        session: &mut Session,
        exploration: &mut Exploration,
        findings: Vec<Finding>,
        extra: Duration,
    ) -> Result<(), Failure> {
        let captions = Captions::new(&session.calculus, self.format, session.machine.limits.max_memory);
        session.machine.start_grace(extra);
        let (states, mut halt) = captions.of_graph(&mut session.machine, exploration);
        let is_wanted = halt.as_ref().is_none_or(|halt| halt.limit.is_some_and(|limit| limit != Limit::Interrupt));
        if is_wanted {
            let title = title(arguments, &session.calculus);
            self.write(&Picture { title, graph: &exploration.graph, states, findings, is_trace: false })?;
        }
        if let Some(Halt { diagnostic, .. }) = &mut halt {
            let loss = if is_wanted { "lacks the terms furthest from the start" } else { "was not written" };
            diagnostic.message += &format!(", so {} {loss}", self.path.display());
        }
        halt.map_or(Ok(()), |halt| Err(Failure::halted(&session.sources, halt)))
    }

    /// Runs the stepper and writes its path. Gives the halt that ended the path, if one did.
    pub fn write_trace(
        &self,
        arguments: &SessionArguments,
        session: &mut Session,
        stepper: &mut Stepper,
    ) -> Result<Option<Halt>, Failure> {
        let captions = Captions::new(&session.calculus, self.format, session.machine.limits.max_memory);
        let (graph, states, halt) = captions.of_path(&mut session.machine, stepper);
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

    fn warn_of_size(&self, picture: &Picture) {
        let (most, help) = match self.format {
            _ if picture.is_trace => return,
            Format::Json => return,
            Format::Html => (MOST_STATES_ON_A_PAGE, "--max-states keeps only the nearest"),
            Format::Svg | Format::Dot => (MOST_STATES_IN_A_PICTURE, "an .html page folds a large graph"),
        };
        if picture.states.len() > most {
            let states = counted(picture.states.len(), "state");
            let warning = Diagnostic::new(format!("with {states}, {} will be slow to open", self.path.display()));
            console::diagnose(&Sources::default(), &warning.with_help(help), Severity::Warning);
        }
    }

    fn write(&self, picture: &Picture) -> Result<(), Failure> {
        self.warn_of_size(picture);
        atomic_file::write(&self.path, |out| picture.write(self.format, out))
            .map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", self.path.display())).into())
    }
}
