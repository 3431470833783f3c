//! Each module has its own names.

use crate::command::Folder;

fn versions() -> Folder {
    let folder = Folder::new();
    for (module, limit) in [("old", 10), ("new", 20)] {
        let text = format!(
            ":- module({module}, [ok/1]).\n:- type level ---> {module} ; other.\n:- pred level(level).\n:- dynamic age/2.\n\
             level({module}).\nlimit({limit}).\nbig(A) :- limit(L), A > L.\nok(P) :- age(P, A), maplist(big, [A]).\n\
             late(A) :- G = big, call(G, A).\nonly_{module}.\n"
        );
        folder.write(format!("{module}.lp"), &text);
    }
    folder.write("age.csv", "ann,15\nbob,25\n");
    folder
}

#[test]
fn two_versions_of_a_policy_stay_apart() {
    let folder = versions();
    let ask = |files: &str, goal: &str| folder.obvert(&format!("run {files} -q '{goal}'"));
    let both = "old.lp new.lp --facts age=age.csv";
    folder.obvert(&format!("compile {both} -o out.lp")).gives(0, "");
    for files in [both, "out.lp"] {
        ask(files, "old:ok(P), not new:ok(P)").gives(0, "P = ann.\n");
        ask(files, "member(M, [old, new]), M:late(15)").gives(0, "M = old.\n");
        ask(files, "not new:level(L)").gives(0, "L = other.\n");
        ask(files, "only_old").gives(0, "true.\n");
    }
    ask(both, "ok(P)").gives(2, "").says("call `old:ok` or `new:ok`");
    ask(both, "not new:only_old").gives(2, "").says("belongs to the module `old`");
}

#[test]
fn a_module_sees_what_it_imports() {
    let folder = versions();
    folder.write("lib/all.pl", ":- module(all, []).\n:- reexport('../old', [limit/1 as floor]).\n:- reexport(map).\n");
    folder.write(
        "lib/map.pl",
        ":- module(map, [each/2]).\n:- use_module(all).\n:- meta_predicate each(1, ?).\n:- set_prolog_flag(double_quotes, codes).\n\
         each(_, []).\neach(G, [X|L]) :- call(G, X), each(G, L).\nsmall(_).\nmember(_, _).\n",
    );
    folder.write(
        "main.lp",
        ":- module(main, [fine/1]).\n:- use_module(lib/all).\n:- use_module(new, [limit/1]).\n\
         small(X) :- floor(F), limit(L), F < X, X < L.\nfine(L) :- each(small, L).\nprying :- big(99).\ntext(\"a\").\n",
    );
    let ask = |goal: &str| folder.obvert(&format!("run main.lp -q '{goal}'"));
    ask("fine([15])").gives(0, "true.\n");
    ask("fine([15, 25])").gives(1, "false.\n");
    ask("member(a, [b])").gives(1, "false.\n");
    ask("map:member(a, [b]), text(T)").gives(0, "T = \"a\".\n");
    ask("prying").gives(2, "").says("more than one module defines `big/1`");
}

#[test]
fn a_file_that_is_loaded_is_read_once() {
    let folder = Folder::with_program(":- ensure_loaded(facts).\n:- [facts, missing].\n:- consult('facts.pl').\n");
    folder.write("facts.pl", "p(a).\n");
    folder.obvert("run test.lp -q 'p(X)'").gives(0, "X = a.\n").says("there is no file `missing`");
    folder.obvert("run test.lp -q 'not q(a)'").gives(2, "").says("may come from `missing`");
}

#[test]
fn two_files_cannot_be_one_module() {
    let folder = versions();
    folder.write("again.lp", ":- module(old, []).\n");
    folder.obvert("run old.lp again.lp -q true").gives(2, "").says("two files declare the module `old`");
}

#[test]
fn a_directive_with_the_name_of_a_predicate_is_a_constraint() {
    Folder::with_program(":- mode(fast).\nmode(fast).\n").obvert("models test.lp").gives(1, "");
}
