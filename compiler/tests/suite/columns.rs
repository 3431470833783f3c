//! Tables that are read by the names and types of their columns.

use std::io;
use std::path::Path;

use obvert::{Files, Header, Limits, Program};

use crate::command::{Folder, Outcome};

const USER: &str = "user(id: int, role: atom, joined: date)";
const USERS: &str = "I = 101, R = '007', D = date(2021,4,5).\nI = 102, R = 'Zoë', D = date(2020,12,31).\n";

fn read(predicate: &str, options: &str, bytes: impl AsRef<[u8]>, goal: &str) -> Outcome {
    let folder = Folder::with_program(&format!(":- input({predicate}, 't.csv', [{options}])."));
    folder.write_bytes("t.csv", bytes.as_ref());
    folder.obvert(&format!("run test.lp -q '{goal}'"))
}

fn users(text: &str) -> Outcome {
    read(USER, "", text, "user(I, R, D)")
}

/// A table with one cell in a column of this type.
fn cell(kind: &str, options: &str, text: &str) -> Outcome {
    read(&format!("t(v: {kind})"), options, format!("k,v\nk,\"{text}\"\n"), "t(V)")
}

#[track_caller]
fn quietly(outcome: Outcome, answers: &str) {
    assert_eq!(outcome.gives(0, answers).stderr, "");
}

#[test]
fn the_header_and_its_columns_are_found() {
    for text in [
        "id,role,joined\n101,007,2021-04-05\n102,Zoë,2020-12-31\n",
        "Joined,Note,ROLE,ID\r\n2021-04-05,x,007,101.0\r\n\r\n2020-12-31,,Zoë,102\r\n,,,\r\n",
        "Users, by role\n\"May\" report\n# id\n,,\nid;role;joined\n101;007;2021-04-05\n102;Zoë;2020-12-31",
        "Details,,Dates\n id ,\"role \",joined,\n101,007,2021-04-05,\n102,Zoë,2020-12-31,\n",
        "id,role,joined,\n101,007,2021-04-05\n102,Zoë,2020-12-31\n",
        "sep=|\nid|role|joined\n101|007|2021-04-05\n102|Zoë|2020-12-31\n",
        "\u{feff}\tid\trole\tjoined\n0\t101\t007\t2021-04-05\n1\t102\tZoë\t2020-12-31\n",
    ] {
        quietly(users(text), USERS);
    }
    let spelt = "t(user_id: int, 'Größe': int, 2021: int, table: atom, type: atom)";
    quietly(read(spelt, "", "TYPE,Table,2021,GRÖSSE,User ID\na,b,3,2,1\n", "t(1, 2, 3, b, a)"), "true.\n");
    quietly(read("t(id: int, 'ID': int)", "", "ID,id\n1,2\n", "t(A, B)"), "A = 2, B = 1.\n");
}

#[test]
fn a_title_is_not_taken_for_the_header_of_one_column() {
    for text in ["User\nwhy;user\nspam;ann\n", "User,\nwhy,user\nspam,ann\n", "Banned users\nuser\nann\n"] {
        quietly(read("t(user: atom)", "", text, "t(U)"), "U = ann.\n");
    }
    quietly(read("t(user: atom)", "", "user,role\nann,user\n", "t(U)"), "U = ann.\n");
    quietly(read("t(n: number)", "decimal(comma)", "n\n1,5\n", "t(N)"), "N = 1.5.\n");
}

#[test]
fn a_cell_is_read_by_its_type() {
    for (kind, text, value) in [
        ("atom", "123", "'123'"),
        ("atom", " 1,5", "' 1,5'"),
        ("string", "007", "\"007\""),
        ("int", "101.0", "101"),
        ("int", " +007 ", "7"),
        ("int", "−3", "-3"),
        ("int", "1.01E+02", "101"),
        ("int", "12\u{a0}345", "12345"),
        ("int", "12345678901234567890123", "12345678901234567890123"),
        ("number", "900", "900"),
        ("number", "2.50", "2.5"),
        ("number", "-.5", "-0.5"),
        ("number", "5E-01", "0.5"),
        ("number", "9.00E+02", "900"),
        ("number", "900.0", "900.0"),
        ("number", "1.234", "1.234"),
        ("date", "2021/4/5", "date(2021,4,5)"),
        ("date", "0001-01-01", "date(1,1,1)"),
        ("date", "5 Apr 2021", "date(2021,4,5)"),
        ("date", "April 5, 2021", "date(2021,4,5)"),
        ("date", "31.01.2021", "date(2021,1,31)"),
        ("date", "1/31/2021", "date(2021,1,31)"),
        ("date", "03/03/2021", "date(2021,3,3)"),
        ("date", "2021-04-05 00:00:00", "date(2021,4,5)"),
        ("date('%d/%m/%Y')", "03/04/2021", "date(2021,4,3)"),
        ("date('%m/%d/%y')", "3/4/21", "date(2021,3,4)"),
        ("date('%Y-%m-%d %H:%M:%S')", "2021-04-05 13:30:00", "date(2021,4,5)"),
        ("optional(int)", "", "null"),
        ("optional(atom)", "", "null"),
        ("optional(date)", "2020-02-29", "date(2020,2,29)"),
    ] {
        quietly(cell(kind, "", text), &format!("V = {value}.\n"));
    }
    quietly(cell("number", "decimal(comma)", "-1.234,5"), "V = -1234.5.\n");
    quietly(cell("number", "decimal(point)", "1,234.5"), "V = 1234.5.\n");
    quietly(cell("int", "decimal(comma)", "1.000"), "V = 1000.\n");
    quietly(cell("int", "decimal(point)", "1.000"), "V = 1.\n");
}

