#lang racket/base
;; The Redex twin of determinism.rules. Prints the CPU seconds that the attempts took, and the nodes in all their terms.
(require redex/reduction-semantics "lambda.rkt")

(define (nodes term)
  (if (list? term) (add1 (apply + (map nodes term))) 1))

(module+ main
  (define attempts (read))
  (define total 0)
  (random-seed 1)
  (define start (current-process-milliseconds))
  (define result
    (redex-check L e
                 (begin (set! total (+ total (nodes (term e))))
                        (< (length (apply-reduction-relation eval-step (term e))) 2))
                 #:attempts attempts
                 #:print? #f))
  (unless (eq? result #t) (error "the property does not hold" result))
  (printf "~a ~a\n" (/ (- (current-process-milliseconds) start) 1000.0) total))
