//! Runs PLT Redex models.
//!
//! `racket` interprets the code around Redex's `forms`, which become a `draft` of a model as they are expanded.
//! `passes` turn that into the model that the engine runs, and `state` lets the two call each other.

mod convert;
mod draft;
mod export;
mod forms;
mod passes;
mod racket;
mod report;
mod run;
mod state;
mod wording;

use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use export::load;
pub use report::test;
#[cfg(any(test, fuzzing))]
pub use report::test_text;

use crate::engine::{Halt, Limits};
use crate::source::{Sources, Span, read_text};
use racket::{Arguments, Expanded, Expander, Interpreter, Module, Runtime, Value};
use state::{Owner, Redex};

const LIBRARY: &[(&str, &str)] = &[
    ("terms.rkt", include_str!("library/terms.rkt")),
    ("testing.rkt", include_str!("library/testing.rkt")),
    ("display.rkt", include_str!("library/display.rkt")),
];

pub fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["rkt", "ss"].iter().any(|each| extension.eq_ignore_ascii_case(each)))
}

/// The file and those that it requires, as far as they can be told without running it.
pub fn files(path: &Path) -> Vec<PathBuf> {
    let runtime = Runtime::new(Box::new(|_| {}), 0, Limits::default(), true);
    match read_model(path).and_then(|text| Program::expand(path, &text, runtime)) {
        Ok(Program { sources, .. }) | Err(Refused { sources, .. }) => sources.paths().to_vec(),
    }
}

/// Why a file could not be run.
#[derive(Debug)]
pub struct Refused {
    pub sources: Sources,
    pub halt: Halt,
}

fn read_model(path: &Path) -> Result<String, Refused> {
    read_text(path).map_err(|error| Refused { sources: Sources::default(), halt: Halt::mistake(error) })
}

/// A file that has been expanded.
struct Program {
    redex: Rc<Redex>,
    sources: Sources,
    module: Rc<Module>,
    owner: Owner,
}

impl Program {
    fn expand(path: &Path, text: &str, runtime: Runtime) -> Result<Program, Refused> {
        let owner = Owner::new(runtime);
        let redex = owner.0.clone();
        let mut expander = Expander::new(&redex.runtime, redex.clone());
        // Reports take the first source for the file that was asked for.
        let file = expander.add_source(path, text);
        let module = add_redex(&mut expander, &redex, path).and_then(|()| {
            let module = expander.load(path, file)?;
            let tests = redex.runtime.runs_tests.then(|| expander.submodule(&module, "test", Span::default()));
            Ok(tests.transpose()?.flatten().unwrap_or(module))
        });
        let sources = expander.sources;
        redex.draft.borrow_mut().model.sources = sources.clone();
        match module {
            Ok(module) => Ok(Program { redex, sources, module, owner }),
            Err(refusal) => Err(Refused { sources, halt: Halt::mistake(refusal.into_diagnostic()) }),
        }
    }

    fn run(&self) -> Result<(), Halt> {
        let runtime = &self.redex.runtime;
        Interpreter { runtime, lent: None }.instantiate(&self.module).map_err(|signal| runtime.halt(*signal))
    }
}

fn add_redex(expander: &mut Expander, redex: &Rc<Redex>, path: &Path) -> Expanded<()> {
    expander.add_forms(forms::EXPRESSIONS, forms::DEFINITIONS);
    expander.add_primitives(run::PRIMITIVES);
    expander.add_constant("%model-file", path.display().to_string().into());
    for &(name, arity, code) in run::PROCEDURES {
        let redex = redex.clone();
        expander.add_constant(
            name,
            Value::native(name, Some(arity), move |racket, given| code(&redex, racket, Arguments::new(name, given))),
        );
    }
    racket::LIBRARY.iter().chain(LIBRARY).try_for_each(|(name, text)| expander.add_library(name, text))
}

#[cfg(test)]
mod tests {
    use super::{Limits, Path, Program, Rc, Runtime};

    fn run(body: &str) -> Result<(), String> {
        let runtime = Runtime::new(Box::new(|_| ()), 0, Limits::default(), true);
        let program = Program::expand(Path::new("model.rkt"), &format!("#lang racket\n{body}"), runtime);
        program
            .map_err(|refused| refused.halt)
            .and_then(|program| program.run())
            .map_err(|halt| halt.diagnostic.message)
    }

    #[test]
    fn long_chains_of_values_are_freed_on_a_small_stack() {
        for link in ["(hash 1 a)", "(hasheq a 1)", "(make-parameter a)", "(const a)"] {
            assert_eq!(run(&format!("(begin (for/fold ([a 0]) ([i 50000]) {link}) (void))")), Ok(()));
        }
    }

    #[test]
    fn a_macro_cannot_copy_a_long_list_at_every_level() {
        let refusal = run(&format!("(and {})", "1 ".repeat(200_000))).unwrap_err();
        assert!(refusal.contains("too large"), "{refusal}");
    }

    #[test]
    fn a_program_is_freed() {
        let text = "#lang racket
            (require redex)
            (define-language L (e ::= natural (e e)))
            (define-syntax-rule (twice form) (+ form form))
            (define (count n) (if (zero? n) 0 (twice (count (sub1 n)))))
            (define-metafunction L [(f natural) ,(count (term natural))])
            (define r (reduction-relation L (--> (e_1 e_2) (f e_1))))
            (module+ test (test-->> r (term (1 2)) 0))";
        for ending in ["", "(define"] {
            let probe = Rc::new(());
            let held = probe.clone();
            let runtime = Runtime::new(Box::new(move |_| drop(held.clone())), 0, Limits::default(), true);
            let program = Program::expand(Path::new("model.rkt"), &format!("{text}{ending}"), runtime);
            assert_eq!(program.is_ok_and(|program| program.run().is_ok()), ending.is_empty());
            assert_eq!(Rc::strong_count(&probe), 1);
        }
    }
}
