//! Lowers templates.

use super::{Lowering, Place};
use crate::compile::code::{Op, Operand, Piece, Product, Slice};
use crate::compile::constants::Constant;
use crate::model::{Builtin, Callee, Template, TemplateItem, TemplateKind, VariableId};
use crate::stack::deeper;
use crate::term::Term;

/// The variables of a map's `k -> v ...` or a set's `x ...`; none if the item is anything else.
pub(super) fn repeated_variables(item: &TemplateItem, is_map: bool) -> Vec<VariableId> {
    let as_variable = |part: &Template| if let TemplateKind::Variable(id) = part.kind { Some(id) } else { None };
    let parts = match &item.template.kind {
        TemplateKind::List(pair) if is_map && pair.iter().all(|side| side.ellipses == 0) => item.template.parts(),
        _ => vec![&item.template],
    };
    parts.into_iter().map(as_variable).collect::<Option<_>>().filter(|_| item.ellipses == 1).unwrap_or_default()
}

fn single_operands(pieces: &[Piece]) -> Option<Vec<Operand>> {
    pieces.iter().map(|piece| if let Piece::One(operand) = *piece { Some(operand) } else { None }).collect()
}

impl Lowering<'_, '_> {
    pub(super) fn template(&mut self, template: &Template) -> Operand {
        deeper(|| match &template.kind {
            TemplateKind::Atom(atom) => self.constants.add(Constant::Atom(atom.clone())),
            TemplateKind::Hole => self.fixed(Term::HOLE),
            TemplateKind::Variable(variable) => self.variable(*variable),
            TemplateKind::Splice(list) => self.template(list),
            TemplateKind::List(items) => self.list_template(items),
            TemplateKind::Map(items) => self.collection_template(items, true),
            TemplateKind::Set(items) => self.collection_template(items, false),
            TemplateKind::Plug(context, filling) => self.plug(context, filling),
            TemplateKind::Call(Callee::Function(function), arguments) => {
                let arguments = arguments.iter().map(|argument| self.template(&argument.template)).collect();
                let result = self.emit(|to| Op::Call { to, function: *function, arguments });
                self.note_sort(result, &self.table.model.functions[function.index()].result);
                result
            }
            TemplateKind::Call(Callee::Builtin(builtin), arguments) => {
                let pieces = self.pieces(arguments);
                match single_operands(&pieces) {
                    Some(operands) => self.builtin(*builtin, &operands),
                    None => self.gather(Product::Builtin(*builtin), pieces),
                }
            }
            TemplateKind::Host(host, arguments) => {
                let pieces = self.pieces(arguments);
                self.gather(Product::Host(*host), pieces)
            }
            TemplateKind::Substitute(body, replacements) => {
                let body = self.template(body);
                let replacements =
                    replacements.iter().map(|each| (self.piece(&each.names), self.piece(&each.values))).collect();
                self.emit(|to| Op::Substitute { to, body, replacements })
            }
        })
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Operand]) -> Operand {
        match (builtin, arguments) {
            (Builtin::Number(operation), &[left, right]) => {
                self.emit(|to| Op::Arithmetic { to, operation, left, right })
            }
            _ => self.gather(Product::Builtin(builtin), arguments.iter().copied().map(Piece::One).collect::<Vec<_>>()),
        }
    }

    fn pieces(&mut self, items: &[TemplateItem]) -> Vec<Piece> {
        items.iter().map(|item| self.piece(item)).collect()
    }

    fn piece(&mut self, item: &TemplateItem) -> Piece {
        self.piece_under(&item.template, item.ellipses)
    }

    fn piece_under(&mut self, template: &Template, ellipses: usize) -> Piece {
        match (&template.kind, ellipses) {
            (TemplateKind::Splice(list), 0) => {
                let (list, anything) = (self.template(list), self.table.any());
                let sort = self.table.list(vec![crate::term::SortItem { sort: anything, repeats: true }]);
                self.test(list, sort);
                return Piece::Many(Slice::whole(list));
            }
            (_, 0) => return Piece::One(self.template(template)),
            (TemplateKind::Variable(variable), 1) => {
                if let Place::Sequence(slice, _) = self.stepped(*variable, 1) {
                    return Piece::Many(slice);
                }
            }
            _ => {}
        }
        let mut is_nested = false;
        let results = self.repeat(|this| match this.piece_under(template, ellipses - 1) {
            Piece::One(operand) => Some(operand),
            Piece::Many(slice) => {
                is_nested = true;
                Some(this.operand(Place::Sequence(slice, 1)))
            }
        });
        Piece::Many(if is_nested {
            Slice::whole(self.gather(Product::Flattened, [Piece::Many(results)]))
        } else {
            results
        })
    }

    fn list_template(&mut self, items: &[TemplateItem]) -> Operand {
        let pieces = self.pieces(items);
        let operands = single_operands(&pieces);
        if let Some(constants) = operands.clone().filter(|operands| operands.iter().all(|each| each.is_constant())) {
            return self.constants.add(Constant::List(constants));
        }
        if let Some(&known) = self.lists.get(&pieces) {
            return known;
        }
        let list = match operands {
            Some(items) => self.emit(|to| Op::List { to, items: items.into() }),
            None => self.gather(Product::List, pieces.clone()),
        };
        self.lists.insert(pieces, list);
        list
    }

    /// What is put back of a matched map or set is joined to the other items whole, and never taken apart.
    fn collection_template(&mut self, items: &[TemplateItem], is_map: bool) -> Operand {
        let product = if is_map { Product::Map } else { Product::Set };
        let (mut joined, mut pieces) = (Vec::new(), Vec::new());
        for item in items {
            match repeated_variables(item, is_map).first().and_then(|variable| self.places[variable.index()]) {
                Some(Place::Rest(rest)) => joined.extend([self.gather(product, std::mem::take(&mut pieces)), rest]),
                _ => pieces.push(self.piece(item)),
            }
        }
        let last = self.gather(product, pieces);
        if joined.is_empty() { last } else { self.builtin(Builtin::Union, &[joined, vec![last]].concat()) }
    }

    fn plug(&mut self, context: &Template, filling: &Template) -> Operand {
        let filling = self.template(filling);
        let model = self.table.model;
        let sort = match context.kind {
            TemplateKind::Variable(variable) => {
                if let Some(Place::Spine(spine)) = self.places[variable.index()] {
                    return self.emit(|to| Op::PlugSpine { to, spine, filling });
                }
                Some(&self.clause.variables[variable.index()].sort)
            }
            TemplateKind::Call(Callee::Function(function), _) => Some(&model.functions[function.index()].result),
            _ => None,
        };
        let hole = self.table.hole();
        let holes = sort.filter(|sort| model.is_context(sort)).map(|sort| self.table.search_for(sort, hole));
        let context = self.template(context);
        self.emit(|to| Op::Plug { to, context, filling, holes })
    }
}
