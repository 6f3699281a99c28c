use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::{BUNDLED, LoadError, Origin, load, query};
use crate::model::{AssertionKind, ConditionKind, MessagePart, Model, PatternKind, TemplateKind, TestTerm};

const GRAMMAR: &str = "syntax { e ::= v | x | (e e ...)  v ::= n | (λ (x ...) e)  n ::= integer  x ::= variable
                                E ::= hole | (v ... E e ...) }";

fn try_text(text: &str) -> Result<Model, LoadError> {
    load(Origin::Text { name: "test.rules".to_owned(), text: text.to_owned() })
}

fn loaded(rest: &str) -> Model {
    try_text(&format!("{GRAMMAR}\n{rest}")).unwrap_or_else(|error| panic!("{:#?}", error.diagnostics))
}

/// The text that each error points at, with its message.
fn errors(error: LoadError) -> Vec<String> {
    let place = |span: Option<_>| span.map_or("", |span| error.sources.text(span));
    error.diagnostics.iter().map(|each| format!("{}: {}", place(each.span), each.message)).collect()
}

fn load_files(files: &[(&str, &str)]) -> Result<Model, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    load(Origin::Path(folder.path().join(files[0].0)))
}

#[test]
fn the_workloads_and_the_bundled_files_load() {
    let workloads = Path::new(env!("CARGO_MANIFEST_DIR")).join("bench/workloads");
    let paths = ["lambda", "threads", "sort", "bigstep"].map(|name| workloads.join(format!("{name}.rules")));
    let bundled = BUNDLED.iter().map(|(name, _)| Origin::Bundled((*name).to_owned()));
    for origin in paths.clone().map(Origin::Path).into_iter().chain(bundled) {
        load(origin).unwrap_or_else(|error| panic!("{:#?}", errors(error)));
    }
    let bigstep = load(Origin::find(&paths[3]).unwrap()).unwrap();
    assert_eq!(bigstep.reductions.iter().map(|each| &each.name).collect::<Vec<_>>(), ["eval", "bigstep"]);
    assert_eq!((bigstep.judgments[0].rules.len(), bigstep.tests.len(), bigstep.sources.paths().len()), (9, 1, 2));
}

