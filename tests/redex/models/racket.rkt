#lang racket
(require "show.rkt" (prefix-in my: (only-in racket/list first)) (rename-in racket/base [add1 next]))

(module inner racket
  (provide (struct-out point) (rename-out [hidden shown]) swap! (contract-out [half (-> even? integer?)]))
  (struct point (x [y #:mutable]) #:transparent)
  (define hidden 'inner)
  (define (half n) (quotient n 2))
  (define-syntax-rule (swap! a b) (let ([kept a]) (set! a b) (set! b kept))))
(require 'inner)
(list shown (my:first '(1)) (next 1) (raises (half 4)))
(let ([kept 1] [other 2]) (swap! kept other) (list kept other))
(define-syntax my-or (syntax-rules () [(_) #f] [(_ a b ...) (let ([t a]) (if t t (my-or b ...)))]))
(let ([t 5] [if list]) (my-or #f t))
(define-syntax-rule (table (key value ...) ...) '((key ...) (value ... ...)))
(table (a 1 2) (b))

(define (greet name #:with [word "hi"] #:times times . more) (list name word times more))
(greet 'a #:times 2 'b)
(apply greet #:with "yo" #:times 1 '(x y))
(let loop ([i 0]) (if (< i 20000) (loop (add1 i)) i))
(define-values (quotient* remainder*) (quotient/remainder 7 2))
(list quotient* remainder* (/ 6 4) (expt 2 70) (sqrt 16) (exact->inexact 1/3) (max 1 2.0) (number->string 255 16))
(list (integer-sqrt 17) (exact-round 2.5) (~a 'x #:min-width 3) (string->number "1e2"))
(case (* 2 3) [(2 3) 'prime] [(6) 'composite] [else 'other])
(cond [(assq 'b '((a 1) (b 2))) => cadr] [else 0])
(writeln `(1 ,@(map + '(1 2) '(3 4)) (nested `(a ,(b ,(+ 1 1)))) . end))

(struct point3 point (z) #:transparent)
(define p (point3 1 2 3))
(set-point-y! p 9)
(list p (point? p) (struct-copy point p [x 0]) (equal? (point 1 2) (point 1 2)))
(define-struct pet (name))
(list (pet-name (make-pet 'rex)) (equal? (make-pet 1) (make-pet 1)))

(define (describe value)
  (match value
    [(point3 x _ z) (list x z)]
    [(list 'add (? number? n) ...) (apply + n)]
    [`(let ([,names ,values] ...) ,body ..1) (list names values body)]
    [`(call ,a ,b done) (list a b)]
    [(list a a) 'twins]
    [(list-rest (or 'p 'q) rest) #:when (pair? rest) rest]
    [(vector a _ ...) a]
    [(box inside) inside]
    [(and (? string?) (app string-length n)) n]
    [(not #f) 'something]))
(map describe (list p '(add 1 2) '(let ([a 1] [b 2]) a b) '(call 1 2 done) '(x x) '(q 1) (vector 7 8) (hash 'k 3) (box 4)
                    "abc" "xyz" "x" '(1 needle 2)))
(raises (describe #f))
(match-let ([(cons a b) '(1 . 2)]) (match* (a b) [(1 n) n]))
(define/match (fact n) [(0) 1] [(n) (* n (fact (sub1 n)))])
(fact 20)

(for/list ([x '(a b c)] [i (in-naturals)] #:unless (= i 1) [y 2]) (list x y))
(for*/fold ([sum 0] [seen null] #:result (list sum seen)) ([i 3] [j i]) (values (+ sum j) (cons i seen)))
(for/hash ([(key value) (in-hash (hash 'a 1))]) (values value key))
(list (for/and ([x '(1 2)]) x) (for/first ([x "abc"]) x) (for/sum ([x (in-range 10 0 -3)]) x) (for/last ([x #(1 2)]) x))
(for/list ([x '(1 2 3)] [y (in-slice 2 '(a b c d e))]) (cons x y))
(for/foldr ([all null]) ([x '(1 2 3)]) (cons x all))

(list (sort '(3 1 2) >) (remove-duplicates '(a b a)) (foldr cons null '(1 2)) (flatten '(1 (2 (3)))) (range 2 8 3))
(list (group-by even? '(1 2 3)) (index-of '(a b) 'b) (list-update '(1 2) 0 add1) (last-pair '(1 2)) (argmax abs '(1 -3)))
(list (take-common-prefix '(1 2) '(1 3)) (add-between '(1 2) 'x) (remove* '(a) '(a b a)) (assoc 2 '((2 . b))))
(list (string-join (string-split " a  b ") "-") (substring "hello" 1 3) (string-upcase "a") (string-trim "  a "))
(list (format "~a ~s ~v" "a" "a" 'a) (string->list "ab") (symbol->string 'a) (string->symbol "a b") (char-upcase #\a))
(list (regexp-match #px"(\\d+)-(\\w)" "a12-b") (regexp-replace* #rx"a+" "caab" "<&>") (regexp-match? #rx"^x" "yx"))
(let ([s (set-union (set 1 2) (set 3))]) (list (set-count s) (sort (set->list (set-subtract s (set 1))) <) (subset? (set) s)))
(list (set-subtract '(a b c) '(b)) (set-union '(a b) '(c b d)) (set-intersect '(a b c) '(c a)) (set=? '(a b) '(b a)))
(let ([h (make-hash)]) (hash-update! h '(k) add1 0) (hash-ref! h 'j 5) (list (hash-ref h '(k)) (hash-count h)))
(let ([v (make-vector 2 0)] [b (box 1)]) (vector-set! v 1 'x) (set-box! b 2) (list v (unbox b) (vector-map list v)))
(list (eq? (gensym) (gensym)) ((curry + 1) 2) ((compose add1 *) 2 3) ((curryr - 1) 5) (force (delay 1)))
(with-output-to-string (thunk (write '("a" #\b |c d|)) (display '("a" #\b)) (print 'a)))

(define depth (make-parameter 0))
(list (parameterize ([depth 1]) (depth)) (depth))
(with-handlers ([symbol? list]) (with-handlers ([string? values]) (raise 'up)))
(with-handlers ([exn:fail? exn-message]) (error 'who "bad ~a" 1))
(with-handlers ([exn:fail? exn-message]) (error "bad:" 'x "y"))
(struct exn:mine exn:fail (code))
(with-handlers ([exn:mine? exn:mine-code]) (raise (exn:mine "m" (current-continuation-marks) 7)))
(list (raises (car null)) (raises (/ 1 0)) (raises (vector-ref (vector) 0)) (raises (hash-ref (hash) 1)) (raises ((thunk 1) 2)))
(let/ec leave (dynamic-wind (thunk (display "in ")) (thunk (leave 1)) (thunk (display "out "))))
(define/contract (positive-part n) (-> integer? (and/c integer? positive?)) n)
(list (raises (positive-part 1)) (raises (positive-part 0)) (raises (positive-part 'a)))
(define/contract (padded a [b 0]) (->* (integer?) (integer?) integer?) (+ a b))
(list (raises (padded 1)) (raises (padded 1 2.5)))
