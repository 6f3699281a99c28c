(define (safe? column placed gap)
  (or (empty? placed)
      (and (not (= column (first placed)))
           (not (= gap (abs (- column (first placed)))))
           (safe? column (rest placed) (add1 gap)))))

(define (solutions n row column placed)
  (cond [(= row n) 1]
        [(= column n) 0]
        [else (+ (if (safe? column placed 1) (solutions n (add1 row) 0 (cons column placed)) 0)
                 (solutions n row (add1 column) placed))]))

(solutions 9 0 0 empty)
