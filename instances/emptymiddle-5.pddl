(define (problem emptymiddle-5)
  (:domain emptymiddle)
  (:objects
    n0 n1 n2 n3 n4 - coordinate)
  (:init
    (goal n2 n2)
    (next n0 n1) (next n1 n2) (next n2 n3) (next n3 n4)
    (cell n0 n0) (cell n0 n1) (cell n0 n2) (cell n0 n3) (cell n0 n4) (cell n1 n0)
    (cell n1 n1) (cell n1 n2) (cell n1 n3) (cell n1 n4) (cell n2 n0) (cell n2 n1)
    (cell n2 n2) (cell n2 n3) (cell n2 n4) (cell n3 n0) (cell n3 n1) (cell n3 n2)
    (cell n3 n3) (cell n3 n4) (cell n4 n0) (cell n4 n1) (cell n4 n2) (cell n4 n3)
    (cell n4 n4)
    (oneof
    (at n0 n0) (at n0 n1) (at n0 n2) (at n0 n3) (at n0 n4) (at n1 n0)
    (at n1 n1) (at n1 n2) (at n1 n3) (at n1 n4) (at n2 n0) (at n2 n1)
    (at n2 n2) (at n2 n3) (at n2 n4) (at n3 n0) (at n3 n1) (at n3 n2)
    (at n3 n3) (at n3 n4) (at n4 n0) (at n4 n1) (at n4 n2) (at n4 n3)
    (at n4 n4)))
  (:goal (on-goal)))
