;; Redex's tests. Each is a procedure that gives a string, which says what is wrong, if it fails.

(define default-equiv (make-parameter (lambda (left right) ((if (default-language) alpha-equivalent? equal?) left right))))
(define %verdicts (box null))
(define (%redex-test work)
  (%test (lambda ()
           (define problem (work))
           (set-box! %verdicts (cons problem (unbox %verdicts)))
           problem)))
(define (test-results)
  (match* ((length (unbox %verdicts)) (count values (unbox %verdicts)))
    [(0 _) (printf "No tests run.\n")]
    [(1 0) (printf "One test passed.\n")]
    [(2 0) (printf "Both tests passed.\n")]
    [(total 0) (printf "All ~a tests passed.\n" total)]
    [(total failed) (printf "~a test~a failed (out of ~a total).\n" failed (if (= failed 1) "" "s") total)])
  (set-box! %verdicts null))

(define (%lines label terms)
  (if (null? terms) (format "\n~a nothing" label) (string-append* (map (lambda (each) (format "\n~a ~s" label each)) terms))))
(define (%differences actual expected) (~a "the terms differ" (%lines "  actual:" actual) (%lines "expected:" expected)))
(define (%equal-problem actual expected #:equiv [same? (default-equiv)])
  (and (not (same? actual expected)) (%differences (list actual) (list expected))))
(define-syntax-rule (test-equal . operands) (%redex-test (lambda () (%equal-problem . operands))))
(define-syntax-rule (%test-that name holds? subject)
  (%redex-test (lambda () (let ([value subject]) (and (not (holds? value)) (format "~a failed for ~s" 'name value))))))
(define-syntax-rule (test-predicate holds? subject) (%test-that test-predicate holds? subject))
(define-syntax-rule (test-match language pattern subject) (%test-that test-match (redex-match? language pattern) subject))
(define-syntax-rule (test-no-match language pattern subject)
  (%test-that test-no-match (negate (redex-match? language pattern)) subject))
(define-syntax-rule (test-judgment-holds . query)
  (%redex-test (lambda () (and (not (judgment-holds . query)) "the judgment does not hold"))))

(define (%set-problem actual expected same?)
  (and (not (and (for/and ([wanted expected]) (for/or ([found actual]) (same? found wanted)))
                 (for/and ([found actual]) (for/or ([wanted expected]) (same? found wanted)))))
       (%differences actual expected)))
(define (%step-problem relation terms #:equiv [same? (default-equiv)])
  (%set-problem (apply-reduction-relation relation (car terms)) (cdr terms) same?))
(define (%ends-problem relation terms #:equiv [same? (default-equiv)] #:pred [holds? #f] #:cycles-ok [cycles-ok? #f])
  (define culprit #f)
  (define (visit reached) (unless (or culprit (holds? reached)) (set! culprit (list reached))))
  (define found (%ends relation (car terms) (and holds? visit) #f #f #f))
  (cond [culprit (format "test-->> found a term that failed #:pred: ~s" (car culprit))]
        [(and (car found) (not cycles-ok?)) "test-->> found a cycle in the reduction graph"]
        [else (%set-problem (cdr found) (cdr terms) same?)]))
;; Sorts the operands into options and terms.
(define-syntax %relation-test
  (syntax-rules ()
    [(_ problem (option ...) terms #:cycles-ok . more) (%relation-test problem (option ... #:cycles-ok #t) terms . more)]
    [(_ problem (option ...) terms #:equiv same? . more) (%relation-test problem (option ... #:equiv same?) terms . more)]
    [(_ problem (option ...) terms #:pred holds? . more) (%relation-test problem (option ... #:pred holds?) terms . more)]
    [(_ problem options (subject ...) next . more) (%relation-test problem options (subject ... next) . more)]
    [(_ problem (option ...) (relation subject expected ...))
     (%redex-test (lambda ()
                    (define steps relation)
                    (problem steps (parameterize ([default-language (%language-of steps)]) (list subject expected ...))
                             option ...)))]))
(define-syntax-rule (test--> . operands) (%relation-test %step-problem () () . operands))
(define-syntax-rule (test-->> . operands) (%relation-test %ends-problem () () . operands))
(define (%reach-problem relation start goal #:steps [most 1000])
  (and (not (parameterize ([default-language (%language-of relation)]) (%reaches? relation start goal (and (natural? most) most))))
       (format "~s is not reachable from ~s within ~a steps" goal start most)))
(define-syntax-rule (test-->>∃ . operands) (%redex-test (lambda () (%reach-problem . operands))))
(define-syntax-rule (test-->>E . operands) (test-->>∃ . operands))

;; Random testing

(struct counterexample (term) #:transparent)
(struct exn:fail:redex:test exn:fail:redex (source term))
(struct exn:fail:redex:generation-failure exn:fail:redex ())
(define default-check-attempts (make-parameter 1000))
(define (default-attempt-size attempt) (if (< attempt 4) 0 (add1 (default-attempt-size (quotient (- attempt 4) 5)))))
(define ((%generator source) height #:attempt-num [_ 1] #:retries [tries 100])
  (match (%generate source (list height) tries)
    [(list made) made]
    [_ (raise (exn:fail:redex:generation-failure "generate-term: unable to generate a term" #f))]))
(define ((%satisfying source) height) (findf values (%generate source (list height) 100)))
(define ((%enumerator matcher) index)
  (let more ([count (add1 index)] [before -1])
    (define terms (%enumerate matcher count))
    (cond [(< index (length terms)) (list-ref terms index)]
          [(< before (length terms)) (more (* 4 count) (length terms))]
          [else (list-ref terms (modulo index (length terms)))])))
(define-syntax-rule (redex-generator language goal height)
  (let ([next (generate-term language #:satisfying goal)]) (lambda () (next height))))
(define-syntax generate-term
  (syntax-rules (=)
    [(_ #:source source) (%generator source)]
    [(_ #:source source . more) ((%generator source) . more)]
    [(_ language #:satisfying call = result . more) (generate-term language #:satisfying (call = result) . more)]
    [(_ language #:satisfying goal) (%satisfying (%satisfier language goal))]
    [(_ language #:satisfying goal height) ((generate-term language #:satisfying goal) height)]
    [(_ language pattern #:i-th) (%enumerator (%matcher language pattern))]
    [(_ language pattern #:i-th index) ((generate-term language pattern #:i-th) index)]
    [(_ language pattern . more) (generate-term #:source (%matcher language pattern) . more)]))

;; Tries `holds?` on the terms; the first `smallest` are the smallest that there are.
(define (%search source holds? #:smallest [smallest 0] #:attempts [attempts (default-check-attempts)] #:retries [tries 100]
                 #:print? [print? #t] #:attempt-size [height default-attempt-size] #:prepare [prepare values]
                 #:keep-going? [keep-going? #f])
  (define listed (if (zero? smallest) null (%enumerate source (exact-ceiling (* smallest attempts)))))
  (define (fails? subject)
    (with-handlers ([exn:fail? (lambda (raised)
                                 (define message (format "checking ~s raises an exception:\n~a" subject (exn-message raised)))
                                 (raise (exn:fail:redex:test message #f raised subject)))])
      (not (holds? subject))))
  (define tried 0)
  (define found
    (for*/fold ([found null])
               ([attempt (in-range (if (%runs-tests?) attempts 0))]
                #:break (and (pair? found) (not keep-going?))
                [made (if (null? listed) (%generate source (list (height attempt)) tries) (list (car listed)))])
      (define subject (prepare made))
      (unless (null? listed) (set! listed (cdr listed)))
      (set! tried (add1 tried))
      (define failed? (fails? subject))
      (when (and failed? print?)
        (printf "redex-check: counterexample found after ~a attempt~a:\n~s\n" tried (if (= tried 1) "" "s") subject))
      (if failed? (cons subject found) found)))
  (cond [(and (zero? tried) (positive? attempts) (%runs-tests?))
         (raise (exn:fail:redex:generation-failure "redex-check: unable to generate a term" #f))]
        [print? (when (null? found) (printf "redex-check: no counterexamples in ~a attempt~a\n" tried (if (= tried 1) "" "s")))]
        [else (or (null? found) (counterexample (last found)))]))
(define ((%property matcher) subject) (andmap values (%results matcher subject)))
(define-syntax %check
  (syntax-rules ()
    [(_ matcher smallest (option ...) #:source source . more) (%search source (%property matcher) option ... . more)]
    [(_ matcher smallest (option ...) keyword value . more) (%check matcher smallest (option ... keyword value) . more)]
    [(_ matcher smallest (option ...)) (let ([source matcher]) (%search source (%property source) #:smallest smallest option ...))]))
(define-syntax redex-check
  (syntax-rules (=)
    [(_ language #:satisfying call = result . more) (redex-check language #:satisfying (call = result) . more)]
    [(_ language #:satisfying goal holds? . more) (%check (%satisfier language goal holds?) 0 () . more)]
    [(_ language pattern #:ad-hoc holds? . more) (%check (%matcher language pattern holds?) 0 () . more)]
    [(_ language pattern #:in-order holds? . more) (%check (%matcher language pattern holds?) 1 () . more)]
    [(_ language pattern #:enum bound . more) (redex-check language pattern #:ad-hoc . more)]
    [(_ language pattern #:uniform-at-random chance . more) (redex-check language pattern #:ad-hoc . more)]
    [(_ language pattern holds? . more) (%check (%matcher language pattern holds?) 1/4 () . more)]))
(define check-reduction-relation %search)
(define check-metafunction %search)
