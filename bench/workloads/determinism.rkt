#lang racket/base
;; The Redex twin of determinism.rules.
(require redex/reduction-semantics "attempts.rkt" "lambda.rkt")

(module+ main
  (report-attempts
   (lambda (attempts note!)
     (redex-check L e (< (length (apply-reduction-relation eval-step (note! (term e)))) 2)
                  #:attempts attempts
                  #:print? #f))))
