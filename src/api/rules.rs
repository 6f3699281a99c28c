//! A loaded rule set.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Error, ErrorKind, Limits, Term, TestReport};
use crate::calculus::{Calculus, ReadError, find_reduction};
use crate::compile::Compiled;
use crate::dsl::{self, Origin};
use crate::engine::{Halt, Machine};
use crate::notation::Syntax;
use crate::redex;
use crate::source::read_stream;
use crate::term::Store;
use crate::testing::{Options, Suite};

const PROGRAM_NAME: &str = "<program>";

/// A compiled rule set, with a choice of reduction, notation and limits. It is cheap to clone, and threads may share it.
#[derive(Clone)]
pub struct Rules {
    pub(super) compiled: Arc<Compiled>,
    path: Option<PathBuf>,
    reduction: Option<String>,
    notation: Option<String>,
    pub(super) limits: Limits,
}

impl Rules {
    /// Loads the rule file or Redex model (`.rkt`) at a path, or else the bundled calculus of that name.
    pub fn load(path_or_name: impl AsRef<Path>) -> Result<Rules, Error> {
        let path = path_or_name.as_ref();
        let model = match redex::is_model(path) {
            true => redex::load(path).map_err(Error::refused)?,
            false => dsl::load(Origin::find(path).map_err(Error::unloaded)?).map_err(Error::unloaded)?,
        };
        Ok(Rules::new(Compiled::new(model), path.is_file().then(|| path.to_owned())))
    }

    /// Loads the text of a rule file, which messages call `name`. It may extend bundled calculi, and files relative to
    /// the current folder.
    pub fn from_text(name: &str, text: &str) -> Result<Rules, Error> {
        let text = read_stream(text.as_bytes(), name).map_err(Error::unloaded)?;
        let model = dsl::load(Origin::Text { name: name.to_owned(), text }).map_err(Error::unloaded)?;
        Ok(Rules::new(Compiled::new(model), None))
    }

    /// The names of the bundled calculi.
    pub fn bundled() -> impl Iterator<Item = &'static str> {
        dsl::BUNDLED.iter().map(|&(name, _)| name)
    }

    fn new(compiled: Arc<Compiled>, path: Option<PathBuf>) -> Rules {
        Rules { compiled, path, reduction: None, notation: None, limits: Limits::default() }
    }

    /// Chooses a reduction other than the file's last.
    pub fn with_reduction(self, name: &str) -> Result<Rules, Error> {
        find_reduction(&self.compiled.model, Some(name)).map_err(Error::unloaded)?;
        Ok(Rules { reduction: Some(name.to_owned()), ..self })
    }

    /// Chooses the notation in which terms are read and printed. Every calculus has `sexpr`.
    pub fn with_notation(self, name: &str) -> Result<Rules, Error> {
        Syntax::new(&self.compiled.model, Some(name)).map_err(Error::unloaded)?;
        Ok(Rules { notation: Some(name.to_owned()), ..self })
    }

    /// Sets the limits for these rules, and for the terms that they read from now on.
    pub fn with_limits(self, limits: Limits) -> Rules {
        Rules { limits, ..self }
    }

    /// Reads a program, and checks it as the rule file says.
    pub fn parse(&self, program: &str) -> Result<Term, Error> {
        let calculus = Calculus::new(self.compiled.clone(), self.reduction.as_deref(), self.notation.as_deref())
            .map_err(Error::unloaded)?;
        let mut sources = self.compiled.model.sources.clone();
        let text = read_stream(program.as_bytes(), PROGRAM_NAME)
            .map_err(|diagnostic| Error::new(ErrorKind::Program, &sources, &[diagnostic]))?;
        let span = sources.add_whole(PROGRAM_NAME, text);
        let mut machine = self.machine(&self.compiled.store);
        match calculus.read(&mut machine, &sources, span) {
            Ok((term, _)) => Ok(Term::first(self.clone(), calculus, machine, term)),
            Err(ReadError::Rejected(diagnostic)) => Err(Error::new(ErrorKind::Program, &sources, &[diagnostic])),
            Err(ReadError::Halted(halt)) => Err(self.halted(halt)),
        }
    }

    /// Runs the file's tests, properties and snapshots, on rayon's threads. It writes no file.
    ///
    /// ```
    /// let rules = refocus::Rules::from_text("count.rules", r#"
    ///     syntax { n ::= natural }
    ///     reduction down from n to 0 { [less] n --> sub(n, 1)  where n != 0 }
    ///     test "counts down" {
    ///       2 --> 1
    ///       2 --> 0
    ///     }
    /// "#)?;
    /// let report = rules.test()?;
    /// assert_eq!((report.passed, report.failures[0].location.line), (1, 6));
    /// # Ok::<(), refocus::Error>(())
    /// ```
    pub fn test(&self) -> Result<TestReport, Error> {
        let options = Options { limits: self.limits.start(), max_states: self.limits.max_states, ..Options::default() };
        let report = match self.path.as_deref().filter(|path| redex::is_model(path)) {
            Some(path) => redex::test(path, &options).map_err(Error::refused)?,
            None => {
                Suite::new(self.compiled.model.clone(), None, self.path.clone()).map_err(Error::unloaded)?.run(&options)
            }
        };
        Ok(TestReport::of(&report))
    }

    pub(super) fn machine(&self, store: &Store) -> Machine {
        let mut machine = Machine::with_store(&self.compiled, store.clone());
        machine.limits = self.limits.start();
        machine
    }

    pub(super) fn halted(&self, halt: Halt) -> Error {
        Error::halted(&self.compiled.model.sources, halt)
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Rules { path, reduction, notation, .. } = self;
        let mut fields = formatter.debug_struct("Rules");
        fields.field("path", path).field("reduction", reduction).field("notation", notation).finish_non_exhaustive()
    }
}
