;; Matching, judgments and reduction, on the forms and procedures that are written in Rust.

(define (%redex-error pattern . given) (raise (exn:fail:redex (apply format pattern given) #f)))
(define (%sorted terms) (sort terms string<? #:key ~s))
(define default-language (make-parameter #f))
(define caching-enabled? (make-parameter #t))
(define current-cache-all? (make-parameter #f))
(define check-redundancy (make-parameter #f))
(define current-traced-metafunctions (make-parameter null))
(define set-cache-size! void)
;; `term` knows this name, which is nothing as an expression.
(define-syntax substitute (syntax-rules ()))

(define alpha-equivalent?
  (case-lambda
    [(left right) (alpha-equivalent? (default-language) left right)]
    [(language left right) (or (equal? left right) (and (or (not language) (%binds? language)) (%alpha-equal? left right)))]))
(define (%fresh-for-each taken like items) (variables-not-in taken (map (const like) items)))

;; A dictionary whose keys are equal up to the names that they bind.
(define (%without-names subject) (if (pair? subject) (map %without-names subject) (and (not (symbol? subject)) subject)))
(define (make-binding-hash language [pairs null])
  (for/fold ([dict (make-custom-hash (lambda (left right) (alpha-equivalent? language left right)) %without-names)]) ([pair pairs])
    (dict-set dict (car pair) (cdr pair))))
(define make-immutable-binding-hash make-binding-hash)

;; The tutorial's substitution, in which only `(λ (x type) ... body)` binds.
(define (subst/proc variable? names replacements whole)
  (define (free-in subject)
    (match subject
      [`(λ (,bound ,_) ... ,body) (remove* bound (free-in body))]
      [(? variable?) (list subject)]
      [(? list?) (append-map free-in subject)]
      [_ null]))
  (define at-risk (append-map free-in replacements))
  (let walk ([subject whole] [table (map cons names replacements)])
    (match subject
      [`(λ (,bound ,types) ... ,body)
       (define renamed
         (for/fold ([renamed null] #:result (reverse renamed)) ([name bound])
           (cons (if (memq name at-risk) (variable-not-in (list at-risk subject renamed (map cdr table)) name) name) renamed)))
       `(λ ,@(map list renamed types) ,(walk body (append (map cons bound renamed) table)))]
      [(? variable?) (cond [(assq subject table) => cdr] [else subject])]
      [(? list?) (for/list ([part subject]) (walk part table))]
      [_ subject])))

;; Matching

(struct bind (name exp) #:transparent)
(struct %match (bindings) #:transparent)
(define make-bind bind)
(define match? %match?)
(define match-bindings %match-bindings)
(define (%results matcher subject) (for/list ([row (%matches matcher subject)]) (apply (%matcher-receiver matcher) row)))
(define ((%match-finder matcher) subject)
  (define rows (%matches matcher subject))
  (and (pair? rows) (for/list ([row rows]) (%match (map bind (%matcher-names matcher) row)))))
(define ((%match-tester matcher) subject) (%matches? matcher subject))
(define-syntax redex-match
  (syntax-rules ()
    [(_ language pattern) (%match-finder (%matcher language pattern #t))]
    [(_ language pattern subject) ((redex-match language pattern) subject)]))
(define-syntax redex-match?
  (syntax-rules ()
    [(_ language pattern) (%match-tester (%matcher language pattern))]
    [(_ language pattern subject) (%matches? (%matcher language pattern) subject)]))

(define (%first-match name matchers subject)
  (match (if (null? matchers) #f (%matches (car matchers) subject))
    [#f (%redex-error "~a: term ~s does not match pattern, and no patterns matched" name subject)]
    [(list) (%first-match name (cdr matchers) subject)]
    [(list row) (apply (%matcher-receiver (car matchers)) row)]
    [_ (%redex-error "~a: pattern matched term ~s multiple ways" name subject)]))
(define (%only-match name matcher subject) (%first-match name (list matcher) subject))
(define-syntax-rule (term-match language [pattern body ...] ...)
  (let ([matchers (list (%matcher language pattern body ...) ...)])
    (lambda (subject) (append-map (lambda (matcher) (%results matcher subject)) matchers))))
(define-syntax-rule (term-match/single language [pattern body ...] ...)
  (let ([matchers (list (%matcher language pattern body ...) ...)])
    (lambda (subject) (%first-match 'term-match/single matchers subject))))
(define-syntax redex-let
  (syntax-rules ()
    [(_ language ([pattern subject]) body ...) (%only-match 'redex-let (%matcher language pattern body ...) subject)]
    [(_ language ([pattern subject] ...) body ...) (redex-let language ([(pattern ...) (list subject ...)]) body ...)]))
(define-syntax redex-let*
  (syntax-rules ()
    [(_ language () body ...) (let () body ...)]
    [(_ language (binding . more) body ...) (redex-let language (binding) (redex-let* language more body ...))]))
(define-syntax term-let
  (syntax-rules ()
    [(_ () body ...) (let () body ...)]
    [(_ ([pattern subject] . more) body ...) (%term-let pattern subject (term-let more body ...))]))

;; Judgments

(struct derivation (term name subs) #:transparent)
(define make-derivation derivation)
(define (%holds? matcher inputs form) (%matches? matcher inputs))
(define (%answers matcher inputs form) (%sorted (%results matcher inputs)))
(define-syntax judgment-holds
  (syntax-rules ()
    [(_ (form . operands)) (%query %holds? (form . operands))]
    [(_ (form . operands) answer) (%query %answers (form . operands) (term answer))]
    [(_ form tree) (%valid? form tree)]))
(define (%tree->derivation tree) (derivation (car tree) (cadr tree) (map %tree->derivation (cddr tree))))
(define ((%derivations-for outputs) matcher inputs form)
  (for/list ([row (%derivations form inputs)] #:when (%matches? outputs (drop-right row 1)))
    (%tree->derivation (last row))))
(define-syntax-rule (build-derivations judgment) (%query (%derivations-for (%output-matcher judgment)) judgment))
(define (%valid? form tree)
  (match-define (derivation conclusion name premises) tree)
  (define modes (%modes form))
  (if modes
      (for/or ([row (%derivations form (for/list ([input? modes] [operand (cdr conclusion)] #:when input?) operand))])
        (equal? (cdar (last row)) (cdr conclusion)))
      (for/or ([forms (%premise-forms form name conclusion (map derivation-term premises))])
        (for/and ([premise premises])
          (define named (assq (car (derivation-term premise)) forms))
          (%valid? (if named (cdr named) form) premise)))))

;; Reduction

(struct coverage (relation counts))
(define relation-coverage (make-parameter null))
(define (make-coverage relation)
  (unless (reduction-relation? relation) (%unsupported "`make-coverage` of a metafunction"))
  (coverage relation (make-vector (length (%rule-names relation)) 0)))
(define (covered-cases record)
  (sort (for/list ([name (%rule-names (coverage-relation record))] [count (coverage-counts record)] [index (in-naturals 1)])
          (cons (or name (format "rule ~a" index)) count))
        string<? #:key car))
(define (%steps relation subject)
  (define steps (parameterize ([default-language (%language-of relation)]) (%successors relation subject)))
  (for ([record (relation-coverage)] #:when (eq? (coverage-relation record) relation) [step steps])
    (define counts (coverage-counts record))
    (vector-set! counts (second step) (add1 (vector-ref counts (second step)))))
  steps)
(define (apply-reduction-relation relation subject) (map car (%steps relation subject)))
(define (apply-reduction-relation/tag-with-names relation subject)
  (if (reduction-relation? relation)
      (for/list ([step (%steps relation subject)])
        (list (if (third step) (~a (third step)) (list-ref (%rule-names relation) (second step))) (first step)))
      (reverse (remove-duplicates (for/list ([row (%derivations relation (list subject))]) (list (cadadr row) (car row))) #:key second))))
;; Whether there is a cycle, and then the terms at which the paths end.
(define (%ends relation subject visit stop all? only-one?)
  (define (count-steps reached) (when visit (visit reached)) (%steps relation reached))
  (define found
    (parameterize ([default-language (%language-of relation)])
      (%normal-forms relation subject (if (null? (relation-coverage)) visit count-steps) stop all? only-one?)))
  (cons (car found) (%sorted (cdr found))))
(define (apply-reduction-relation* relation subject #:all? [all? #f] #:cache-all? [_ #f] #:stop-when [stop #f]
                                   #:error-on-multiple? [only-one? #f])
  (cdr (%ends relation subject #f stop all? only-one?)))
(define (union-reduction-relations . relations) (%union relations))
(define (reduction-relation->rule-names relation) (map string->symbol (filter values (%rule-names relation))))
(define-syntax-rule (compatible-closure relation language nonterminal) (context-closure relation language (cross nonterminal)))
