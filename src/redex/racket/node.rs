//! Expanded code, which the interpreter walks.

use std::cell::RefCell;
use std::rc::Rc;

use super::looping::Loop;
use super::matching::MatchClause;
use super::syntax::Syntax;
use super::value::{Cells, Text, Value};
use crate::source::{Diagnostic, Span};

pub enum Node {
    Constant(Value),
    Get(Place),
    /// Stores as many values as there are places.
    Set(Vec<Place>, Box<Node>),
    /// The test and the two branches.
    If(Box<[Node; 3]>),
    Or(Box<[Node; 2]>),
    /// Runs the first for their effects.
    Sequence(Vec<Node>, Box<Node>),
    Lambda(Rc<Lambda>),
    /// Runs the block in a frame that starts with the values of the nodes, each of which gives so many.
    Let(Vec<(usize, Node)>, Box<Block>),
    Call(Box<Call>),
    Match(Box<Node>, Vec<MatchClause>, Option<Span>),
    Loop(Box<Loop>),
    Unsupported(Diagnostic),
}

impl Node {
    pub fn call(callee: Node, arguments: Vec<Node>, site: Option<Span>) -> Node {
        Node::Call(Box::new(Call { callee, arguments, keywords: Vec::new(), site }))
    }

    pub fn sequence(mut nodes: Vec<Node>) -> Node {
        let last = nodes.pop().unwrap_or(Node::Constant(Value::Void));
        if nodes.is_empty() { last } else { Node::Sequence(nodes, Box::new(last)) }
    }
}

#[derive(Clone)]
pub enum Place {
    /// A slot of the frame that is `up` frames out from the current one.
    Local {
        up: usize,
        slot: usize,
        name: Text,
    },
    Global(Rc<Global>),
}

/// Code that runs in a new frame.
pub struct Block {
    pub frame_size: usize,
    pub body: Node,
}

pub struct Call {
    pub callee: Node,
    pub arguments: Vec<Node>,
    /// The keyword of each argument that has one, with its index.
    pub keywords: Vec<(usize, Text)>,
    /// `None` in the library, so that an error there points at the user's call.
    pub site: Option<Span>,
}

/// The frame holds the closure itself if `sees_itself`, then the parameters in order, then the rest list.
pub struct Lambda {
    pub name: Option<Text>,
    pub sees_itself: bool,
    pub parameters: Vec<Formal>,
    /// No parameter has a keyword or a default.
    pub is_plain: bool,
    pub has_rest: bool,
    pub block: Block,
    /// The next case of a `case-lambda`.
    pub otherwise: Option<Rc<Lambda>>,
}

pub struct Formal {
    pub keyword: Option<Text>,
    pub default: Option<Node>,
}

impl Lambda {
    pub fn accepts(&self, count: usize) -> bool {
        let positional = || self.parameters.iter().filter(|formal| formal.keyword.is_none());
        count >= positional().filter(|formal| formal.default.is_none()).count()
            && (self.has_rest || count <= positional().count())
    }

    pub fn cases(self: &Rc<Lambda>) -> impl Iterator<Item = &Rc<Lambda>> {
        std::iter::successors(Some(self), |case| case.otherwise.as_ref())
    }
}

/// A module's variable.
pub struct Global {
    pub name: Text,
    pub value: RefCell<Value>,
    pub delayed: RefCell<Delayed>,
}

/// Why a variable has no value yet. The library is expanded and run only as far as a program uses it.
#[derive(Default)]
pub enum Delayed {
    #[default]
    No,
    Unexpanded(Syntax),
    Unevaluated(Node),
    /// Its definition used something that is not supported.
    Unsupported(Diagnostic),
}

pub struct Frame {
    pub slots: Cells,
    pub outer: Environment,
}

pub type Environment = Option<Rc<Frame>>;

impl Frame {
    pub fn enter(mut slots: Vec<Value>, size: usize, outer: &Environment) -> Environment {
        slots.resize(size, Value::Unset);
        Some(Rc::new(Frame { slots: Cells::new(slots), outer: outer.clone() }))
    }

    pub fn slots_at(environment: &Environment, up: usize) -> &Cells {
        let mut frames = std::iter::successors(environment.as_ref(), |frame| frame.outer.as_ref());
        &frames.nth(up).expect("the expander counts frames").slots
    }
}
