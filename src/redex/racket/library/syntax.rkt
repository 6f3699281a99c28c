;; The derived forms. A name that starts with % is the library's own.

(define-syntax define-syntax-rule
  (syntax-rules ()
    [(_ (name . pattern) template) (define-syntax name (syntax-rules () [(_ . pattern) template]))]))

;; Binding

(define-syntax let*
  (syntax-rules ()
    [(_ () body ...) (let () body ...)]
    [(_ (binding) body ...) (let (binding) body ...)]
    [(_ (binding . more) body ...) (let (binding) (let* more body ...))]))
(define-syntax-rule (let*-values bindings body ...) (let* bindings body ...))
(define-syntax-rule (letrec ([name value] ...) body ...) (let () (define name value) ... (let () body ...)))
(define-syntax-rule (letrec-values ([names value] ...) body ...)
  (let () (define-values names value) ... (let () body ...)))
(define-syntax-rule (let-syntax ([name rules] ...) body ...) (let () (define-syntax name rules) ... (let () body ...)))
(define-syntax-rule (letrec-syntax . parts) (let-syntax . parts))
(define-syntax-rule (local (definition ...) body ...) (let () definition ... (let () body ...)))

;; Control

(define-syntax and
  (syntax-rules () [(_) #t] [(_ last) last] [(_ test . more) (if test (and . more) #f)]))
(define-syntax-rule (nand test ...) (not (and test ...)))
(define-syntax-rule (nor test ...) (not (or test ...)))
(define-syntax-rule (implies premise conclusion) (if premise conclusion #t))
(define-syntax-rule (when test body ...) (if test (let () body ...) (void)))
(define-syntax-rule (unless test body ...) (if test (void) (let () body ...)))
(define-syntax cond
  (syntax-rules (else =>)
    [(_) (void)]
    [(_ [else body ...]) (let () body ...)]
    [(_ [test] . more) (or test (cond . more))]
    [(_ [test => receiver] . more) (let ([result test]) (if result (receiver result) (cond . more)))]
    [(_ [test body ...] . more) (if test (let () body ...) (cond . more))]))
(define-syntax case
  (syntax-rules (else)
    [(_ key [(datum ...) body ...] ... [else otherwise ...])
     (let ([value key]) (cond [(%member value '(datum ...)) body ...] ... [else otherwise ...]))]
    [(_ key clause ...) (case key clause ... [else (void)])]))
(define-syntax-rule (do ([name start next ...] ...) (test result ...) body ...)
  (let again ([name start] ...)
    (if test (begin (void) result ...) (begin body ... (again (begin name next ...) ...)))))
(define-syntax-rule (begin0 result effect ...)
  (let ([results (%values->list (lambda () result))]) effect ... (apply values results)))
(define-syntax-rule (thunk body ...) (lambda () body ...))
(define-syntax-rule (thunk* body ...) (lambda ignored body ...))
(define-syntax-rule (time body ...) (let () body ...))
(define-syntax-rule (let/ec name body ...) (%call/ec (lambda (name) body ...)))
(define-syntax-rule (let/cc name body ...) (%call/ec (lambda (name) body ...)))
(define-syntax-rule (delay body ...) (promise #f (lambda () body ...)))
(define-syntax-rule (parameterize ([parameter value] ...) body ...)
  (%parameterize-all (list parameter ...) (list value ...) (lambda () body ...)))
(define-syntax parameterize*
  (syntax-rules ()
    [(_ () body ...) (let () body ...)]
    [(_ (binding . more) body ...) (parameterize (binding) (parameterize* more body ...))]))
(define-syntax-rule (with-handlers ([test handler] ...) body ...)
  (%with-handlers (list (cons test handler) ...) (lambda () body ...)))
(define-syntax-rule (with-handlers* . parts) (with-handlers . parts))

;; Matching

(define-syntax-rule (match-lambda clause ...) (lambda (subject) (match subject clause ...)))
(define-syntax-rule (match-lambda* clause ...) (lambda subjects (match subjects clause ...)))
(define-syntax-rule (match-lambda** [(pattern ...) body ...] ...) (match-lambda* [(list pattern ...) body ...] ...))
(define-syntax-rule (match* (subject ...) [(pattern ...) body ...] ...)
  (match (list subject ...) [(list pattern ...) body ...] ...))
(define-syntax-rule (match/values subjects [(pattern ...) body ...] ...)
  (match (%values->list (lambda () subjects)) [(list pattern ...) body ...] ...))
(define-syntax-rule (match-let ([pattern subject] ...) body ...) (match* (subject ...) [(pattern ...) body ...]))
(define-syntax match-let*
  (syntax-rules ()
    [(_ () body ...) (let () body ...)]
    [(_ ([pattern subject] . more) body ...) (match subject [pattern (match-let* more body ...)])]))
(define-syntax-rule (match-let-values ([(pattern ...) subject] ...) body ...)
  (match-let ([(list pattern ...) (%values->list (lambda () subject))] ...) body ...))
(define-syntax-rule (match-define-values (pattern ...) subject)
  (match-define (list pattern ...) (%values->list (lambda () subject))))
(define-syntax-rule (define/match (name formal ...) clause ...)
  (define (name formal ...) (match* ((%formal-name formal) ...) clause ...)))
(define-syntax %formal-name (syntax-rules () [(_ [name default]) name] [(_ name) name]))

;; What some patterns are short for.
(define-syntax %regexp-pattern
  (syntax-rules ()
    [(_ expression) (regexp expression _)]
    [(_ expression groups) (? string? (app (curry regexp-match expression) (? pair? groups)))]))
(define-syntax-rule (%pregexp-pattern expression . groups)
  (regexp (if (string? expression) (pregexp expression) expression) . groups))
(define-syntax-rule (%list-no-order-pattern . patterns)
  (? list? (app (curry %arrangements 'patterns) (list _ ___ (list . patterns) _ ___))))
(define-syntax %hash-table-pattern
  (syntax-rules ()
    [(_ (key value) ...) (? hash? (app (curry %table-rows '((key value) ...)) (list _ ___ (list (list key value) ...) _ ___)))]
    [(_ (key value) ... repeats) (? hash? (app (curryr hash-map list) (list-no-order (list key value) ... repeats)))]))

;; Loops. Each pair of `for` forms is one way to fold, which takes whether the clauses nest.

(define-syntax %define-loops
  (syntax-rules ()
    [(_ parallel nested fold)
     (begin (define-syntax-rule (parallel . parts) (fold #f . parts))
            (define-syntax-rule (nested . parts) (fold #t . parts)))]))
(define-syntax %fold
  (syntax-rules ()
    [(_ nests ([name start] ... #:result result) clauses body ...)
     (let-values ([(name ...) (%fold nests ([name start] ...) clauses body ...)]) result)]
    [(_ nests accumulators (clause ...) #:break test body ...)
     (%fold nests accumulators (clause ... #:break test) body ...)]
    [(_ nests accumulators clauses body ...) (%loop nests never accumulators clauses (let () body ...))]))
(define-syntax %gather
  (syntax-rules ()
    [(_ nests start add (clause ...) #:break test body ...) (%gather nests start add (clause ... #:break test) body ...)]
    [(_ nests start add clauses body ...) (%fold nests ([so-far start]) clauses (add (let () body ...) so-far))]))
(define-syntax-rule (%each nests . parts) (%gather nests (void) %ignore . parts))
(define-syntax-rule (%ignore result so-far) (begin result so-far))
(define-syntax-rule (%latest result so-far) result)
(define-syntax-rule (%list nests . parts) (reverse (%gather nests null cons . parts)))
(define-syntax-rule (%sum nests . parts) (%gather nests 0 + . parts))
(define-syntax-rule (%product nests . parts) (%gather nests 1 * . parts))
(define-syntax-rule (%last nests . parts) (%gather nests #f %latest . parts))
(define-syntax-rule (%set nests . parts) (list->set (%list nests . parts)))
(define-syntax-rule (%seteq nests . parts) (list->seteq (%list nests . parts)))
(define-syntax-rule (%mutable-set nests . parts) (list->mutable-set (%list nests . parts)))
(define-syntax %vector
  (syntax-rules ()
    [(_ nests #:length size #:fill item . parts)
     (list->vector (take (append (%list nests . parts) (make-list size item)) size))]
    [(_ nests #:length size . parts) (%vector nests #:length size #:fill 0 . parts)]
    [(_ nests . parts) (list->vector (%list nests . parts))]))
(define-syntax-rule (%entries nests clauses body ...)
  (%list nests clauses (let-values ([(key value) (let () body ...)]) (cons key value))))
(define-syntax-rule (%hash nests . parts) (make-immutable-hash (%entries nests . parts)))
(define-syntax-rule (%hasheq nests . parts) (make-immutable-hasheq (%entries nests . parts)))
(define-syntax-rule (%and nests clauses body ...) (%loop nests #f ([result #t]) clauses (let () body ...)))
(define-syntax-rule (%or nests clauses body ...) (%loop nests #t ([result #f]) clauses (let () body ...)))
(define-syntax-rule (%first nests clauses body ...)
  (let ([found (%or nests clauses (list (let () body ...)))]) (and found (car found))))
(define-syntax-rule (%lists nests (name ...) clauses body ...)
  (let-values ([(name ...) (%fold nests ([name null] ...) clauses
                             (apply values (map cons (%values->list (lambda () body ...)) (list name ...))))])
    (values (reverse name) ...)))
(define-syntax-rule (%fold-right nests ([name start] ...) clauses body ...)
  (%fold #f ([name start] ...) ([step (reverse (%list nests clauses (lambda (name ...) body ...)))]) (step name ...)))
(%define-loops for for* %each)
(%define-loops for/foldr for*/foldr %fold-right)
(%define-loops for/fold for*/fold %fold)
(%define-loops for/list for*/list %list)
(%define-loops for/lists for*/lists %lists)
(%define-loops for/vector for*/vector %vector)
(%define-loops for/hash for*/hash %hash)
(%define-loops for/hasheq for*/hasheq %hasheq)
(%define-loops for/set for*/set %set)
(%define-loops for/seteq for*/seteq %seteq)
(%define-loops for/mutable-set for*/mutable-set %mutable-set)
(%define-loops for/sum for*/sum %sum)
(%define-loops for/product for*/product %product)
(%define-loops for/and for*/and %and)
(%define-loops for/or for*/or %or)
(%define-loops for/first for*/first %first)
(%define-loops for/last for*/last %last)
