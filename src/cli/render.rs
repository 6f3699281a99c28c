//! `refocus render`

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::arguments::load_model;
use super::console;
use super::failure::{Failure, Status};
use crate::atomic_file;
use crate::notation::JudgmentSyntax;
use crate::report::typeset::{self, LatexOptions, Section};
use crate::source::{Diagnostic, unknown};

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Latex,
    Html,
}

#[derive(Args)]
#[command(after_help = "Examples:
  refocus render stlc -o stlc.tex
  refocus render stlc -o stlc.html
  refocus render stlc --only types --fragment")]
pub struct Arguments {
    /// A rule file, or the name of a bundled one
    rules: PathBuf,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: html for a file that ends in .html, otherwise latex]
    #[arg(long)]
    format: Option<Format>,
    /// Which of the file's notations to typeset terms in
    #[arg(long, value_name = "NAME")]
    notation: Option<String>,
    /// Only these: syntax, binding, laws, or the name of a reduction, judgment or function
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// In LaTeX, leave out the preamble and the titles, for pasting into a paper
    #[arg(long)]
    fragment: bool,
    /// In LaTeX, break formulas at about this many characters
    #[arg(long, value_name = "N", default_value = "90", value_parser = clap::value_parser!(u16).range(20..))]
    width: u16,
}

fn chosen(mut sections: Vec<Section>, names: &[String]) -> Result<Vec<Section>, Diagnostic> {
    let known = || sections.iter().map(Section::name);
    if let Some(name) = names.iter().find(|name| known().all(|known| known != *name)) {
        return Err(unknown("section", name, known()));
    }
    sections.retain(|section| names.is_empty() || names.iter().any(|name| name == section.name()));
    Ok(sections)
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let model = load_model(&arguments.rules)?;
    let syntax = JudgmentSyntax::new(&model, arguments.notation.as_deref())?;
    let sections = chosen(typeset::sections(&model, &syntax), &arguments.only)?;
    let extension = arguments.output.as_ref().and_then(|path| path.extension()?.to_str()).map(str::to_lowercase);
    let title = arguments.rules.file_stem().unwrap_or_default().to_string_lossy();
    let text = match (arguments.format, extension.as_deref()) {
        (Some(Format::Html), _) | (None, Some("html" | "htm")) => typeset::html(&title, &sections),
        (None, Some(other @ ("pdf" | "rules"))) => {
            let help = "name a .tex or .html file; pdflatex makes a PDF of the first";
            return Err(Diagnostic::new(format!("`render` does not write .{other} files")).with_help(help).into());
        }
        _ => typeset::latex(
            &title,
            &sections,
            &LatexOptions { width: arguments.width.into(), fragment: arguments.fragment },
        ),
    };
    match &arguments.output {
        Some(path) => atomic_file::write(path, |file| file.write_all(text.as_bytes()))
            .map_err(|error| Diagnostic::new(format!("cannot write `{}`: {error}", path.display())))?,
        None => console::say(text.trim_end())?,
    }
    Ok(Status::Success)
}
