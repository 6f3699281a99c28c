//! `render`

use crate::harness::{Folder, refocus};

#[test]
fn every_bundled_file_is_typeset_as_ascii_with_balanced_braces() {
    for line in refocus(&["list"]).stdout.lines() {
        let run = refocus(&["render", line.split(' ').next().unwrap()]);
        let latex = run.stdout.replace(r"\\", "").replace(r"\{", "").replace(r"\}", "");
        assert!(run.status == 0 && latex.is_ascii() && latex.ends_with("\\end{document}\n"), "{line}");
        assert_eq!(latex.matches('{').count(), latex.matches('}').count(), "{line}");
    }
}

#[test]
fn rules_are_set_in_the_files_notation() {
    let latex = refocus(&["render", "imp", "--only", "executes", "--fragment"]).stdout;
    assert!(
        latex.contains(r"\textsf{while}\ b\ \textsf{do}\ c")
            && latex.contains(r"\Downarrow")
            && !latex.contains("documentclass"),
        "{latex}"
    );
    assert!(refocus(&["render", "imp", "--only", "execute"]).stderr.contains("did you mean `executes`?"));
}

#[test]
fn symbols_are_escaped_and_a_plugged_hole_keeps_its_brackets() {
    let folder = Folder::new();
    let rules = folder.write(
        "odd.rules",
        r"syntax { e ::= `</td><script>` | `\\input{x}%` | (f e)  E ::= hole | (f E) }
          reduction r from e to e { [a&b] E[(f e)] --> E[hole] }",
    );
    let [latex, html] = ["latex", "html"].map(|format| refocus(&["render", &rules, "--format", format]).stdout);
    assert!(!latex.contains(r"\input") && latex.contains(r"{\%}") && latex.contains(r"{\&}"), "{latex}");
    assert!(!html.contains("<script>") && html.contains("&lt;script&gt;") && html.contains("a&amp;b"), "{html}");
    assert!(latex.replace(['{', '}'], "").contains(r"E[[\ ]]"), "{latex}");
}
