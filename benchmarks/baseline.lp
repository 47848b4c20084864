% The baseline: a strong-cyclic controller with k memory states, for clingo.
% It is handed the state graph as facts: init(S). goal(S). obs(S,O). t(S,A,T).
mem(0..k-1).
av(O,A) :- obs(S,O), t(S,A,_).
{ act(Q,O,A) : av(O,A) } = 1 :- mem(Q), av(O,_).
{ nxt(Q,O,R) : mem(R) } = 1 :- mem(Q), av(O,_).
reach(S,0) :- init(S).
reach(T,R) :- reach(S,Q), obs(S,O), act(Q,O,A), nxt(Q,O,R), t(S,A,T).
win(S,Q) :- goal(S), mem(Q).
win(S,Q) :- obs(S,O), act(Q,O,A), nxt(Q,O,R), t(S,A,T), win(T,R).
:- reach(S,Q), not win(S,Q).
