//! What a test or a script can expect of a whole reduction graph.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphProperty {
    Deterministic,
    Confluent,
    Terminating,
    NoStuck,
}

impl GraphProperty {
    pub const ALL: [GraphProperty; 4] =
        [GraphProperty::Deterministic, GraphProperty::Confluent, GraphProperty::Terminating, GraphProperty::NoStuck];

    pub fn name(self) -> &'static str {
        match self {
            GraphProperty::Deterministic => "deterministic",
            GraphProperty::Confluent => "confluent",
            GraphProperty::Terminating => "terminating",
            GraphProperty::NoStuck => "no-stuck",
        }
    }

    /// The error says which names there are.
    pub fn named(name: &str) -> Result<GraphProperty, String> {
        let known = || format!("the properties are {}", GraphProperty::ALL.map(GraphProperty::name).join(", "));
        GraphProperty::ALL.into_iter().find(|property| property.name() == name).ok_or_else(known)
    }
}
