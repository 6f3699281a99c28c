#lang racket
(require redex/reduction-semantics "show.rkt")

(define-language L
  (e ::= x natural (e e ...) (fn (x ...) e) (let ([x e] ...) e) (rec ([x e] ...) e) (seq ([x e] ...) e)
     (case e [p e] ...) (nest c e) (many ([(x ...) e] ...) e) (all t e))
  (p ::= x (tuple p ...) (named x p))
  (c ::= () (bind x e c))
  (t ::= x (forall x t) (t -> t))
  (x y ::= variable-not-otherwise-mentioned)
  (C ::= hole (fn (x ...) C) (e ... C e ...))
  #:binding-forms
  (fn (x ...) e #:refers-to (shadow x ...))
  (let ([x e] ...) e_body #:refers-to (shadow x ...))
  (rec ([x e] ...) #:refers-to (shadow x ...) e_body #:refers-to (shadow x ...))
  (seq ([x e] #:...bind (earlier x (shadow earlier x))) e_body #:refers-to earlier)
  (case e [p e_arm #:refers-to p] ...)
  (tuple p ...) #:exports (shadow p ...)
  (named x p) #:exports x
  (nest c e #:refers-to c)
  (bind x e c #:refers-to x) #:exports (shadow x c)
  (many ([(x ...) e] ...) e_body #:refers-to (shadow (shadow x ...) ...))
  (forall x t #:refers-to x))

(define-syntax-rule (same? left right) (alpha-equivalent? L (term left #:lang L) (term right #:lang L)))
(same? (fn (a b) (a b)) (fn (b a) (b a)))
(same? (fn (a b) (a b)) (fn (b a) (a b)))
(same? (let ([a a]) a) (let ([b a]) b))
(same? (rec ([a b] [b a]) a) (rec ([u v] [v u]) u))
(same? (seq ([a a] [b a] [a b]) a) (seq ([u a] [v u] [w v]) w))
(same? (case a [(tuple a b) (a b)] [c a]) (case a [(tuple u v) (u v)] [w a]))
(same? (nest (bind a a (bind b a ())) (a b)) (nest (bind u a (bind v u ())) (u v)))
(same? (many ([(a b) a] [(c) 1]) (a b c)) (many ([(u v) a] [(w) 1]) (u v w)))
(same? (all (forall a (a -> b)) 1) (all (forall c (c -> b)) 1))
(same? (substitute (a (fn (a) a) (fn (b) (a b))) a b) (b (fn (a) a) (fn (c) (b c))))
(same? (substitute (a b) (a b) (b a)) (b a))
(same? (substitute (seq ([b a] [a a] [c a]) a) a b) (seq ([u b] [v b] [w v]) v))
(same? (substitute (case a [(tuple a) a] [b (a b)]) a b) (case b [(tuple u) u] [v (b v)]))
(same? (substitute (rec ([f (f a)]) f) a f) (rec ([g (g f)]) g))

(matches L (any_1 any_1) (1 1))
(redex-match? L (e e) (term ((fn (a) a) (fn (b) b))))
(redex-let L ([(fn (x) y) (term (fn (a) a))]) (list (eq? (term x) 'a) (eq? (term x) (term y))))
(redex-match? L ((fn (x) e_1) (fn (x) e_2)) (term ((fn (a) a) (fn (a) a))))
(redex-match? L (fn (x) x) (term (fn (a) a)))

(define-metafunction L
  [(replace x x e) e]
  [(replace (any ...) x e) ((replace any x e) ...)]
  [(replace any x e) any])
(same? (replace (a (fn (a) a) (fn (b) (a b))) a b) (b (fn (a) a) (fn (c) (b c))))
(define-metafunction L
  [(free x) (x)]
  [(free (fn (x ...) e)) ,(remove* (term (x ...)) (term (free e)))]
  [(free (e ...)) ,(append* (term ((free e) ...)))])
(term (free (a (fn (a b) (a b c)))))
(define-metafunction L [(alike e_1 e_2) ,(alpha-equivalent? (default-language) (term e_1) (term e_2))])
(term (alike (fn (a) a) (fn (b) b)))

(define step
  (reduction-relation L (--> (in-hole C ((fn (x ..._n) e) e_arg ..._n)) (in-hole C (substitute e (x e_arg) ...)))))
(length (apply-reduction-relation* step (term (fn (b) ((fn (a) (fn (b) (a b))) ((fn (c) c) b))))))
(apply-reduction-relation* step (term ((fn (a) (a a)) (fn (b) (b b)))))
(test-equal (term (fn (a) a)) (term (fn (b) b)) #:equiv (curry alpha-equivalent? L))
(parameterize ([default-language L])
  (test-equal (term (fn (a) a)) (term (fn (b) b)))
  (test-->> step (term (fn (b) ((fn (a) (fn (b) (a b))) b))) (term (fn (u) (fn (v) (u v))))))

(define table (make-binding-hash L (list (cons (term (fn (a) a)) 1))))
(dict-set! table (term (fn (b) b)) 2)
(list (dict-count table) (dict-ref table (term (fn (c) c))) (dict-ref table (term (fn (c) d)) 'none))
(define frozen (dict-set (make-immutable-binding-hash L) (term (fn (a) a)) 1))
(list (dict-has-key? frozen (term (fn (b) b))) (dict-keys frozen) (dict-count (dict-remove frozen (term (fn (b) b)))))

(define-language Plain (e ::= x (fn (x) e)) (x ::= variable-not-otherwise-mentioned))
(term (substitute (a (fn (a) a)) a b) #:lang Plain)
(alpha-equivalent? Plain (term (fn (a) a)) (term (fn (b) b)))
(matches Plain (fn (x) e) (fn (a) a))
(test-results)
