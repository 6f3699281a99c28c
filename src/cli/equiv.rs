//! `refocus equiv` and `refocus simplify`

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::arguments::{CalculusArguments, LimitArguments, ProgramArguments, add_file, add_text, count, load_model};
use super::console;
use super::failure::{Failure, Status};
use crate::calculus::{Calculus, find_reduction};
use crate::engine::Machine;
use crate::equiv::{self, Cutoff, Effort, Laws, Line, Proof};
use crate::notation::PrintOptions;
use crate::report::diagnostic::printable;
use crate::source::{Diagnostic, Sources, Span};
use crate::term::Term;

#[derive(Args)]
#[command(after_help = "Example:\n  refocus equiv lambda -e '(λ x ((λ y (f y)) x))' -e f")]
pub struct EquivArguments {
    #[command(flatten)]
    calculus: CalculusArguments,
    /// A file that holds a term, or - for standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A term itself; there must be two terms in all
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
    #[command(flatten)]
    search: SearchArguments,
}

#[derive(Args)]
#[command(after_help = "Example:\n  refocus simplify lambda -e '(λ a ((λ b (b a)) (λ c (g c))))'")]
pub struct SimplifyArguments {
    #[command(flatten)]
    calculus: CalculusArguments,
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    search: SearchArguments,
}

#[derive(Args)]
struct SearchArguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArguments,
    /// The most terms and subterms to keep
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Effort::default().max_terms as u64, help_heading = "Limits")]
    max_terms: u64,
    /// The most times to try the laws on all the terms
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Effort::default().max_rounds as u64, help_heading = "Limits")]
    max_rounds: u64,
}

struct Prover {
    calculus: Calculus,
    laws: Laws,
    sources: Sources,
    machine: Machine,
}

impl SearchArguments {
    fn effort(&self) -> Effort {
        let clamp = |number| usize::try_from(number).unwrap_or(usize::MAX);
        Effort { max_terms: clamp(self.max_terms), max_rounds: clamp(self.max_rounds) }
    }
}

const MARGIN: &str = "  ";
const NODES_IN_A_LINE: usize = 10_000;

fn for_people(indent: usize) -> PrintOptions<'static> {
    PrintOptions { width: console::output_style().width, indent, budget: NODES_IN_A_LINE, ..PrintOptions::default() }
}

fn equal_by(term: &str, reason: &str) -> String {
    format!("= {term}  {}", console::faint(console::output_style(), printable(reason)))
}

impl Prover {
    fn new(arguments: &CalculusArguments) -> Result<Prover, Failure> {
        let model = load_model(&arguments.rules)?;
        let reduction = arguments.reduction.as_deref();
        let laws = Laws::new(&model, find_reduction(&model, reduction)?);
        let calculus = Calculus::new(laws.compiled.clone(), reduction, arguments.notation.as_deref())?;
        Ok(Prover { machine: Machine::new(&laws.compiled), calculus, laws, sources: model.sources })
    }

    fn read(&mut self, span: Span) -> Result<Term, Failure> {
        let Prover { calculus, machine, sources, .. } = self;
        let text = calculus.model().program.without_header(sources.text(span));
        let parsed = calculus
            .syntax
            .read_term(&mut machine.store, &text, span)
            .map_err(|mistake| Failure::mistake(sources, mistake))?;
        machine.store.index_binders();
        let term = calculus.admit_open(machine, parsed.term, &|path| Some(parsed.span_at(path)));
        term.map_err(|error| Failure::unread(sources, error))
    }

    fn text(&mut self, term: Term, options: &PrintOptions) -> Result<String, Failure> {
        self.calculus.open_text(&mut self.machine, term, options).map_err(|halt| Failure::halted(&self.sources, halt))
    }

