//! Runs all the tests of one rule file.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use super::campaign::Shard;
use super::coverage::{Counts, Coverage};
use super::questions::DEFAULT_STEPS;
use super::runner::Runner;
use super::verdict::{Case, CaseKind, Failure, Verdict};
use super::{assertions, property, snapshots};
use crate::calculus::Calculus;
use crate::compile::Compiled;
use crate::engine::Limits;
use crate::explore::DEFAULT_MAX_STATES;
use crate::model::{Assertion, Model, ReductionId, Snapshots, Test};
use crate::notation::Syntax;
use crate::source::{Diagnostic, FileId, Span};

#[derive(Clone, Debug)]
pub struct Options {
    pub limits: Limits,
    pub max_states: usize,
    /// Only what has one of these in its name is run, unless there are none.
    pub filters: Vec<String>,
    pub update: bool,
    pub coverage: bool,
    /// Coverage and mutation take in the files that this one extends.
    pub inherited: bool,
    pub seed: u64,
    /// In place of each property's own number.
    pub attempts: Option<usize>,
    pub shard: Shard,
    /// Only whether a test fails is of interest, not how.
    pub is_hasty: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            limits: Limits::default(),
            max_states: DEFAULT_MAX_STATES,
            filters: Vec::new(),
            update: false,
            coverage: false,
            inherited: false,
            seed: 0,
            attempts: None,
            shard: Shard::WHOLE,
            is_hasty: false,
        }
    }
}

#[derive(Clone)]
pub struct Suite {
    pub rules: Arc<Compiled>,
    /// By reduction.
    pub calculi: Arc<[Calculus]>,
    pub syntax: Arc<Syntax>,
    /// `None` for a bundled file.
    pub path: Option<PathBuf>,
}

pub struct SuiteReport {
    pub rules: Arc<Compiled>,
    pub cases: Vec<Case>,
    pub coverage: Option<Coverage>,
    /// What a Redex model printed.
    pub output: String,
}

pub(super) enum Job<'m> {
    Assertion(&'m Test, &'m Assertion),
    Snapshot(&'m Snapshots, Option<Result<PathBuf, Diagnostic>>),
    Property(usize),
}

impl SuiteReport {
    pub fn name(&self) -> &str {
        &self.rules.model.sources.file(FileId::default()).name
    }
}

impl Suite {
    /// `notation` is for printing, and for the programs in tests and snapshots.
    pub fn new(model: Model, notation: Option<&str>, path: Option<PathBuf>) -> Result<Suite, Diagnostic> {
        let syntax = Arc::new(Syntax::new(&model, notation)?);
        Ok(Suite::compile(model, syntax, path))
    }

    /// The same file with other rules.
    pub(super) fn with_model(&self, model: Model) -> Suite {
        Suite::compile(model, self.syntax.clone(), self.path.clone())
    }

    fn compile(model: Model, syntax: Arc<Syntax>, path: Option<PathBuf>) -> Suite {
        let rules = Compiled::new(model);
        let calculus =
            |index| Calculus { rules: rules.clone(), syntax: (*syntax).clone(), reduction: ReductionId(index) };
        Suite { calculi: (0..rules.reductions.len() as u32).map(calculus).collect(), rules, syntax, path }
    }

    pub fn run(&self, options: &Options) -> SuiteReport {
        let results: Vec<(Case, Counts)> = self
            .jobs()
            .par_iter()
            .map_init(|| Runner::new(self, &options.limits), |runner, job| self.run_job(runner, job, options))
            .collect();
        let (mut cases, mut total) = (Vec::new(), Counts::new());
        for (case, counts) in results {
            cases.push(case);
            counts.into_iter().for_each(|(span, uses)| *total.entry(span).or_default() += uses);
        }
        let coverage = options.coverage.then(|| Coverage::new(self, &total, options.inherited));
        SuiteReport { rules: self.rules.clone(), cases, coverage, output: String::new() }
    }

    /// The quick kinds come first.
    pub(super) fn jobs(&self) -> Vec<Job<'_>> {
        let model = &self.rules.model;
        let assertions =
            model.tests.iter().flat_map(|test| test.assertions.iter().map(move |each| Job::Assertion(test, each)));
        let mut jobs: Vec<Job> = assertions.collect();
        for folder in &model.snapshots {
            match snapshots::programs(self, folder) {
                Some(Ok(programs)) => {
                    jobs.extend(programs.into_iter().map(|path| Job::Snapshot(folder, Some(Ok(path)))))
                }
                other => jobs.push(Job::Snapshot(folder, other.and_then(Result::err).map(Err))),
            }
        }
        jobs.extend((0..model.properties.len()).map(Job::Property));
        jobs
    }

    pub(super) fn run_job(&self, runner: &mut Runner, job: &Job, options: &Options) -> (Case, Counts) {
        let properties = &self.rules.model.properties;
        let (kind, name, span) = match job {
            Job::Assertion(test, assertion) => (CaseKind::Test, test.name.clone(), assertion.span),
            Job::Snapshot(folder, Some(Ok(path))) => (CaseKind::Snapshot, path.display().to_string(), folder.span),
            Job::Snapshot(folder, _) => (CaseKind::Snapshot, folder.folder.clone(), folder.span),
            Job::Property(index) => (CaseKind::Property, properties[*index].name.clone(), properties[*index].span),
        };
        let (started, start) = (Instant::now(), runner.machine.store.mark());
        if options.coverage {
            runner.start_measuring();
        }
        let is_chosen = options.filters.is_empty() || options.filters.iter().any(|part| name.contains(part));
        let verdict = match options.limits.check_time() {
            _ if !is_chosen => Verdict::Skipped("its name does not pass the filter"),
            Err(_) => Verdict::Skipped("the run was cut short"),
            Ok(()) => self.verdict(runner, job, options),
        };
        runner.machine.store.collect(start, &mut []);
        (Case { kind, name, span, verdict, time: started.elapsed() }, runner.stop_measuring())
    }

    fn verdict(&self, runner: &mut Runner, job: &Job, options: &Options) -> Verdict {
        runner.suite.syntax = match job {
            Job::Assertion(Test { notation: Some(name), .. }, _) => match Syntax::new(&self.rules.model, Some(name)) {
                Ok(syntax) => Arc::new(syntax),
                Err(error) => return Verdict::Failed(error.into()),
            },
            _ => self.syntax.clone(),
        };
        let result = match job {
            Job::Assertion(test, assertion) => {
                runner.use_reduction(test.reduction, DEFAULT_STEPS);
                assertions::check(runner, assertion, options.max_states).map(|()| None)
            }
            Job::Snapshot(folder, Some(Ok(program))) => {
                runner.use_reduction(folder.reduction, DEFAULT_STEPS);
                snapshots::check(runner, self, folder, program, options.update)
            }
            Job::Snapshot(_, Some(Err(error))) => Err(Failure::from(error.clone())),
            Job::Snapshot(_, None) => return Verdict::Skipped("a bundled file has no folder beside it"),
            Job::Property(index) => return property::check(self, *index, options),
        };
        result.map_or_else(Verdict::Failed, Verdict::Passed)
    }

    /// Keeps what the file itself defines, unless what it inherits is wanted too. A file that only joins others, or only
    /// changes their grammar, may so have nothing.
    pub(super) fn keep_own<T>(parts: &mut Vec<T>, inherited: bool, span: impl Fn(&T) -> Span) {
        parts.retain(|part| inherited || span(part).file == FileId::default());
    }
}
