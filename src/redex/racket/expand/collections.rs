//! Finds the file of a module that is required by its collection.

use std::env;
use std::path::{Path, PathBuf};

/// Collections that the library stands in for, as far as it goes.
const BUILT_IN: &[&str] = &["racket", "scheme", "mzlib", "srfi", "rackunit", "redex"];
/// The parts of those collections that are ordinary modules.
const MODELS: &[&str] = &["redex/examples/", "redex/benchmark/"];

fn listed(variable: &str) -> Vec<PathBuf> {
    env::split_paths(&env::var_os(variable).unwrap_or_default()).filter(|path| !path.as_os_str().is_empty()).collect()
}

/// The folders of the packages that came with a Racket on the `PATH`.
fn installed_packages() -> Vec<PathBuf> {
    let programs =
        listed("PATH").into_iter().map(|folder| folder.join("racket").with_extension(env::consts::EXE_EXTENSION));
    let programs = programs.filter_map(|program| program.canonicalize().ok());
    let roots: Vec<PathBuf> = programs
        .flat_map(|program| program.ancestors().skip(1).take(2).map(Path::to_owned).collect::<Vec<_>>())
        .collect();
    let folders =
        roots.iter().flat_map(|root| [root.join("share").join("racket").join("pkgs"), root.join("share").join("pkgs")]);
    folders.flat_map(std::fs::read_dir).flatten().flatten().map(|package| package.path()).collect()
}

/// Looks for `a/b` as `a/b.rkt` in the directories above the requiring file, and then in those of `PLTCOLLECTS`. Redex's
/// own models are also sought where Racket is installed.
pub(super) fn find_in_collections(name: &str, directory: &Path) -> Option<PathBuf> {
    let (collection, is_model) = (name.split('/').next()?, MODELS.iter().any(|prefix| name.starts_with(prefix)));
    if BUILT_IN.contains(&collection) && !is_model {
        return None;
    }
    let file = if name == collection { format!("{name}/main.rkt") } else { format!("{name}.rkt") };
    let directory = directory.join(".").canonicalize().ok()?;
    let roots = directory.ancestors().map(Path::to_owned).chain(listed("PLTCOLLECTS"));
    roots
        .chain(is_model.then(installed_packages).into_iter().flatten())
        .map(|root| root.join(&file))
        .find(|path| path.is_file())
}
