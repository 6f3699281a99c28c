//! Generates the parsers in `grammars/`, and embeds the rule files in `rules/`.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=grammars");
    println!("cargo::rerun-if-changed=rules");
    let out = env::var("OUT_DIR")?;
    lalrpop::Configuration::new().set_in_dir("grammars").set_out_dir(&out).process()?;
    fs::write(Path::new(&out).join("bundled.rs"), bundled_table()?)?;
    Ok(())
}

/// A Rust expression that lists each rule file's name and text, sorted by name.
fn bundled_table() -> Result<String, Box<dyn Error>> {
    let mut names = Vec::new();
    for entry in fs::read_dir("rules")? {
        if let Some(name) = entry?.file_name().to_str().and_then(|file| file.strip_suffix(".rules")) {
            names.push(name.to_owned());
        }
    }
    names.sort();
    let mut table = String::from("&[\n");
    for name in names {
        writeln!(table, r#"("{name}", include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/{name}.rules"))),"#)?;
    }
    Ok(table + "]")
}
