; An empty room with the goal in the middle.
; The robot starts anywhere. It sees the walls around it, and whether it is on the goal.
; Walking into a wall leaves it where it is.
(define (domain emptymiddle)
  (:requirements :adl :derived-predicates)
  (:types coordinate)
  (:predicates
    (at ?x ?y - coordinate)
    (cell ?x ?y - coordinate)
    (goal ?x ?y - coordinate)
    (next ?lower ?higher - coordinate)
    (wall-north) (wall-south) (wall-east) (wall-west) (on-goal))

  (:observable (wall-north) (wall-south) (wall-east) (wall-west) (on-goal))

  (:derived (on-goal)
    (exists (?x ?y - coordinate) (and (at ?x ?y) (goal ?x ?y))))
  (:derived (wall-north)
    (exists (?x ?y - coordinate)
      (and (at ?x ?y) (cell ?x ?y)
           (not (exists (?to - coordinate) (and (next ?y ?to) (cell ?x ?to)))))))
  (:derived (wall-south)
    (exists (?x ?y - coordinate)
      (and (at ?x ?y) (cell ?x ?y)
           (not (exists (?to - coordinate) (and (next ?to ?y) (cell ?x ?to)))))))
  (:derived (wall-east)
    (exists (?x ?y - coordinate)
      (and (at ?x ?y) (cell ?x ?y)
           (not (exists (?to - coordinate) (and (next ?x ?to) (cell ?to ?y)))))))
  (:derived (wall-west)
    (exists (?x ?y - coordinate)
      (and (at ?x ?y) (cell ?x ?y)
           (not (exists (?to - coordinate) (and (next ?to ?x) (cell ?to ?y)))))))

  (:action north
    :effect (forall (?x ?y ?to - coordinate)
      (when (and (at ?x ?y) (next ?y ?to) (cell ?x ?to))
        (and (not (at ?x ?y)) (at ?x ?to)))))
  (:action south
    :effect (forall (?x ?y ?to - coordinate)
      (when (and (at ?x ?y) (next ?to ?y) (cell ?x ?to))
        (and (not (at ?x ?y)) (at ?x ?to)))))
  (:action east
    :effect (forall (?x ?y ?to - coordinate)
      (when (and (at ?x ?y) (next ?x ?to) (cell ?to ?y))
        (and (not (at ?x ?y)) (at ?to ?y)))))
  (:action west
    :effect (forall (?x ?y ?to - coordinate)
      (when (and (at ?x ?y) (next ?to ?x) (cell ?to ?y))
        (and (not (at ?x ?y)) (at ?to ?y))))))
