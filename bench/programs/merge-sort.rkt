(define (numbers count seed)
  (if (zero? count) empty (cons seed (numbers (sub1 count) (modulo (* seed 16807) 1000003)))))

(define (alternate l)
  (if (or (empty? l) (empty? (rest l))) l (cons (first l) (alternate (rest (rest l))))))

(define (merge a b)
  (cond [(empty? a) b]
        [(empty? b) a]
        [(< (first a) (first b)) (cons (first a) (merge (rest a) b))]
        [else (cons (first b) (merge a (rest b)))]))

(define (merge-sort l)
  (if (or (empty? l) (empty? (rest l)))
      l
      (merge (merge-sort (alternate l)) (merge-sort (alternate (rest l))))))

(define (checksum l sum)
  (if (empty? l) sum (checksum (rest l) (modulo (+ (* sum 31) (first l)) 1000003))))

(checksum (merge-sort (numbers 10000 1)) 0)
