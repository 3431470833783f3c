% Defaults and their exceptions, as a hierarchy. Try:
%   obvert models penguin.lp --component penguin
%   obvert models penguin.lp --component toy_penguin

:- component(animal, []).
-flies.
walks :- -flies.

:- component(bird, [animal]).
flies.
feathered.

:- component(penguin, [bird]).
-flies.
swims.

:- component(albatross, [bird]).

:- component(toy, []).
-swims.

% Neither `penguin` nor `toy` is the more specific, so there are two models.
:- component(toy_penguin, [penguin, toy]).
