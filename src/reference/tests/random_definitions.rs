//! Random functions and judgments. They recur on parts of their first input, and many have one answer at most.

use crate::generate::Rng;

/// Left sides, each with the parts that it binds.
const SHAPES: [(&str, &[&str]); 8] = [
    ("n", &[]),
    ("x", &[]),
    ("(f e_1)", &["e_1"]),
    ("(k e_1)", &["e_1"]),
    ("(g e_1 e_2)", &["e_1", "e_2"]),
    ("(h e_1 e_2 e_rest ...)", &["e_1", "e_2"]),
    ("(g e_1 (f e_2))", &["e_1", "e_2"]),
    ("(h e_before ... e_1 e_after ...)", &["e_1"]),
];
const ORDINARY_SHAPES: usize = 6;

/// Pairs of conditions on `T`, most of which exclude each other.
const GUARDS: [[&str; 2]; 7] = [
    ["0 = T", "0 != T"],
    ["0 = T", "1 = T"],
    ["n_0 = T", "(f _) = T"],
    ["v_0 = T", "v_0 != T"],
    ["e_0 = T", "e_0 != T"],
    ["n_0 = T", "v_0 = T"],
    ["holds(T, e_0)", "not holds(T, 0)"],
];

struct Writer {
    rng: Rng,
    parts: &'static [&'static str],
    bound: Vec<String>,
}

pub fn rule_file(rng: Rng) -> String {
    let mut writer = Writer { rng, parts: &[], bound: Vec::new() };
    let [one, other] = ["one", "other"].map(|name| {
        writer.clauses(|_, left, conditions, outputs| {
            let conditions =
                if conditions.is_empty() { String::new() } else { format!("where {}", conditions.join(", ")) };
            format!("{name}({left}, e_0) = {} {conditions}\n", outputs[0])
        })
    });
    let [holds, gives, both] = [("holds", 0), ("gives", 1), ("both", 2)].map(|(name, width)| {
        writer.clauses(|index, left, premises, outputs| {
            let outputs: String = outputs[..width].iter().map(|output| format!(", {output}")).collect();
            format!("{}\n--- [r{index}]\n{name}({left}, e_0{outputs})\n", premises.join("\n"))
        })
    });
    format!(
        "syntax {{
           e ::= n | x | (f e) | (k e) | (g e e) | (h e ...)
           v ::= n | (f v)
           n ::= 0 | 1
           x ::= a | b
         }}
         function one(e, e) -> e {{ {one} }}
         function other(e, {}) -> e {{ {other} }}
         judgment holds(in e, in e) {{ {holds} }}
         judgment gives(in e, in e, out e) {{ {gives} }}
         judgment both(in e, in e, out e, out e) {{ {both} }}
         reduction step from (top e e) to (top v v) {{
           [one]   (top e e_0) --> (top one(e, e_0) e)
           [other] (top e e_0) --> (top other(e, e_0) 0)
           [holds] (top e e_0) --> (top e_0 e)     where holds(e, e_0)
           [gives] (top e e_0) --> (top e_1 e)     where gives(e, e_0, e_1)
           [both]  (top e e_0) --> (top e_1 e_2)   where both(e, e_0, e_1, e_2)
         }}",
        if writer.rng.percent(30) { "v" } else { "e" }
    )
}

impl Writer {
    fn clauses(&mut self, write: impl Fn(usize, &str, &[String], [String; 2]) -> String) -> String {
        let mut clauses = Vec::new();
        for (index, (left, parts)) in SHAPES.into_iter().enumerate() {
            if !self.rng.percent(if index < ORDINARY_SHAPES { 90 } else { 10 }) {
                continue;
            }
            (self.parts, self.bound) = (parts, parts.iter().chain(&["e_0"]).map(|&name| name.to_owned()).collect());
            let (shared, bound) = (self.premises(), self.bound.len());
            let guards = GUARDS[self.rng.below(GUARDS.len() - usize::from(parts.is_empty()))];
            let subject = if guards[0].starts_with("holds") { parts[0] } else { &self.bound[bound - 1] };
            let guards = guards.map(|guard| Some(guard.replace('T', subject)));
            for guard in if self.rng.percent(40) { &guards[..] } else { &[None] } {
                self.bound.truncate(bound);
                let conditions = [&shared[..], guard.as_slice(), &self.premises()].concat();
                clauses.push(write(clauses.len(), left, &conditions, [self.template(2), self.template(1)]));
            }
        }
        clauses.concat()
    }

    fn premises(&mut self) -> Vec<String> {
        let Some(part) = self.rng.pick(self.parts).filter(|_| self.rng.percent(45)) else { return Vec::new() };
        let (input, [first, second]) = (self.template(1), [3, 4].map(|step| format!("e_{}", self.bound.len() + step)));
        let (premise, outputs) = match self.rng.below(6) {
            0 => (format!("holds({part}, {input})"), Vec::new()),
            1 => (format!("{first} = one({part}, {input})"), vec![first]),
            2 => (format!("both({part}, {input}, {first}, {second})"), vec![first, second]),
            _ => (format!("gives({part}, {input}, {first})"), vec![first]),
        };
        self.bound.extend(outputs);
        vec![premise]
    }

    fn template(&mut self, depth: usize) -> String {
        match (self.rng.below(if depth == 0 { 3 } else { 7 }), self.rng.pick(self.parts)) {
            (0, _) => self.rng.below(2).to_string(),
            (3, _) => format!("(f {})", self.template(depth - 1)),
            (4, _) => format!("(g {} {})", self.template(depth - 1), self.template(0)),
            (kind @ 5.., Some(part)) => format!("{}({part}, {})", ["one", "other"][kind - 5], self.template(depth - 1)),
            _ => self.bound[self.rng.below(self.bound.len())].clone(),
        }
    }
}