#[test]
fn a_cell_that_does_not_fit_is_refused_with_its_place() {
    for (kind, options, text, cause) in [
        ("atom", "", "", "is empty"),
        ("int", "", " ", "is empty"),
        ("int", "", "101.5", "not an integer"),
        ("int", "", "1e-9", "not an integer"),
        ("int", "", "1.23457E+11", "lost digits"),
        ("int", "", "9007199254740992.0", "lost digits"),
        ("int", "", "1e2000000000", "lost digits"),
        ("optional(number)", "", "N/A", "not a number"),
        ("number", "", "NaN", "not a number"),
        ("number", "", "1e999", "not a number"),
        ("number", "", "-", "not a number"),
        ("number", "", "1 2", "not a number"),
        ("number", "", "$5", "not a number"),
        ("number", "", "1,234", "decimal(comma)"),
        ("number", "decimal(comma)", "1.5", "decimal(point)"),
        ("date", "", "03/04/2021", "two dates"),
        ("date", "", "03-04-21", "not a date"),
        ("date", "", "2021-02-29", "not a date"),
        ("date", "", "44291", "not a date"),
        ("date", "", "2021-04-05T23:30:00", "time of day"),
        ("date('%d/%m/%Y')", "", "03/04/21", "declared format"),
    ] {
        cell(kind, options, text).gives(2, "").says("t.csv:2:3").says("column `v`").says(cause);
    }
    let text = "Users\nrole,joined,id\n\"a\nb\",2021-04-05,x\nc,soon,y\n";
    users(text).gives(2, "").says("t.csv:4:15").says("1 more bad cell").says("t.csv:5:3");
}

#[test]
fn a_table_of_another_shape_is_refused() {
    for (text, place, cause) in [
        ("id,rolle,joined\n", "t.csv:1:4", "the nearest is `rolle`"),
        ("Users\nUser ID,role,joined\n", "t.csv:2:1", "the nearest is `User ID`"),
        ("Users\nid,joined\n", "t.csv:2", "no column `role`"),
        ("101,a,2021-04-05\n", "t.csv:1", "no column `id`"),
        ("id,Role,joined,ROLE\n", "t.csv:1", "two columns `role`"),
        ("\n", "t.csv", "no header"),
        ("id,role,joined\n1,a\n", "t.csv:2", "2 fields, not 3"),
        ("joined,role,id,note\n2021-04-05,a,1,200,\n", "t.csv:2", "5 fields, not 4"),
        ("joined,role,id,\n2021-04-05,a,7\n2021-04-05,a,1,200\n", "t.csv:3", "4 fields, not 3"),
        ("id,role,joined\n1,\"a,2021-04-05\n", "t.csv:2", "quoted field"),
        ("id,role,joined\n1,a,2021-04-05\nTotal,,\n", "t.csv:3", "looks like a total"),
    ] {
        users(text).gives(2, "").says(place).says(cause);
    }
    assert_eq!(users("id,role,joined\n").gives(1, "false.\n").stderr, "");
}

