; Whether 9! is even, in Peano numerals.
((φ fix
  ((φ add
    ((φ mul
      ((φ factorial
        ((φ even (even (factorial (Succ (Succ (Succ (Succ (Succ (Succ (Succ (Succ (Succ Zero))))))))))))
         (fix (φ even ($ (φ Zero True) ($ (φ (Succ Zero) False) (φ (Succ (Succ n)) (even n))))))))
       (fix (φ factorial ($ (φ Zero (Succ Zero)) (φ (Succ n) (mul ((Succ n) (factorial n)))))))))
     (fix (φ mul ($ (φ (a Zero) Zero) (φ (a (Succ b)) (add ((mul (a b)) a))))))))
   (fix (φ add ($ (φ (a Zero) a) (φ (a (Succ b)) (Succ (add (a b)))))))))
 (φ f ((φ x (f (φ y ((x x) y)))) (φ x (f (φ y ((x x) y)))))))
