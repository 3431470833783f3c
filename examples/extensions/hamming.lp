% Perpetual processes: each goal has no end, and builds an infinite list.
%
%     obvert stream examples/extensions/hamming.lp -q 'hamming(L)' --depth 12

% The numbers above 1 with no prime factor but 2, 3 and 5, in order. The list is made from itself.
hamming(Hs) :-
    times(2, [1|Hs], Twos), times(3, [1|Hs], Threes), times(5, [1|Hs], Fives),
    union(Twos, Threes, Both), union(Both, Fives, Hs).

times(K, [X|Xs], [Y|Ys]) :- Y is K * X, times(K, Xs, Ys).

union([X|Xs], [Y|Ys], [X|Zs]) :- X < Y, union(Xs, [Y|Ys], Zs).
union([X|Xs], [Y|Ys], [Y|Zs]) :- X > Y, union([X|Xs], Ys, Zs).
union([X|Xs], [X|Ys], [X|Zs]) :- union(Xs, Ys, Zs).

fibonacci(Fs) :- sums([0, 1|Fs], Fs).

sums([A, B|Xs], [C|Ys]) :- C is A + B, sums([B|Xs], Ys).

primes(Ps) :- from(2, Ns), sieve(Ns, Ps).

from(N, [N|Ns]) :- M is N + 1, from(M, Ns).

sieve([P|Ns], [P|Ps]) :- without_multiples(P, Ns, Rest), sieve(Rest, Ps).

without_multiples(P, [N|Ns], Rest) :- N mod P =:= 0, without_multiples(P, Ns, Rest).
without_multiples(P, [N|Ns], [N|Rest]) :- N mod P =\= 0, without_multiples(P, Ns, Rest).
