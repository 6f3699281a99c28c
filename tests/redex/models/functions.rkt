#lang racket
(require redex/reduction-semantics "show.rkt")

(define-language L
  (n ::= natural)
  (t ::= leaf (node t t))
  (x ::= variable-not-otherwise-mentioned))

(define-metafunction L
  size : t -> n
  [(size leaf) 1]
  [(size (node t_1 t_2)) ,(+ (term (size t_1)) (term (size t_2)))])
(term (size (node leaf (node leaf leaf))))
(raises (term (size 1)))
(raises (term (size leaf leaf)))
(list (in-domain? (size leaf)) (in-domain? (size 3)))
(term (mf-apply size leaf))

(define-metafunction L
  sum : n ... -> n
  [(sum) 0]
  [(sum n n_more ...) ,(+ (term n) (term (sum n_more ...)))])
(term ((sum) (sum 1 2 ,@'(3 4))))
(define-metafunction L
  [(partial 0) zero]
  [(partial n) small (side-condition (< (term n) 5)) or medium (where #t ,(< (term n) 9)) (clause-name m) or large])
(term ((partial 0) (partial 3) (partial 7) (partial 20)))
(raises (term (partial a)))
(list (in-domain? (partial 1)) (in-domain? (partial a)))
(define-metafunction L [(pick (_ ... n _ ...)) n])
(raises (term (pick (1 1))))
(raises (term (pick (1 2))))
(define-metafunction L
  half : n_1 -> n_2 or #f
  #:pre ,(even? (term n_1))
  #:post #t
  [(half 8) eight]
  [(half 2) #f]
  [(half n) ,(/ (term n) 2)])
(raises (term (half 3)))
(raises (term (half 8)))
(define-metafunction L
  [(first-of any) n (where/error (n _ ...) any)])
(raises (term (first-of (1 2))))
(raises (term (first-of ())))
(define-metafunction L
  [(rebind n) same (where n 1)]
  [(rebind n) (n_2 ...) (where (n_2 ...) (n n)) (where/hidden _ 0) (side-condition/hidden #t)])
(term ((rebind 1) (rebind 2)))
(define-metafunction L [(zip (any_1 ...) (any_2 ...)) ((any_1 any_2) ...)] [(zip _ _) unequal])
(raises (term (zip (1 2) (a))))
(define-metafunction L [(divide n_1 n_2) ,(/ (term n_1) (term n_2))])
(raises (term (divide 1 0)))
(define-metafunction L
  [(fibonacci 0) 0]
  [(fibonacci 1) 1]
  [(fibonacci n) (sum (fibonacci ,(- (term n) 1)) (fibonacci ,(- (term n) 2)))])
(term (fibonacci 45))
(define (message-of work) (with-handlers ([exn:fail? exn-message]) (work)))
(regexp-match? #rx"^size: [(]size 1[)] is not in my domain" (message-of (thunk (term (size 1)))))
(regexp-match? #rx"^partial: no clauses matched for [(]partial a[)]" (message-of (thunk (term (partial a)))))
(regexp-match? #rx"^pick: .*different results" (message-of (thunk (term (pick (1 2))))))

(define-extended-language M L (t ::= .... (wrap t)))
(define-metafunction/extension size M size* : t -> n [(size* (wrap t)) (size* t)])
(term (size* (node (wrap leaf) (wrap (wrap leaf)))))
(raises (term (size (wrap leaf))))

(define-judgment-form L
  #:mode (part I O)
  #:contract (part t t)
  [--- self (part t t)]
  [(part t_1 t) --- "left" (part (node t_1 t_2) t)]
  [(part (node t_1 t_2) t) (part t_2 t)])
(judgment-holds (part (node leaf (node leaf leaf)) t) t)
(judgment-holds (part (node leaf leaf) (node t_1 t_2)) (t_1 (size t_2) ,(length (term (t_1)))))
(list (judgment-holds (part leaf leaf)) (judgment-holds (part leaf (node _ _))))
(raises (judgment-holds (part 1 t)))
(for-each writeln (build-derivations (part (node leaf leaf) leaf)))
(apply-reduction-relation part (term (node leaf leaf)))
(as-set (apply-reduction-relation/tag-with-names part (term (node leaf leaf))))
(list (judgment-form? part) (IO-judgment-form? part))
(define-judgment-form L
  #:mode (sizes I O)
  [(part t t_part) ... (where (n ...) ((size t_part) ...)) (side-condition ,(< (apply + (term (n ...))) 4))
   ------
   (sizes (t ...) (n ...))])
(judgment-holds (sizes ((node leaf leaf) (node leaf leaf)) any) any)
(define-judgment-form L
  #:mode (split O O I)
  #:contract (split n_1 n_2 n_3)
  #:inv ,(= (+ (term n_1) (term n_2)) (term n_3))
  [(split 0 n n)]
  [(split 1 1 3)])
(judgment-holds (split n_1 n_2 2) (n_1 n_2))
(raises (judgment-holds (split n_1 n_2 3)))
(define-judgment-form L #:mode (bushy I) [(bushy (node _ _))])
(term ((bushy leaf) (bushy (node leaf leaf))))
(define-extended-judgment-form M part #:mode (part* I O) [(part* t t_2) --- inside (part* (wrap t) t_2)])
(judgment-holds (part* (node (wrap leaf) leaf) t) t)
(define-overriding-judgment-form M part #:mode (right I O) [--- "left" (right (wrap t) t)])
(judgment-holds (right (node (node leaf leaf) (wrap leaf)) t) t)
(define-metafunction L [(parts t) ,(judgment-holds (part t t_1) t_1)])
(term (parts (node leaf leaf)))
(define-metafunction L [(left-leaf t) yes (judgment-holds (part t (node leaf _)))] [(left-leaf t) no])
(term ((left-leaf leaf) (left-leaf (node leaf leaf))))

(define-relation L
  below ⊆ t × t
  [(below leaf t)]
  [(below (node t_1 t_2) (node t_3 t_4)) (below t_1 t_3) (below t_2 t_4)])
(list (term (below (node leaf leaf) leaf)) (judgment-holds (below leaf leaf)))
(raises (term (below 1 2)))
(define-relation L [(sorted) #t] [(sorted n)] [(sorted n_1 n_2 n ...) ,(<= (term n_1) (term n_2)) (sorted n_2 n ...)])
(term ((sorted) (sorted 1 2 3) (sorted 2 1)))
(define-relation L [(big t) (where n (size t)) (side-condition (> (term n) 1))])
(term ((big leaf) (big (node leaf leaf))))

(define-judgment-form L
  #:contract (equal t t)
  [--- same (equal t t)]
  [(equal t_2 t_1) --- flip (equal t_1 t_2)]
  [(part t_1 t_2) --- cut (equal t_1 t_2)])
(define same (derivation '(equal leaf leaf) "same" null))
(judgment-holds equal (derivation '(equal leaf leaf) "flip" (list same)))
(judgment-holds equal (derivation '(equal leaf (node leaf leaf)) "flip" (list same)))
(judgment-holds equal (derivation '(equal leaf leaf) "cut" (build-derivations (part leaf t))))

(define calls 0)
(define-metafunction L [(next) ,(begin (set! calls (add1 calls)) calls)])
(parameterize ([caching-enabled? #f]) (term ((next) (next))))
