//! Runs the transcripts in the README and the docs.
//!
//! In a `console` block, `$ refocus …` is a command, the lines after it are what it prints, and `? N` is an exit status
//! other than 0. A line `...` stands for any lines. A block whose fence says `rules FILE` adds to that file, and one that
//! says `diff FILE` changes it. `UPDATE_SNAPSHOTS=1` rewrites the transcripts that differ.

use std::fs;
use std::path::Path;

use rayon::prelude::*;

use crate::harness::{Folder, command, finish};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Only single quotes group words.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

fn agrees(expected: &str, actual: &str) -> bool {
    let pattern: Vec<String> = expected.split("...\n").map(regex::escape).collect();
    regex::Regex::new(&format!("^{}$", pattern.join("(.*\n)*"))).unwrap().is_match(actual)
}

/// The block, with what each command prints wherever that differs.
fn replayed(block: &str, folder: &Path) -> String {
    let replay = |entry: &str| {
        let (line, expected) = entry.split_once('\n').unwrap();
        let run = finish(command(&words(line)).current_dir(folder), "");
        let status = if run.status == 0 { String::new() } else { format!("? {}\n", run.status) };
        let actual = run.stdout + &run.stderr + &status;
        format!("$ refocus {line}\n{}", if agrees(expected, &actual) { expected } else { &actual })
    };
    block.split("$ refocus ").skip(1).map(replay).collect()
}

fn patched(text: &str, patch: &str) -> String {
    let side = |sign| {
        patch
            .lines()
            .filter(|line| !line.starts_with(sign))
            .map(|line| format!("{}\n", line.get(1..).unwrap_or_default()))
            .collect::<String>()
    };
    assert_eq!(text.matches(&side('+')).count(), 1, "{patch}");
    text.replace(&side('+'), &side('-'))
}

fn replayed_page(page: &str) -> String {
    let (scratch, mut has_files) = (Folder::new(), false);
    let replay = |(index, part): (usize, &str)| {
        let Some((fence, block)) = part.split_once('\n').filter(|_| index % 2 == 1) else { return part.to_owned() };
        match fence.split_once(' ') {
            Some((kind, name)) => {
                let old = fs::read_to_string(scratch.path().join(name)).unwrap_or_default();
                scratch.write(
                    name,
                    if kind == "diff" {
                        patched(&old, block)
                    } else if old.is_empty() {
                        block.to_owned()
                    } else {
                        old + "\n" + block
                    },
                );
                has_files = true;
            }
            None if fence == "console" => {
                return format!(
                    "{fence}\n{}",
                    replayed(block, if has_files { scratch.path() } else { Path::new(ROOT) })
                );
            }
            None => {}
        }
        part.to_owned()
    };
    page.split("```").enumerate().map(replay).collect::<Vec<_>>().join("```")
}

fn pages() -> Vec<std::path::PathBuf> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.is_file()).chain([Path::new(ROOT).join("README.md")]).collect()
}

#[test]
fn each_transcript_is_what_the_command_prints() {
    pages().par_iter().for_each(|path| {
        let page = fs::read_to_string(path).unwrap();
        let actual = replayed_page(&page);
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            return fs::write(path, actual).unwrap();
        }
        let difference = page.lines().zip(actual.lines()).enumerate().find(|(_, (old, new))| old != new);
        assert!(page == actual, "{}: {difference:?}", path.display());
    });
}

#[test]
fn each_link_leads_somewhere() {
    let link = regex::Regex::new(r"\]\(([\w./-]+)(#[\w-]+)?\)").unwrap();
    for path in pages() {
        for found in
            link.captures_iter(&fs::read_to_string(&path).unwrap()).filter(|found| found[1].contains(['.', '/']))
        {
            let target = path.with_file_name(&found[1]);
            assert!(target.exists(), "{}: {}", path.display(), &found[0]);
            let heading = found.get(2).map(|anchor| format!("# {}\n", anchor.as_str()[1..].replace('-', " ")));
            assert!(
                heading.is_none_or(|heading| fs::read_to_string(target).unwrap().to_lowercase().contains(&heading)),
                "{}",
                &found[0]
            );
        }
    }
}