#[test]
fn keywords_are_soft_and_symbols_are_free() {
    let model = loaded(
        "syntax { test ::= skip|stuck | = | (where in = | -> #%app ->x_1 set! `...` `e`) | || }
         function show(test) -> test { show(=) = where  show(test') = inherited }
         reduction reduction from test to skip { [a b] stuck ~> stuck  stuck stuck \"no\"  show test = show(test) }",
    );
    let literals: Vec<&str> = model.literals.iter().map(String::as_str).collect();
    assert_eq!(literals.join(" "), "#%app -> ->x_1 ... = e in set! skip stuck where | || λ");
    assert_eq!((model.functions[0].clauses.len(), model.reductions[0].rules[0].name.as_str()), (2, "a b"));
}

#[test]
fn conditions_give_their_variables_depths_and_scopes() {
    let model = loaded(
        "judgment j(in e, out n) { --- [n] j(n, n) }
         reduction r from e to v in E {
           [r] ((λ (x ..._k) e) v ..._k) ~> (e[x... := x'...][x ... := v ...] add(n ...))
               where j(v, n) ..., fresh x' from x ..., (e_1 _) != e, not less(n, 0) ..., e_1 = e
         }",
    );
    let clause = &model.reductions[0].rules[0].clause;
    let depths: Vec<String> = clause.variables.iter().map(|each| format!("{}:{}", each.name, each.depth)).collect();
    assert_eq!(depths.join(" "), "..._k:0 x:1 e:0 v:1 n:1 x':1 e_1:0 e_1:0");
    assert!(
        matches!(&clause.conditions[3].kind, ConditionKind::Each(inner) if matches!(inner.kind, ConditionKind::Not(_)))
    );
    assert!(model.sources.text(clause.span).starts_with("[r]") && model.sources.text(clause.span).ends_with("= e"));
}

#[test]
fn contexts_are_told_from_data() {
    let model = loaded("syntax { v ::= ... | (continuation E)  F ::= E | F[(reset E)]  P ::= ({x -> v ...} F) }");
    let contexts = model.nonterminals.iter().filter(|each| each.is_context).map(|each| each.names[0].as_str());
    assert_eq!(contexts.collect::<Vec<_>>(), ["E", "F", "P"]);
}

#[test]
fn binders_know_which_ellipses_separate_them() {
    let model = loaded(
        "binding { (letrec ([x e] ...) e_body) binds x ... in e ..., e_body
                   (match _ (e_p e_arm) ...) binds x of e_p in e_arm
                   (quote any) is data }",
    );
    let depths =
        model.binding_forms.iter().map(|form| form.scopes.first().map(|scope| scope.binders[0].separate_depth));
    assert_eq!(depths.collect::<Vec<_>>(), [Some(0), Some(1), None]);
}

#[test]
fn programs_messages_and_tests() {
    let model = loaded(
        r##"program (e ...) { forms exact decimals skip "#lang" skip ";;"
              reject anywhere (x _) "{{{text x}}} \u{3bb} {(x x)}" at x where #{x, _ ...} = free(x) }
            test "t" { (1 2) stuck "why"  'e stuck  "s" -->* 1.5 | <<<1, 2>>>  {a ↦ #t} rejected }"##,
    );
    assert_eq!(model.program.without_header("#lang é\n\n;; b\n1\n#lang"), "        \n\n    \n1\n#lang");
    assert!(matches!(
        model.program.rejections[0].complaint.message.as_slice(),
        [MessagePart::Text(open), MessagePart::Unquoted(1), MessagePart::Text(close), MessagePart::Term(2)]
            if open == "{" && close == "} λ "
    ));
    let assertions = &model.tests[0].assertions;
    assert!(matches!(
        (&assertions[0].kind, &assertions[1].kind),
        (AssertionKind::Stuck(Some(_)), AssertionKind::Stuck(None))
    ));
    assert_eq!(model.sources.text(assertions[1].span), "'e stuck");
    let AssertionKind::NormalForms(forms) = &assertions[2].kind else { panic!() };
    let [TestTerm::Term(number), TestTerm::Text(text)] = forms.as_slice() else { panic!() };
    assert!(matches!(&number.kind, TemplateKind::Atom(atom) if format!("{atom:?}").contains("Fraction")));
    assert_eq!(model.sources.text(*text), "<1, 2>");
}

#[test]
fn extension_is_late_bound() {
    let base = "syntax { e ::= a | b | k }  function f(e) -> e { f(k) = a }
                reduction r from e to a { [one] a ~> b  [two] b ~> a  [three] k ~> f(k) }
                reduction s extends r { remove [one] }  test \"old\" { a stuck }";
    let new = "#lang refocus\nextends \"left\" extends \"base.rules\" syntax { k ::= c  e -= b  e ::= d | ... }
               function f(e) -> e { f(d) = d inherited }  reduction r { [four] d ~> a  [two] d ~> d }";
    let model =
        load_files(&[("new.rules", new), ("left.rules", "extends \"base.rules\""), ("base.rules", base)]).unwrap();
    let written = |spans: Vec<_>| spans.into_iter().map(|span| model.sources.text(span)).collect::<Vec<_>>().join(", ");
    assert_eq!(written(model.nonterminals[0].productions.iter().map(|each| each.span).collect()), "d, a, k");
    assert_eq!(written(model.functions[0].clauses.iter().map(|each| each.span).collect()), "f(d) = d, f(k) = a");
    let [s, r] = model.reductions.as_slice() else { panic!() };
    assert_eq!(
        written(s.rules.iter().map(|each| each.clause.span).collect()),
        "[two] d ~> d, [three] k ~> f(k), [four] d ~> a"
    );
    assert!(matches!(r.rules[2].clause.inputs[0].kind, PatternKind::Bind(..)) && model.tests.is_empty());
}

#[test]
fn a_cycle_of_files_is_an_error() {
    let error = load_files(&[("a.rules", "extends \"b.rules\""), ("b.rules", "extends \"./a.rules\"")]).unwrap_err();
    assert!(matches!(errors(error).as_slice(), [only] if only.ends_with("a.rules` extends itself")));
}

#[test]
fn one_run_finds_every_mistake() {
    let text = format!(
        "{GRAMMAR} syntax {{ F ::= hole | (F F) | (e e)  a ::= b | 1  b ::= a  c ::= (c) }}
         binding {{ (λ (x ...) e) binds x in e }}
         reduction r from e to v in E {{ [a] (e ...) ~> e  [b] v ~> (v ... e_1)  [c] add(n) ~> abs(n, n)  [c] e[v] ~> v }}"
    );
    assert_eq!(
        errors(try_text(&text).unwrap_err()),
        [
            "(F F): this production of the context `F` has 2 holes",
            "(e e): this production of the context `F` has no hole",
            "a: the grammar has a cycle: a -> b -> a",
            "c: no term matches `c`",
            "x: `x` is a sequence, and `e` does not repeat with it",
            "e: `e` is bound under one ellipsis, but used under none",
            "...: this `...` has no sequence to step through",
            "e_1: `e_1` is not bound",
            "add(n): a pattern cannot call `add`",
            "abs: `abs` takes 1 argument, but is given 2",
            "[c]: the rule [c] is defined twice",
            "e: `e` is used as a context, but has no hole",
        ]
    );
}

#[test]
fn nesting_is_limited() {
    let lists = |depth| format!("function f(e) -> e {{ f({0}e{1}) = {0}e{1} }}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(loaded(&lists(999)).functions.len(), 1);
    let chain = |link: &str| format!("{GRAMMAR} function f(e) -> e {{ f(e) = e where e = {link} }}");
    let quotes = chain(&format!("{}e", "'".repeat(50_000)));
    for text in [
        lists(50_000),
        quotes,
        chain(&format!("e{}", "[e]".repeat(50_000))),
        chain(&format!("e{}", " ...".repeat(50_000))),
    ] {
        assert!(errors(try_text(&text).unwrap_err())[0].ends_with("nested more than 1000 deep"));
    }
}

#[test]
fn thousands_of_rules_load() {
    let mut rules = String::new();
    (0..2000).for_each(|index| writeln!(rules, "[r{index}] ({index} e) ~> e").unwrap());
    assert_eq!(loaded(&format!("reduction r from e to v {{ {rules} }}")).reductions[0].rules.len(), 2000);
}

#[test]
fn a_query_sees_the_files_names() {
    let mut model = loaded("function f(e) -> e { f(e) = e }");
    let clause = query(&mut model, "--find", "E[(n e)] where less(n, 2), v = f(e)").unwrap();
    assert_eq!((clause.inputs.len(), clause.conditions.len(), clause.variables.len()), (1, 2, 4));
    assert_eq!(
        errors(query(&mut model, "--find", "e where g(e)").unwrap_err()),
        ["g: there is no function or judgment `g`"]
    );
    assert_eq!(errors(query(&mut model, "--find", "").unwrap_err()), [": expected a term after this"]);
}

#[test]
fn assertions_and_properties_are_checked() {
    let definitions = "function f(e) -> e { f(e) = e }  judgment j(in e, out n) { --- [n] j(n, n) }
                       reduction r from e to v in E { [drop] (v e) ~> e }";
    let model = loaded(&format!(
        r#"{definitions}
           property "p" {{ for (e ...) where j(e, n) ...  require 0 = add(n ...) or not j(0, 1), () = successors(0, r)
                           attempts 5 }}
           test "t" {{ (1 2) stuck "no"  not (1 2) fires [drop]  [1 2] diverges ; comment
                       f(x) = _  j(1, 2) fails  1 matches n where n != 0  1 satisfies "p" }}"#
    ));
    let assertions = &model.tests[0].assertions;
    let negated: Vec<bool> = assertions.iter().map(|assertion| assertion.negated).collect();
    assert_eq!(negated, [false, true, false, false, true, false, false]);
    assert_eq!(model.sources.text(assertions[2].span), "[1 2] diverges");
    assert_eq!((model.properties[0].requirements[0].alternatives.len(), model.properties[0].attempts), (2, Some(5)));

    let wrong = r#"property "p" { for e  require e_1 = outcome(e, s) or j(e_1, n)  size 0 }
                   test "t" { 1 fires [drip]  j(1, 1) = 1  1 holds  1 satisfies "q" }"#;
    let expected = [
        "s: there is no reduction `s`",
        "e_1: `e_1` is not bound",
        "0: this should be a count",
        "[drip]: no step is named [drip]",
        "j(1, 1) = 1: this assertion does not suit what is called",
        "1 holds: this assertion is about a call, with no space before its `(`",
        "\"q\": there is no property `q`",
    ];
    assert_eq!(errors(try_text(&format!("{GRAMMAR} {definitions} {wrong}")).unwrap_err()), expected);
}

#[test]
fn laws_are_inherited_replaced_and_removed() {
    let base = format!("{GRAMMAR} laws {{ [one] (e) = e  [two] (e e) = e }} laws {{ [three] n = 0 where n != 1 }}");
    let files = [("new.rules", "extends \"base\" laws { remove [one]  [two] (e e e) = e }"), ("base.rules", &base)];
    let model = load_files(&files).unwrap();
    let texts: Vec<&str> = model.laws.iter().map(|law| model.sources.text(law.clause.span)).collect();
    assert_eq!(texts, ["(e e e) = e", "n = 0 where n != 1"]);
}

#[test]
fn an_unknown_graph_property_is_refused() {
    let error = try_text("test \"t\" { 1 is confluent, finite }").unwrap_err();
    assert_eq!(errors(error), ["finite: `finite` is not a property of a graph"]);
}
