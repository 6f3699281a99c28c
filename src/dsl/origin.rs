//! Where a rule file comes from.

use std::path::{Path, PathBuf};

use crate::source::{Diagnostic, FileId, Sources, nearest, read_text};

/// The name and text of each rule file in `rules/`, sorted by name.
pub const BUNDLED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

const EXTENSION: &str = ".rules";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Path(PathBuf),
    /// A name in [`BUNDLED`].
    Bundled(String),
    /// The paths that it extends are relative to the current folder.
    Text {
        name: String,
        text: String,
    },
}

fn bundled_text(name: &str) -> Option<&'static str> {
    BUNDLED.iter().find(|(known, _)| *known == name).map(|&(_, text)| text)
}

fn not_found(name: &str) -> Diagnostic {
    let names = || BUNDLED.iter().map(|&(name, _)| name);
    let stem = Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name);
    let help = match nearest(&stem.to_lowercase(), names()) {
        Some(meant) => format!("did you mean the bundled `{meant}`?"),
        None => format!("give a path, or one of: {}", names().collect::<Vec<_>>().join(", ")),
    };
    Diagnostic::new(format!("`{name}` is neither a file nor a bundled calculus")).with_help(help)
}

impl Origin {
    /// What a command's argument names: a file if there is one, else a bundled calculus.
    pub fn find(argument: impl AsRef<Path>) -> Result<Origin, Diagnostic> {
        let path = argument.as_ref();
        let name = path.to_string_lossy();
        if bundled_text(&name).is_some() && !path.is_file() {
            Ok(Origin::Bundled(name.into_owned()))
        } else if path.try_exists().unwrap_or(true) {
            Ok(Origin::Path(path.to_owned()))
        } else {
            Err(not_found(&name))
        }
    }

    /// What `extends "name"` means in this file. The extension may be left out.
    pub(super) fn neighbour(&self, name: &str) -> Result<Origin, Diagnostic> {
        let folder = match self {
            Origin::Path(path) => path.parent(),
            Origin::Text { .. } => Some(Path::new("")),
            Origin::Bundled(_) => None,
        };
        let file = |name: &str| folder.map(|folder| folder.join(name)).filter(|path| path.is_file()).map(Origin::Path);
        let stem = name.strip_suffix(EXTENSION).unwrap_or(name);
        file(name)
            .or_else(|| bundled_text(stem).map(|_| Origin::Bundled(stem.to_owned())))
            .or_else(|| file(&format!("{name}{EXTENSION}")))
            .ok_or_else(|| not_found(name))
    }

    /// The same for all the ways to name one file.
    pub(super) fn identity(&self) -> Origin {
        match self {
            Origin::Path(path) => Origin::Path(path.canonicalize().unwrap_or_else(|_| path.clone())),
            Origin::Bundled(_) => self.clone(),
            Origin::Text { name, .. } => Origin::Text { name: name.clone(), text: String::new() },
        }
    }

    /// Adds this file's text to `sources`.
    pub fn read(&self, sources: &mut Sources) -> Result<FileId, Diagnostic> {
        match self {
            Origin::Path(path) => {
                sources.depend_on(path);
                Ok(sources.add(path.display().to_string(), read_text(path)?))
            }
            Origin::Bundled(name) => {
                Ok(sources.add(format!("{name}{EXTENSION}"), bundled_text(name).ok_or_else(|| not_found(name))?))
            }
            Origin::Text { name, text } => Ok(sources.add(name, text)),
        }
    }
}