#[test]
fn what_fits_but_may_be_misread_gets_a_warning() {
    let pay = |text: &str| read("t(name: atom, pay: number)", "", text, "t(al, _)");
    for (text, place, cause) in [
        ("name,pay\nal,1\nbo,5\nTotal:,9\n", "t.csv:4", "like a total"),
        ("name,pay\nal,0.1\nbo,0.2\nTotal 2021,0.3\n\n", "t.csv:4", "like a total"),
        ("name,pay\nal,1\nbo,5\ncy,2\ndi,2\nAll staff,10\n", "t.csv:6", "like a total"),
        ("bo,5\nname,pay\nal,1\n", "t.csv:1", "above the header"),
        ("name;pay\nal;1.200\n", "t.csv:2:4", "group thousands"),
        ("name,pay\nal,1\nTRUE,2\n", "t.csv:3", "truth value"),
        ("name,pay\nal,1\n#N/A,2\n", "t.csv:3", "spreadsheet's error"),
        ("name,pay\nal,1\nbo\u{200b},2\n", "t.csv:3", "U+200B"),
        ("name,pay\nal,1\n\u{1b}[32mbo,2\n", "t.csv:3", "U+001B"),
        ("name,pay\nal,1\nal,2\nAL,2\n", "t.csv:4", "two ways"),
        ("name,pay\nal,1\nal.,2\n", "t.csv:3", "two ways"),
        ("name,pay\nal,1\nａｌ,2\n", "t.csv:3", "two ways"),
        ("name,pay\nal,1\nb o,2\nb\u{a0}o,2\n", "t.csv:4", "two ways"),
        ("name,pay\nal,1\n“bo”,2\n", "t.csv:3", "curly quote"),
    ] {
        pay(text).gives(0, "true.\n").says("warning").says(place).says(cause);
    }
    for text in ["name,pay\nal,1\nbo,2\ncy,3\n", "name,pay\nal,1\nTotal Oil,7\n", "name;pay\nal;1.200\nbo;1.25\n"] {
        quietly(pay(text), "true.\n");
    }
    let codes: String = (0..300).map(|number| format!("k{number},0\nK{number},0\n")).collect();
    quietly(pay(&format!("name,pay\nal,1\n{codes}")), "true.\n");
    cell("int", "", "1.000").gives(0, "V = 1.\n").says("group thousands");
    read("t(a: atom, b: atom)", "", "a,b\nx,y\nB,A\ny,x\n", "t(x, y)").says("t.csv:3").says("second header");
    read("t(user: atom)", "", "ann\nuser\nzoe\n", "t(U)").gives(0, "U = zoe.\n").says("above the header");
    read("t/2", "", "al,1\nbo,5\nTOTAL,6\n", "t(al, _)").gives(0, "true.\n").says("t.csv:3").says("like a total");
}

#[test]
fn an_encoding_can_be_declared() {
    for (option, label, word) in
        [("cp1251", "windows-1251", "Иван"), ("koi8_r", "koi8-r", "Иван"), ("cp932", "shift_jis", "表")]
    {
        let option = format!("encoding({option})");
        let text = format!("{word}\n{word}{word}\n");
        let bytes = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(&text).0;
        let (predicate, answer) = (format!("t('{word}': string)"), format!("V = \"{word}{word}\".\n"));
        quietly(read(&predicate, &option, &bytes, "t(V)"), &answer);
        quietly(read(&predicate, &option, format!("\u{feff}{text}"), "t(V)"), &answer);
        read(&predicate, &option, &text, "t(V)").gives(0, &answer).says("valid UTF-8");
    }
    quietly(read("t/1", "encoding(cp1251), header(true)", b"a\n\xc8\xe2\xe0\xed\n", "t(V)"), "V = 'Иван'.\n");
    read("t/1", "encoding(utf8)", b"a\n\xc8\n", "t(V)").gives(2, "").says("t.csv:2");
}

#[test]
fn a_malformed_directive_is_refused() {
    for (predicate, options, cause) in [
        ("t(ID: int)", "", "`name: type`"),
        ("t(a: int, b)", "", "`name: type`"),
        ("t(a, b)", "", "malformed"),
        ("t(a: float)", "", "the types are"),
        ("t(a: optional(optional(int)))", "", "the types are"),
        ("t(a: date('%d/%m'))", "", "does not give a date"),
        ("t(a: date('dd/mm/yyyy'))", "", "does not give a date"),
        ("t(a: date('%'))", "", "does not give a date"),
        ("t(a: int, a: atom)", "", "declared twice"),
        ("t(a: int)", "decimal(dot)", "the options are"),
        ("t(a: int)", "decimal(comma), decimal(point)", "given twice"),
        ("t(a: int)", "encoding(klingon)", "not a known encoding"),
        ("t(a: int)", "header(false)", "need a header"),
        ("t/1", "decimal(comma)", "needs named columns"),
    ] {
        read(predicate, options, "a\n1\n", "true").gives(2, "").says("test.lp:1").says(cause);
    }
}

const POLICY: &str = ":- input(banned(id: int, why: atom), [decimal(comma)]).\nallowed(I) :- not banned(I, _).\n";
const BANS: &str = "Why;ID\nspam;101,0\n";

