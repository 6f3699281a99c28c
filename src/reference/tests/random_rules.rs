//! Random rule files over a fixed set of constructors.

use crate::generate::Rng;

const VALUES: [&str; 6] = ["(λ x e)", "(g v v)", "(h v ...)", "(k v)", "(cont E)", "(g n e)"];
/// `S` is a sibling's sort, and `C` a context.
const FRAMES: [&str; 13] = [
    "(f C)",
    "(k C)",
    "(g C S)",
    "(g S C)",
    "(g C S)",
    "(h S ... C S ...)",
    "(h C S ...)",
    "(h S ... S C)",
    "(λ x C)",
    "(f (g C S))",
    "(g (k S) C)",
    "(g (f C) (h S ...))",
    "C[(k C)]",
];

/// A metavariable, and whether it is a sequence.
type Bound = (String, bool);

struct Writer {
    rng: Rng,
    bound: Vec<Bound>,
}

pub fn rule_file(rng: Rng) -> String {
    let mut writer = Writer { rng, bound: Vec::new() };
    let values =
        VALUES.iter().filter(|_| writer.rng.percent(45)).map(|value| format!(" | {value}")).collect::<String>();
    let (outer, inner) = (writer.context("E"), writer.context("F"));
    let store = writer.rng.percent(40).then(|| writer.one_of(&["e", "v", "n"]));
    let header = match store {
        Some(sort) => format!("from (top e e) to (top e v) in (top {sort} E)"),
        None => "from e to v in E".to_owned(),
    };
    let rules: String = (0..2 + writer.rng.below(4)).map(|index| writer.rule(index, store.is_some())).collect();
    format!(
        "syntax {{
           e ::= n | x | (f e) | (k e) | (g e e) | (h e ...) | (λ x e) | (cont E)
           v ::= n{values}
           n ::= 0 | 1
           x ::= variable
           E ::= {outer}
           F ::= {inner}
           P ::= (top e e)
         }}
         binding {{ (λ x e) binds x in e }}
         reduction step {header} {{\n{rules}}}"
    )
}

impl Writer {
    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.below(choices.len())]
    }

    fn context(&mut self, name: &'static str) -> String {
        let mut text = if name == "E" && self.rng.percent(20) { "F" } else { "hole" }.to_owned();
        for _ in 0..1 + self.rng.below(5) {
            text.push_str(" | ");
            for character in self.one_of(&FRAMES).chars() {
                match character {
                    'S' => text.push_str(self.one_of(&["e", "e", "v", "v", "n"])),
                    'C' => text.push_str(self.one_of(&[name, name, name, "E", "F", "hole"])),
                    other => text.push(other),
                }
            }
        }
        text.replace("hole[", "F[")
    }

    fn rule(&mut self, index: usize, has_store: bool) -> String {
        self.bound.clear();
        let redex = self.compound(1);
        let (left, arrow, right) = if self.rng.percent(50) {
            (redex, "~>", self.template(2))
        } else {
            let context = self.one_of(&["E", "E", "F"]);
            let store = has_store.then(|| self.pattern(1));
            let kept = format!("{context}[{}]", self.template(2));
            self.bound.push((context.to_owned(), false));
            let right = if self.rng.percent(60) { kept } else { self.template(2) };
            match store {
                Some(store) => {
                    let new =
                        if self.rng.percent(40) && !store.contains('_') { store.clone() } else { self.template(1) };
                    (format!("(top {store} {context}[{redex}])"), "-->", format!("(top {new} {right})"))
                }
                None => (format!("{context}[{redex}]"), "-->", right),
            }
        };
        let mut condition = String::new();
        if self.rng.percent(25) {
            let template = self.template(0);
            condition = format!(" where {} {} {template}", self.pattern(1), self.one_of(&["=", "!="]));
        }
        format!("[r{index}] {left} {arrow} {right}{condition}\n")
    }

    fn metavariable(&mut self, sort: &str, is_sequence: bool) -> String {
        let known = self.bound.iter().find(|(name, many)| name.starts_with(sort) && *many == is_sequence);
        if let Some((name, _)) = known.filter(|_| self.rng.percent(15)) {
            return name.clone();
        }
        let name = format!("{sort}{}", "'".repeat(self.bound.len() + 1));
        self.bound.push((name.clone(), is_sequence));
        name
    }

    fn pattern(&mut self, depth: usize) -> String {
        match self.rng.below(if depth == 0 { 6 } else { 10 }) {
            0 => self.one_of(&["0", "1", "_"]).to_owned(),
            1..=5 => {
                let sort = self.one_of(&["e", "e", "v", "v", "n", "x"]);
                self.metavariable(sort, false)
            }
            6 => format!("{}[{}]", self.metavariable("F", false), self.compound(0)),
            _ => self.compound(depth - 1),
        }
    }

    fn compound(&mut self, depth: usize) -> String {
        match self.rng.below(8) {
            0 | 1 => format!("({} {})", self.one_of(&["f", "k"]), self.pattern(depth)),
            2..=4 => format!("(g {} {})", self.pattern(depth), self.pattern(depth)),
            5 => match self.rng.below(2) {
                0 => format!("(λ {} {})", self.metavariable("x", false), self.pattern(depth)),
                _ => format!("(cont {})", self.metavariable("E", false)),
            },
            _ => {
                let item = |_| match self.one_of(&["", "", "e", "v"]) {
                    "" => self.pattern(depth),
                    sort => format!("{} ...", self.metavariable(sort, true)),
                };
                format!("(h {})", (0..3).map(item).collect::<Vec<_>>().join(" "))
            }
        }
    }

    fn template(&mut self, depth: usize) -> String {
        let Some((name, is_sequence)) = self.rng.pick(&self.bound).cloned().filter(|_| self.rng.percent(85)) else {
            return self.one_of(&["0", "1"]).to_owned();
        };
        let is_context = name.starts_with(['E', 'F']);
        match self.rng.below(if depth == 0 { 1 } else { 5 }) {
            _ if is_sequence => format!("(h {name} ...)"),
            0 if is_context => format!("(cont {name})"),
            0 => name,
            _ if is_context => format!("{name}[{}]", self.template(depth - 1)),
            1 if name.starts_with('x') => format!("(f {})[{name} := {}]", self.template(0), self.template(0)),
            1 | 2 => format!("({} {})", self.one_of(&["f", "k"]), self.template(depth - 1)),
            _ => format!("(g {} {})", self.template(depth - 1), self.template(depth - 1)),
        }
    }
}
