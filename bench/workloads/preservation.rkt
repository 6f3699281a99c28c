#lang racket/base
;; The Redex twin of preservation.rules.
(require redex/reduction-semantics "attempts.rkt")

(define-language L
  (e ::= v x (e e) (+ e e) (if0 e e e))
  (v ::= n (λ x τ e))
  (n ::= integer)
  (x ::= variable-not-otherwise-mentioned)
  (τ ::= int (-> τ τ))
  (Γ ::= () (x τ Γ))
  (E ::= hole (E e) (v E) (+ E e) (+ v E) (if0 E e e))
  #:binding-forms (λ x τ e #:refers-to x))

(define eval-step
  (reduction-relation
   L
   (==> ((λ x τ e) v) (substitute e x v) beta)
   (==> (+ n_1 n_2) ,(+ (term n_1) (term n_2)) add)
   (==> (if0 0 e_1 e_2) e_1 zero)
   (==> (if0 n e_1 e_2) e_2 (side-condition (not (zero? (term n)))) nonzero)
   with [(--> (in-hole E a) (in-hole E b)) (==> a b)]))

(define-metafunction L
  [(lookup (x τ Γ) x) τ]
  [(lookup (x_other τ Γ) x) (lookup Γ x)]
  [(lookup () x) #f])

(define-judgment-form L
  #:mode (types I I O)
  [(types Γ n int)]
  [(types Γ x τ) (where τ (lookup Γ x))]
  [(types Γ (λ x τ e) (-> τ τ_result)) (types (x τ Γ) e τ_result)]
  [(types Γ (e_1 e_2) τ_result) (types Γ e_1 (-> τ τ_result)) (types Γ e_2 τ)]
  [(types Γ (+ e_1 e_2) int) (types Γ e_1 int) (types Γ e_2 int)]
  [(types Γ (if0 e e_1 e_2) τ) (types Γ e int) (types Γ e_1 τ) (types Γ e_2 τ)])

(module+ main
  (report-attempts
   (lambda (attempts note!)
     (redex-check L #:satisfying (types () e τ)
                  (for/and ([next (apply-reduction-relation eval-step (note! (term e)))])
                    (equal? (judgment-holds (types () ,next τ_next) τ_next) (list (term τ))))
                  #:attempts attempts
                  #:attempt-size (lambda (attempt) 1)
                  #:print? #f))))
