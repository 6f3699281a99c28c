;; Contracts, and rackunit's checks.

;; A contract is a predicate, a regular expression, a value that stands for itself, or an arrow.
(struct %arrow (domain optional range))
(define (%fits? contract value)
  (cond [(%arrow? contract) (procedure? value)]
        [(procedure? contract) (contract value)]
        [(regexp? contract) (and (string? value) (regexp-match? contract value))]
        [else (equal? contract value)]))
(define (%protect name contract value)
  (unless (%fits? contract value) (%violation (format "~a: contract violation\n  given: ~v" name value)))
  (if (%arrow? contract)
      (lambda given
        (define domain (append (%arrow-domain contract) (%arrow-optional contract)))
        (unless (<= (length (%arrow-domain contract)) (length given) (length domain))
          (%violation (format "~a: arity mismatch" name)))
        (define result (%values->list (lambda () (apply value (map (curry %protect name) (take domain (length given)) given)))))
        (apply values (if (%arrow-range contract) (map (curry %protect name) (%arrow-range contract) result) result)))
      value))
(define-syntax define/contract
  (syntax-rules ()
    [(_ (head . formals) contract body ...) (define/contract head contract (lambda formals body ...))]
    [(_ name contract value) (define name (%protect 'name contract value))]))
(define-syntax %range-contracts
  (syntax-rules (any values) [(_ any) #f] [(_ (values range ...)) (list range ...)] [(_ range) (list range)]))
(define-syntax-rule (-> domain ... range) (%arrow (list domain ...) null (%range-contracts range)))
;; Other arrows check only that they are given a procedure.
(define-syntax ->*
  (syntax-rules ()
    [(_ (domain ...) (optional ...) range) (%arrow (list domain ...) (list optional ...) (%range-contracts range))]
    [(_ . _) procedure?]))
(define-syntax-rule (->i . _) procedure?)
(define-syntax-rule (case-> . _) procedure?)
(define-syntax-rule (provide/contract clause ...) (provide (contract-out clause ...)))
(define (any/c value) #t)
(define (none/c value) #f)
(define false/c not)
(define natural-number/c natural?)
(define ((or/c . contracts) value) (ormap (lambda (contract) (%fits? contract value)) contracts))
(define ((and/c . contracts) value) (andmap (lambda (contract) (%fits? contract value)) contracts))
(define ((not/c contract) value) (not (%fits? contract value)))
(define ((listof contract) value) (and (list? value) (andmap (curry %fits? contract) value)))
(define (non-empty-listof contract) (and/c pair? (listof contract)))
(define ((list/c . contracts) value) (and (list? value) (= (length value) (length contracts)) (andmap %fits? contracts value)))
(define ((cons/c head tail) value) (and (pair? value) (%fits? head (car value)) (%fits? tail (cdr value))))
(define ((set/c contract) value) (and (set? value) ((listof contract) (set->list value))))
(define ((hash/c key item) value) (and (hash? value) ((listof (cons/c key item)) (hash->list value))))
(define ((between/c least most) value) (and (real? value) (<= least value most)))
(define (>=/c least) (between/c least +inf.0))
(define (<=/c most) (between/c -inf.0 most))
(define one-of/c or/c)
(define symbols or/c)
(define flat-contract values)
(define (flat-named-contract name contract) contract)

;; A check's procedure gives a string, which says what is wrong, if it fails. So does an exception.
(define (%raised raised) (if (exn? raised) (exn-message raised) (format "raised ~v" raised)))
(define ((%guarded work)) (%catch work %raised))
(define-syntax %define-check
  (syntax-rules ()
    [(_ (name formal ...) holds? pattern shown ...)
     (define-check (name formal ...) (unless holds? (fail-check (format pattern shown ...))))]))
;; Inside another check or a test case, a failure ends that too. An error in the operands is the check's own.
(define %within-test? (make-parameter #f))
(define (%as-test work) (%test-group (%guarded (lambda () (parameterize ([%within-test? #t]) (work)) #f))))
(define (%as-check work) (if (%within-test?) (void (work)) (%as-test work)))
(define (%named name note work)
  (%catch work (lambda (raised) (%fail (format "~a: ~a~a" name (%raised raised) (if note (format "\n~a" note) ""))))))
(define-syntax-rule (define-check (name formal ...) body ...)
  (begin (define (work formal ... [note #f]) (%named 'name note (lambda () body ...)))
         (define-syntax name
           (syntax-rules ()
             [(_ . operands) (%as-check (lambda () (work . operands)))]
             [_ (lambda operands (%as-check (lambda () (apply work operands))))]))))
(define (fail-check [message "failed"]) (%fail message))
(define-syntax-rule (define-simple-check (name formal ...) body ...)
  (%define-check (name formal ...) (let () body ...) "failed for ~v" (list formal ...)))
(define-syntax define-binary-check
  (syntax-rules ()
    [(_ (name actual expected) body ...)
     (%define-check (name actual expected) (let () body ...) "\n  actual: ~v\nexpected: ~v" actual expected)]
    [(_ (name test actual expected)) (define-binary-check (name actual expected) (test actual expected))]))
(define-binary-check (check-equal? equal? actual expected))
(define-binary-check (check-eqv? eqv? actual expected))
(define-binary-check (check-eq? eq? actual expected))
(%define-check (check-not-equal? left right) (not (equal? left right)) "both are ~v" left)
(%define-check (check-not-eqv? left right) (not (eqv? left right)) "both are ~v" left)
(%define-check (check-not-eq? left right) (not (eq? left right)) "both are ~v" left)
(%define-check (check-true value) (eq? value #t) "given ~v" value)
(%define-check (check-false value) (not value) "given ~v" value)
(%define-check (check-not-false value) value "given #f")
(%define-check (check-pred test value) (test value) "given ~v" value)
(%define-check (check test left right) (test left right) "given ~v and ~v" left right)
(%define-check (check-= left right tolerance) (<= (magnitude (- left right)) tolerance) "given ~v and ~v" left right)
(define (%near? left right tolerance)
  (cond [(and (number? left) (number? right)) (<= (magnitude (- left right)) tolerance)]
        [(and (pair? left) (pair? right)) (and (%near? (car left) (car right) tolerance) (%near? (cdr left) (cdr right) tolerance))]
        [(and (vector? left) (vector? right)) (%near? (vector->list left) (vector->list right) tolerance)]
        [else (equal? left right)]))
(%define-check (check-within left right tolerance) (%near? left right tolerance) "given ~v and ~v" left right)
(%define-check (check-regexp-match pattern text) (regexp-match? pattern text) "given ~v" text)
(define-check (fail) (fail-check))
(define-check (check-not-exn work) (work))
(define-check (check-exn test work)
  (define problem
    (%catch (lambda () (work) "nothing was raised")
            (lambda (raised)
              (and (not (if (procedure? test) (test raised) (and (exn:fail? raised) (%fits? test (exn-message raised)))))
                   (format "the wrong exception was raised: ~a" (%raised raised))))))
  (when problem (fail-check problem)))
(define-syntax check-match
  (syntax-rules ()
    [(_ value pattern) (check-match value pattern #t)]
    [(_ value pattern test) (check-pred (match-lambda [pattern test] [_ #f]) value)]))
(define-syntax-rule (with-check-info _ body ...) (let () body ...))

(define-syntax-rule (test-begin body ...) (%as-test (lambda () body ... #f)))
(define-syntax-rule (test-case name body ...) (test-begin body ...))
(define-syntax-rule (test-equal? name . given) (test-begin (check-equal? . given)))
(define-syntax-rule (test-eq? name . given) (test-begin (check-eq? . given)))
(define-syntax-rule (test-true name . given) (test-begin (check-true . given)))
(define-syntax-rule (test-false name . given) (test-begin (check-false . given)))
(define-syntax-rule (test-not-false name . given) (test-begin (check-not-false . given)))
(define-syntax-rule (test-pred name . given) (test-begin (check-pred . given)))
(define-syntax-rule (test-exn name . given) (test-begin (check-exn . given)))
(define-syntax-rule (test-not-exn name . given) (test-begin (check-not-exn . given)))
(struct test-suite-of (work))
(define-syntax-rule (test-suite name body ...) (test-suite-of (lambda () (%in-suite body) ... (void))))
(define-syntax %in-suite
  (syntax-rules (define)
    [(_ (define . parts)) (define . parts)]
    [(_ test) (run-tests test)]))
(define-syntax-rule (define-test-suite name body ...) (define name (test-suite 'name body ...)))
(define (run-tests suite [verbosity #f]) (when (test-suite-of? suite) ((test-suite-of-work suite))))
