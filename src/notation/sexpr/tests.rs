use proptest::prelude::{any, proptest};

use crate::model::Model;
use crate::notation::{PathMark, PrintOptions, Syntax};
use crate::source::Span;
use crate::term::Store;

fn syntax(forms: bool) -> Syntax {
    let mut model = Model::default();
    model.program.forms = forms;
    Syntax::new(&model, None).unwrap()
}

fn reprint(text: &str, options: &PrintOptions) -> String {
    let (syntax, mut store) = (syntax(options.program), Store::plain());
    let term = syntax.read(&mut store, text, Span::default()).unwrap().term;
    syntax.text(&store, term, options)
}

#[test]
fn other_spellings_print_in_the_usual_one() {
    for (written, printed) in [
        ("[a (quote b) '() #true #false 010 2/4 hole]", "(a 'b '() #t #f 10 1/2 hole)"),
        ("(a ; b\n #| c #| d |# |# #;#;e (f) '#;g h)", "(a 'h)"),
        (r#""\x41\101\u03bb\e\uD83D\uDE00\0""#, r#""AAλ\e😀\u0000""#),
        (r"(|a b| a\ b |1| || |\x1b;| |a|b |a\b| #:k)", r"(|a b| |a b| |1| || |\x1b;| ab |a\x5c;b| #:k)"),
        ("({b ↦ 2, a -> #{2, 1}} {} #{} {-> -> ->})", "({a -> #{1, 2}, b -> 2} {} #{} {-> -> ->})"),
    ] {
        assert_eq!(reprint(written, &PrintOptions::default()), printed);
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (text, place, cause) in [
        ("(a (b)", "(", "never closed"),
        ("(a]", "]", "expected `)`"),
        ("a)", ")", "closes nothing"),
        ("a (b c)", "(b c)", "a second"),
        ("(')", "'", "expected a term"),
        ("; nothing", "", "there is none"),
        ("(f “a”)", "“", "U+201C"),
        ("(− 1)", "−", "U+2212"),
        ("a\x1b", "\x1b", "U+001B"),
        ("\"a\\q\"", "\\q", "no escape"),
        ("\"a\\", "\"", "never ends"),
        ("#| a", "#|", "never closed"),
        ("(1/0)", "1/0", "no such number"),
        ("#\\a", "#\\a", "not a boolean"),
        ("{a b}", "b", "expected `->`"),
        ("{a}", "}", "a value"),
    ] {
        let error = syntax(false).read(&mut Store::plain(), text, Span::default()).unwrap_err();
        assert_eq!(&text[error.span.unwrap().range()], place, "{text}");
        assert!(error.message.contains(cause), "{text}: {}", error.message);
    }
}

#[test]
fn paths_lead_to_spans() {
    let file = "<< (a #;b 'c) {d -> e} >>";
    let origin = Span { start: 2, end: 23, ..Span::default() };
    let parsed = syntax(true).read(&mut Store::plain(), &file[origin.range()], origin).unwrap();
    let found = [&[0, 1][..], &[0, 1, 1], &[0, 7], &[1, 0]].map(|path| &file[parsed.span_at(path).range()]);
    assert_eq!(found, ["'c", "c", "(a #;b 'c)", "{d -> e}"]);
}

#[test]
fn long_programs_are_indented() {
    let text = "(define (f x) (if (zero? x) (g 1 2 3) (+ x (f (- x 1))))) (f 2)";
    let options = PrintOptions { program: true, ..PrintOptions::default() };
    assert_eq!(reprint(text, &options), text);
    let lines = "(define (f x)\n  (if (zero? x)\n      (g 1 2 3)\n      (+ x (f (- x 1)))))\n(f 2)";
    assert_eq!(reprint(text, &PrintOptions { width: Some(25), ..options }), lines);
}

#[test]
fn marks_surround_one_occurrence_and_colours_take_no_room() {
    let braces = PathMark { path: &[2], open: "{", close: "}" };
    let colour = PathMark { path: &[], open: "\x1b[1m", close: "\x1b[0m" };
    for width in [None, Some(17)] {
        let options = PrintOptions { marks: &[braces, colour], width, ..PrintOptions::default() };
        assert_eq!(reprint("(f (g) (g) (g))", &options), "\x1b[1m(f (g) {(g)} (g))\x1b[0m");
    }
}

#[test]
fn a_hugely_shared_term_is_elided() {
    let mut store = Store::plain();
    let leaf = store.symbol("a");
    let term = (0..100).fold(leaf, |half, _| store.list(&[half, half]));
    for width in [None, Some(80)] {
        let text = syntax(false).text(&store, term, &PrintOptions { budget: 500, width, ..PrintOptions::default() });
        assert!(text.ends_with("…)") && text.len() < 50_000);
    }
}

#[test]
fn depth_is_no_obstacle() {
    let text = "(s ".repeat(200_000) + "z" + &")".repeat(200_000);
    assert!(reprint(&text, &PrintOptions::default()) == text);
    assert!(reprint(&text, &PrintOptions { width: Some(80), ..PrintOptions::default() }) == text);
    assert!(syntax(false).read(&mut Store::plain(), &"(".repeat(1_000_000), Span::default()).is_err());
}

proptest! {
    #[test]
    fn atoms_read_back(plain in any::<Vec<char>>(), signs in proptest::collection::vec(0..20usize, 0..4)) {
        let signs: String = signs.iter().filter_map(|&index| "#t1./+-i|\\;x“ ',e:\x1b{".chars().nth(index)).collect();
        let (syntax, mut store, plain) = (syntax(false), Store::plain(), String::from_iter(plain));
        let atoms = [store.symbol(&plain), store.string(&plain), store.symbol(&signs), store.string(&signs)];
        let term = store.list(&atoms);
        let text = syntax.text(&store, term, &PrintOptions::default());
        assert!(!text.contains(char::is_control));
        assert_eq!(syntax.read(&mut store, &text, Span::default()).unwrap().term, term);
    }
}
