% A grammar with number agreement. Negated, it says which sentences are wrong.

sentence --> noun_phrase(Number), verb(Number).

noun_phrase(Number) --> determiner(Number), noun(Number).

determiner(_) --> [the].
determiner(singular) --> [a].

noun(singular) --> [owl].
noun(plural) --> [owls].

verb(singular) --> [hoots].
verb(plural) --> [hoot].

% The whole language.
?- phrase(sentence, Words).

?- not phrase(sentence, [a, owls, hoot]).

% Which words cannot end this sentence?
?- not phrase(sentence, [the, owls, Word]).

% The mistakes of agreement.
?- member(Noun, [owl, owls]), member(Verb, [hoots, hoot]), not phrase(sentence, [the, Noun, Verb]).
