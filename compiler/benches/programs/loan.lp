:- use_module(library(clpq)).

% loan(Principal, Periods, Rate, Payment, Balance)
loan(P, T, _, _, B) :- {T = 0, B = P}.
loan(P, T, R, M, B) :- {T >= 1, Q = P * (1 + R) - M, S = T - 1}, loan(Q, S, R, M, B).
