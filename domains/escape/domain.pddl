; A robot and a pursuer move at the same time in an empty room. If they meet, the robot is
; caught and can do nothing more. Any action may instead end in the escape.
(define (domain escape)
  (:requirements :adl :derived-predicates :non-deterministic)
  (:types cell move - object side - move)
  (:constants north south east west - side wait - move)
  (:predicates
    (robot ?c - cell)
    (pursuer ?c - cell)
    (beside ?s - side ?from ?to - cell)
    (wall ?s - side)
    (danger ?s - side)
    (caught)
    (escaped))

  (:observable (escaped) (forall (?s - side) (wall ?s)) (forall (?s - side) (danger ?s)))

  (:derived (caught)
    (exists (?c - cell) (and (robot ?c) (pursuer ?c))))
  (:derived (wall ?s - side)
    (exists (?c - cell) (and (robot ?c) (not (exists (?to - cell) (beside ?s ?c ?to))))))
  (:derived (danger ?s - side)
    (exists (?c ?to - cell) (and (robot ?c) (beside ?s ?c ?to) (pursuer ?to))))

  (:action go
    :parameters (?m - move)
    :precondition (and (not (caught)) (not (escaped)))
    :effect (oneof
      (and (escaped)
           (forall (?c - cell) (not (robot ?c)))
           (forall (?c - cell) (not (pursuer ?c))))
      (and
        (forall (?from ?to - cell)
          (when (and (robot ?from) (beside ?m ?from ?to))
            (and (not (robot ?from)) (robot ?to))))
        (oneof
          (and)
          (forall (?from ?to - cell)
            (when (and (pursuer ?from) (beside north ?from ?to))
              (and (not (pursuer ?from)) (pursuer ?to))))
          (forall (?from ?to - cell)
            (when (and (pursuer ?from) (beside south ?from ?to))
              (and (not (pursuer ?from)) (pursuer ?to))))
          (forall (?from ?to - cell)
            (when (and (pursuer ?from) (beside east ?from ?to))
              (and (not (pursuer ?from)) (pursuer ?to))))
          (forall (?from ?to - cell)
            (when (and (pursuer ?from) (beside west ?from ?to))
              (and (not (pursuer ?from)) (pursuer ?to)))))))))
