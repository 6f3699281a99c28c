//! The engine's messages in the words by which models' tests recognise them in Redex.

/// What the engine says of a call, and what Redex says before and after it.
const OF_CALLS: &[(&str, &str, &str)] = &[
    (") fits no clause", "no clauses matched for ", ""),
    (") is outside the signature", "", " is not in my domain"),
    (") gives ", "codomain test failed for ", ", which gives "),
    (") matches in several ways", "", " matches in several ways"),
];

const OF_JUDGMENTS: &[(&str, &str)] = &[
    ("the inputs", "judgment input values do not match its contract"),
    ("the output", "judgment values do not match its contract"),
];

pub fn in_redex_words(message: &str) -> String {
    if let Some((_, words)) = OF_JUDGMENTS.iter().find(|(ours, _)| message.starts_with(ours)) {
        return format!("{words}: {message}");
    }
    let reworded = OF_CALLS.iter().find_map(|(ours, before, after)| {
        let (call, rest) = message.split_once(ours)?;
        let (name, arguments) = call.split_once('(')?;
        Some(format!("{name}: {before}({name} {}){after}{rest}", arguments.replace(", ", " ")))
    });
    reworded.unwrap_or_else(|| message.to_owned())
}
