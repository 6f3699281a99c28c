//! Each bundled notation reads what it prints, and prints no bracket that it could do without.

use crate::compile::Compiled;
use crate::dsl::{BUNDLED, Origin, load};
use crate::generate::{Grammar, Random, Rng};
use crate::notation::{PrintOptions, SEXPR, Syntax};
use crate::source::Span;

/// The text without one pair of its round brackets, for each pair.
fn without_a_pair(text: &str) -> Vec<String> {
    let (mut open, mut texts) = (Vec::new(), Vec::new());
    for (at, bracket) in text.match_indices(['(', ')']) {
        match bracket {
            "(" => open.push(at),
            _ => texts.extend(
                open.pop().map(|start| format!("{} {} {}", &text[..start], &text[start + 1..at], &text[at + 1..])),
            ),
        }
    }
    texts
}

#[test]
fn printing_reads_back_with_the_fewest_brackets() {
    for (name, _) in BUNDLED {
        let rules = Compiled::new(load(Origin::Bundled((*name).to_owned())).unwrap());
        let (model, mut store) = (&rules.model, rules.store.clone());
        let programs = model.program.shape.as_ref().unwrap_or(&model.reductions[0].from);
        let grammar = Grammar::new(model);
        for notation in
            model.notations.iter().map(|each| each.name.as_str()).filter(|&each| each != SEXPR).chain([SEXPR])
        {
            let (syntax, mut tested) = (Syntax::new(model, Some(notation)).unwrap(), 0);
            for seed in 0..300 {
                let term = Random::new(&grammar, &mut store, Rng::new(seed, 0)).term(programs, 1 + seed as usize % 25);
                let Some(term) = term else { continue };
                let options =
                    PrintOptions { width: (seed % 2 == 0).then_some(20), program: true, ..PrintOptions::default() };
                let text = syntax.text(&store, term, &options);
                // Such a form arises only as a program runs, and has no spelling.
                if notation != SEXPR && text.contains("#%") {
                    continue;
                }
                let mut read = |text: &str| syntax.read(&mut store, text, Span::default()).map(|parsed| parsed.term);
                assert_eq!(read(&text), Ok(term), "{name} in {notation}: {text}");
                for shorter in (notation != SEXPR).then(|| without_a_pair(&text)).into_iter().flatten() {
                    assert_ne!(read(&shorter), Ok(term), "{name} in {notation}: {text} could be {shorter}");
                }
                tested += 1;
            }
            assert!(tested > 100, "{name} in {notation}");
        }
    }
}
