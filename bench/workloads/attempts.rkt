#lang racket/base
;; Reads a number of attempts. Prints the seconds of processor time that they took, and the nodes in all their terms.
(provide report-attempts)

(define (nodes term)
  (if (list? term) (add1 (apply + (map nodes term))) 1))

(define (report-attempts check)
  (define attempts (read))
  (define total 0)
  (random-seed 1)
  (define start (current-process-milliseconds))
  (define result (check attempts (lambda (term) (set! total (+ total (nodes term))) term)))
  (unless (eq? result #t) (error "the property does not hold" result))
  (printf "~a ~a\n" (/ (- (current-process-milliseconds) start) 1000.0) total))
