//! JUnit XML, which CI services read.

use super::{Totals, failure};
use crate::report::diagnostic::Style;
use crate::report::escape_markup;
use crate::testing::{SuiteReport, Verdict};

/// `unloaded` are the files that could not be tested, each with its errors.
pub fn junit(reports: &[SuiteReport], unloaded: &[(String, String)]) -> String {
    let counts = |Totals { passed, failed, skipped }, errors: usize| {
        format!(
            r#"tests="{}" failures="{failed}" errors="{errors}" skipped="{skipped}""#,
            passed + failed + skipped + errors
        )
    };
    let totals = counts(Totals::of(reports.iter().flat_map(|report| &report.cases)), unloaded.len());
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"refocus\" {totals}>\n");
    for report in reports {
        let (sources, file) = (&report.rules.model.sources, escape_markup(report.name()));
        xml += &format!("  <testsuite name=\"{file}\" {}>\n", counts(Totals::of(&report.cases), 0));
        for case in &report.cases {
            let ((line, column), seconds) = (sources.line_and_column(case.span), case.time.as_secs_f64());
            let name = escape_markup(&case.name);
            xml += &format!(
                r#"    <testcase classname="{file}" name="{name} ({line}:{column})" file="{file}" line="{line}" time="{seconds:.3}">"#
            );
            match &case.verdict {
                Verdict::Passed(None) => {}
                Verdict::Passed(Some(note)) => {
                    xml += &format!("<system-out>{}</system-out>", escape_markup(&note.summary))
                }
                Verdict::Skipped(reason) => xml += &format!(r#"<skipped message="{reason}"/>"#),
                Verdict::Unsupported(reason) => {
                    xml += &format!(r#"<skipped message="{}"/>"#, escape_markup(&reason.message))
                }
                Verdict::Failed(found) => {
                    let text = escape_markup(&failure(sources, case, found, Style::default()));
                    xml += &format!(r#"<failure message="{}">{text}</failure>"#, escape_markup(&found.message));
                }
            }
            xml += "</testcase>\n";
        }
        xml += "  </testsuite>\n";
    }
    for (file, errors) in unloaded {
        let (file, errors) = (escape_markup(file), escape_markup(errors));
        xml += &format!("  <testsuite name=\"{file}\" {}>\n", counts(Totals::default(), 1));
        xml += &format!(
            r#"    <testcase classname="{file}" name="loads"><error message="the file does not load">{errors}</error>"#
        );
        xml += "</testcase>\n  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}
