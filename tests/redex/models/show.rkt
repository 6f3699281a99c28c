#lang racket
;; What the models here share. Each prints values, and its .out file holds what Racket prints.
(require redex/reduction-semantics)
(provide raises matches as-set)

(define (as-set items) (sort (remove-duplicates items) string<? #:key ~s))

(define-syntax-rule (raises expression)
  (with-handlers ([exn:fail:contract? (const 'contract-error)] [exn:fail? (const 'error)])
    (list 'gave expression)))

(define (bindings found)
  (sort (for/list ([each (match-bindings found)]) (list (bind-name each) (bind-exp each))) symbol<? #:key car))
(define-syntax-rule (matches language pattern subject)
  (writeln (as-set (map bindings (or (redex-match language pattern (term subject)) null)))))
