#lang racket
;; In Redex a metafunction of the base language does not take the new terms.
(require redex/reduction-semantics)

(define-language L (t ::= leaf (node t t)))
(define-metafunction L size : t -> natural [(size t) 1])
(define-extended-language M L (t ::= .... (wrap t)))
(define measure (reduction-relation M (--> t (size t))))
(test--> measure (term (wrap leaf)) 1)