#[test]
fn without_a_file_the_rows_are_given() {
    let folder = Folder::with_program(POLICY);
    folder.write("b.csv", BANS);
    quietly(folder.obvert("run test.lp -q 'allowed(101)'"), "true.\n");
    for flags in ["", "--header"] {
        quietly(folder.obvert(&format!("run test.lp --facts banned=b.csv {flags} -q 'allowed(I)'")), "I \\= 101.\n");
    }
    folder.obvert("run test.lp --facts baned=b.csv -q 'allowed(101)'").says("given for `baned`, but none for `banned`");
    folder.write("m.lp", &format!(":- module(m, [allowed/1]).\n{POLICY}"));
    quietly(folder.obvert("run m.lp --facts banned=b.csv -q 'allowed(I)'"), "I \\= 101.\n");
    folder.write("more.lp", ":- input(banned(who: int, why: atom), 'old.csv').");
    folder.write("old.csv", "who,why\n7,x\n");
    let both = "run more.lp test.lp --facts banned=b.csv -q 'allowed(I)'";
    quietly(folder.obvert(both), "I \\= 7, I \\= 101.\n");
    folder.obvert("run more.lp --facts banned=b.csv -q true").gives(2, "").says("b.csv has no column `who`");
    folder.write("more.lp", ":- input(banned(who: int, why: atom)).");
    folder.obvert(both).gives(2, "").says("two directives differ");
}

#[test]
fn a_builder_takes_the_table_before_or_after_the_directive() {
    struct Bans;
    impl Files for Bans {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            Ok(BANS.into())
        }
    }
    let answers = |program: Program| -> Vec<String> {
        program.query("allowed(I)", Limits::default()).unwrap().map(|answer| answer.unwrap().to_string()).collect()
    };
    let policy = Program::builder().text("policy", POLICY);
    let before = Program::builder().table("banned", "b.csv", Header::Absent).text("policy", POLICY);
    for builder in [before, policy.clone().table("banned", "b.csv", Header::Present)] {
        assert_eq!(answers(builder.build(&Bans).unwrap()), ["I \\= 101"]);
    }
    let with_rows = policy.build(&Bans).unwrap().with_facts("banned", [[7, 0]]).unwrap();
    assert_eq!(answers(with_rows), ["I \\= 7"]);
}

#[test]
fn other_commands_see_the_same_facts() {
    let rules = ":- dynamic seen/1.\n:- transaction greet/1.\ngreet(I) :- user(I, _, _), +seen(I).\n";
    let folder = Folder::with_program(&format!(":- input({USER}, 'u.csv').\n{rules}"));
    folder.write("u.csv", "Users\njoined,id,role\n2021-04-05,101.0,007\n2020-12-31,102,Zoë\n");
    assert!(folder.obvert("explain test.lp -q 'user(102, R, D)'").stdout.contains("u.csv:4"));
    folder.obvert("update test.lp -q 'greet(101)' -o test.lp").gives(0, "+seen(101).\n");
    folder.obvert("run test.lp -q 'seen(I), user(I, R, _)'").gives(0, "I = 101, R = '007'.\n");
    folder.write("plain.lp", &format!(":- input({USER}, 'u.csv').\n{POLICY}"));
    folder.obvert("compile plain.lp -o out.lp").gives(0, "");
    quietly(folder.obvert("run out.lp -q 'user(I, R, D), allowed(I)'"), USERS);
}

#[test]
fn an_error_at_run_time_names_the_row() {
    let rules = "low(P) :- pay(P, _, N, _), small(N).\nsmall(N) :- N < 1000.\n\
                 :- table rate/2.\nrate(P, R) :- pay(P, _, N, D), number(N), R is N / D.\n";
    let folder = Folder::new();
    folder.write("pay.csv", "name,note,amount,days\nal,N/A,0,2\nbo,x,N/A,1\ncy,x,2.5,0\n");
    folder.write("other.csv", "N/A,N/A,N/A,0\n");
    for module in ["", ":- module(m, [low/1, rate/2, pay/4]).\n"] {
        let inputs = ":- input(other/4, 'other.csv').\n:- input(pay/4, 'pay.csv', [header(true)]).\n";
        folder.write("test.lp", &format!("{module}{inputs}{rules}"));
        for (command, place) in [
            ("run test.lp -q 'low(bo)'", "pay.csv:3:6"),
            ("run test.lp -q 'not low(bo)'", "pay.csv:3:6"),
            ("explain test.lp -q 'low(bo)'", "pay.csv:3:6"),
            ("run test.lp -q 'rate(cy, R)'", "pay.csv:4:10"),
            ("run test.lp -q 'pay(cy, _, N, _), M is N mod 2'", "pay.csv:4:6"),
        ] {
            folder.obvert(command).gives(2, "").says(place);
        }
    }
    let unrelated = folder.obvert("run test.lp -q \"X = 'N/A', Y is X + 1\"").gives(2, "");
    assert!(!unrelated.stderr.contains(".csv"), "{}", unrelated.stderr);
    read("t(n: optional(int))", "", "Title\nk,n\na,1\nb,\n", "t(N), N > 1").says("t.csv:4").says("holds `null`");
    folder.write("test.lp", ":- pay(_, _, N, _), N > 1000.");
    folder.obvert("check test.lp --facts pay=pay.csv --header").says("pay.csv:3:6");
}