    /// Each term of the proof as text, but for those that look just like the one before.
    fn lines<'a>(
        &mut self,
        proof: &'a Proof,
        options: &PrintOptions,
    ) -> Result<Vec<(Option<&'a Line>, String)>, Failure> {
        let lines = std::iter::once(None).chain(proof.lines.iter().map(Some));
        let lines = lines.map(|line| Ok((line, self.text(line.map_or(proof.start, |line| line.term), options)?)));
        let mut lines: Vec<_> = lines.collect::<Result<_, Failure>>()?;
        lines.dedup_by(|later, earlier| later.1 == earlier.1 && !options.has_elided(&later.1));
        Ok(lines)
    }

    fn proof_json(&mut self, proof: &Proof) -> Result<Value, Failure> {
        let lines = self.lines(proof, &PrintOptions::default())?.into_iter().map(|(line, term)| {
            let direction = line.map(|line| if line.is_backward { "backward" } else { "forward" });
            json!({"rule": line.map(|line| &line.law), "direction": direction, "term": term})
        });
        Ok(lines.collect())
    }

    fn proof_text(&mut self, proof: &Proof) -> Result<Vec<String>, Failure> {
        let lines = self.lines(proof, &for_people(MARGIN.len()))?.into_iter().map(|(line, term)| match line {
            None => format!("{MARGIN}{term}"),
            Some(line) => equal_by(&term, &format!("[{}]{}", line.law, if line.is_backward { " ←" } else { "" })),
        });
        Ok(lines.collect())
    }

    fn failure(&self, cutoff: Cutoff, effort: Effort) -> Failure {
        Failure::halted(&self.sources, cutoff.into_halt(effort))
    }
}

pub fn equiv(arguments: &EquivArguments) -> Result<Status, Failure> {
    let mut prover = Prover::new(&arguments.calculus)?;
    let given = arguments.files.len() + arguments.texts.len();
    if given != 2 {
        let mistake = Diagnostic::new(format!("`equiv` compares two terms, but was given {given}"));
        return Err(mistake.with_help("give each as a file, or after -e").into());
    }
    let mut spans = Vec::new();
    arguments.files.iter().try_for_each(|path| add_file(&mut prover.sources, path).map(|span| spans.push(span)))?;
    arguments.texts.iter().try_for_each(|text| add_text(&mut prover.sources, text).map(|span| spans.push(span)))?;
    prover.machine.limits = arguments.search.limits.start();
    let (sides, effort) = ([prover.read(spans[0])?, prover.read(spans[1])?], arguments.search.effort());
    let (proof, failure) = match equiv::prove(&mut prover.machine, &prover.laws, sides, effort) {
        Ok(proof) => (proof, None),
        Err(cutoff) => (None, Some(prover.failure(cutoff, effort))),
    };
    let failure =
        failure.map(|failure| if failure.status == Status::Limit { Ok(failure) } else { Err(failure) }).transpose()?;
    prover.machine.start_grace(Duration::ZERO);

    console::say(match &proof {
        _ if arguments.search.json => {
            let lines = proof.as_ref().map_or(Ok(json!([])), |proof| prover.proof_json(proof))?;
            json!({"proved": proof.is_some(), "complete": failure.is_none(), "proof": lines}).to_string()
        }
        Some(proof) => {
            let mut lines = prover.proof_text(proof)?;
            if lines.len() == 1 {
                lines.push(equal_by(&prover.text(sides[1], &for_people(MARGIN.len()))?, "(the same term, up to α)"));
            }
            lines.join("\n")
        }
        None if prover.laws.is_empty() => "no proof found: there are no `~>` rules and no `laws`".to_owned(),
        None => "no proof found".to_owned(),
    })?;
    failure.map_or(Ok(if proof.is_some() { Status::Success } else { Status::Negative }), Err)
}

pub fn simplify(arguments: &SimplifyArguments) -> Result<Status, Failure> {
    let mut prover = Prover::new(&arguments.calculus)?;
    let span = arguments.program.read(&mut prover.sources)?;
    prover.machine.limits = arguments.search.limits.start();
    let (term, effort) = (prover.read(span)?, arguments.search.effort());
    let (proof, cutoff) = equiv::simplify(&mut prover.machine, &prover.laws, term, effort)
        .map_err(|halt| Failure::halted(&prover.sources, halt))?;
    prover.machine.start_grace(Duration::ZERO);

    console::say(if arguments.search.json {
        let result = prover.text(proof.end(), &PrintOptions::default())?;
        json!({"result": result, "complete": cutoff.is_none(), "proof": prover.proof_json(&proof)?}).to_string()
    } else {
        let (result, lines) = (prover.text(proof.end(), &for_people(0))?, prover.proof_text(&proof)?);
        if lines.len() == 1 { result } else { format!("{result}\n\n{}", lines.join("\n")) }
    })?;
    cutoff.map_or(Ok(Status::Success), |cutoff| Err(prover.failure(cutoff, effort)))
}
