//! Facts from CSV and TSV files, as people save them.

use crate::command::{Folder, Outcome};

const CLEAN: &str = "P = ann, N = 1.\nP = 'Zoë, jr', N = 2.5.\n";

fn rows(name: &str, bytes: &[u8], flags: &str) -> Outcome {
    let folder = Folder::new();
    folder.write_bytes(name, bytes);
    folder.obvert(&format!("run --facts f={name} {flags} -q 'f(P, N)'"))
}

#[test]
fn variants_of_one_table_give_the_same_facts() {
    let clean = "ann,1\n\"Zoë, jr\",2.5\n";
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [&[u8]; 9] = [
        clean.as_bytes(),
        "\u{feff}ann,1\r\n\"Zoë, jr\",2.5".as_bytes(),
        "ann,1\r\"Zoë, jr\",2.5\r".as_bytes(),
        b"ann,1\n\"Zo\xeb, jr\",2.5\n",
        &utf16,
        "ann;1\nZoë, jr;2.5\n".as_bytes(),
        "ann\t1\nZoë, jr\t2.5\n".as_bytes(),
        "\n ann , 1 \n,\n\n\"Zoë, jr\",2.5\n\n".as_bytes(),
        "ann,1\nann,1\n\"Zoë, jr\",2.50\n".as_bytes(),
    ];
    variants.into_iter().for_each(|bytes| drop(rows("f.csv", bytes, "").gives(0, CLEAN)));
    rows("f.tsv", "who\thow many\nann\t1\nZoë, jr\t2.5\n".as_bytes(), "--header").gives(0, CLEAN);
}

#[test]
fn only_a_plain_number_is_one() {
    let fields = "007,-3\n+1,1e9\n1.0e9,12345678901234567890123\n";
    rows("f.csv", fields.as_bytes(), "")
        .gives(0, "P = '007', N = -3.\nP = '+1', N = '1e9'.\nP = 1000000000.0, N = 12345678901234567890123.\n");
    rows("f.csv", b"-999999999999999999,9223372036854775807\n-0,9223372036854775808\n", "")
        .gives(0, "P = -999999999999999999, N = 9223372036854775807.\nP = '-0', N = 9223372036854775808.\n");
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line() {
    for (text, place, cause) in [
        ("a,b\nc\n", "f.csv:2", "1 field, not 2"),
        ("Stock in May\nitem,count\nbolt,3\n", "f.csv:2", "title"),
        ("a,\"b\nc,d\ne,f\n", "f.csv:1", "quoted field"),
        ("a;1\nb;2,5\n", "f.csv:2", "decimal comma"),
        ("", "f.csv", "no rows"),
    ] {
        rows("f.csv", text.as_bytes(), "").gives(2, "").says(place).says(cause);
    }
    Folder::new().obvert("run --facts f=none.csv -q true").gives(2, "").says("cannot read none.csv");
}

#[test]
fn a_directive_finds_its_file_beside_the_source_and_adds_to_the_clauses() {
    let folder = Folder::new();
    folder.write("sub/p.lp", ":- input(f/1, 'f.csv', [header(true)]).\n:- include('more.lp').\nf(c).");
    folder.write("sub/more.lp", "f(X) :- X = d.");
    folder.write("sub/f.csv", "name\na\nb\n");
    folder.obvert("run sub/p.lp -q 'not f(X)'").gives(0, "X \\= d, X \\= c, X \\= a, X \\= b.\n");
    folder.write("sub/more.lp", ":- include('p.lp').");
    folder.obvert("run sub/p.lp -q true").gives(2, "").says("includes itself");
}

#[test]
fn padding_and_marks_change_nothing() {
    let variants = [
        "ann , 1\n \"Zoë, jr\" , \"2.5\"\n",
        "ann\u{a0};1\n\u{a0}Zoë, jr;2.5\n",
        "ann,1\n\u{a0}\"Zoë, jr\"\u{a0},2.5\n",
        "sep=;\r\nann;1\r\nZoë, jr;2.5\r\n",
    ];
    variants.into_iter().for_each(|text| assert_eq!(rows("f.csv", text.as_bytes(), "").gives(0, CLEAN).stderr, ""));
    let folder = Folder::with_program(":- input(f/2, 'f.csv').");
    folder.write("f.csv", "ann,1,\n\"Zoë, jr\",2.5,,\n");
    folder.obvert("run test.lp -q 'f(P, N)'").gives(0, CLEAN);
}

#[test]
fn what_may_be_misread_gets_a_message() {
    rows("f.csv", b"Stock in May,\n,\nitem,count\nbolt,3\n", "--header").gives(2, "").says("f.csv:1").says("title");
    for (text, flags, place, cause) in [
        ("Stock,\nitem,count\nbolt,3\n", "", "f.csv:1", "title"),
        ("name,\nann,bob\n", "--header", "f.csv:1", "title"),
        ("item,count\nbolt,3\nnut,4\n", "", "f.csv:1", "header"),
        ("a,b\nitem,count\nbolt,3\nnut,4\n", "--header", "f.csv:2", "header"),
        ("a,\"1,5\"\n", "", "f.csv:1", "`1,5` looks like a number"),
        ("a,1\nb,−3\n", "", "f.csv:2", "looks like a number"),
        ("a,5E-01\nb,2\n", "", "f.csv:1", "looks like a number"),
        ("a,\nb,\n", "", "f.csv:1", "ends with a separator"),
        ("a,b\n“c”,d\n", "", "f.csv:2", "curly quote"),
    ] {
        rows("f.csv", text.as_bytes(), flags).says("warning").says(place).says(cause);
    }
    assert_eq!(rows("f.csv", b"007,2024-01-02\n8,2024-01-03\n9,n/a\n", "").stderr, "");
}

#[test]
fn no_cell_that_is_written_is_a_formula() {
    let goal = r#""member(X, ['@a', -a, -1]) ; Y \\= a, X = -2""#;
    Folder::new()
        .obvert(&format!("run --format csv -q {goal} -q 'Y \\= a, X = -2'"))
        .gives(0, "X,Y\n'@a,Y\n'- a,Y\n-1,Y\n-2,Y where Y \\= a\nY,X\nY,'-2 where Y \\= a\n");
}

/// Asserts the rows of a file of two columns, and that it is read without a word.
#[track_caller]
fn reads(name: &str, text: &str, answers: &str) {
    assert_eq!(rows(name, text.as_bytes(), "").gives(0, answers).stderr, "");
}

#[test]
fn what_is_between_quotes_belongs_to_the_field() {
    reads("f.csv", "ann,\"x\ty\"\nbob,\"u\tv\"\n", "P = ann, N = 'x\\ty'.\nP = bob, N = 'u\\tv'.\n");
    reads("f.csv", "ann,\"x;1,5;y\"\n", "P = ann, N = 'x;1,5;y'.\n");
    reads("f.csv", "ann;\"x,y\"\nbob;\"u,v\"\n", "P = ann, N = 'x,y'.\nP = bob, N = 'u,v'.\n");
    reads("f.csv", " \" a\" , \"b \"\n a ,\" \"\n", "P = ' a', N = 'b '.\nP = a, N = ' '.\n");
    reads("f.csv", "\"\"\"a\"\"\"\"b\",\"x\r\ny\"\r\n", "P = '\"a\"\"b', N = 'x\\r\\ny'.\n");
    rows("f.csv", b"ann,\"x\ty\"\nbob,\"u\tv\",w\n", "").gives(2, "").says("3 fields, not 2");
    rows("f.csv", b"a,\"b;c\nd,e;f\n", "").gives(2, "").says("quoted field");
}

#[test]
fn in_tsv_a_quote_is_ordinary_unless_it_wraps_a_field() {
    for name in ["f.tsv", "f.txt"] {
        reads(name, "\"Big\" box\t1\ncrate\t2\n", "P = '\"Big\" box', N = 1.\nP = crate, N = 2.\n");
        reads(name, "\"Big\t1\ncrate\t2\n", "P = '\"Big', N = 1.\nP = crate, N = 2.\n");
        reads(name, "\"Big\t1\n\"crate\"\t2\n", "P = '\"Big', N = 1.\nP = crate, N = 2.\n");
        reads(name, "a\tb\n\"\t\"\n", "P = a, N = b.\nP = '\"', N = '\"'.\n");
        reads(name, "a\tb\nc\t\"d\ne\"\tf\n", "P = a, N = b.\nP = c, N = '\"d'.\nP = 'e\"', N = f.\n");
        // As a spreadsheet writes it.
        reads(name, "\"5\"\" nail\"\t\"x\ny\"\n", "P = '5\" nail', N = 'x\\ny'.\n");
        reads(name, "\"x\ny\"\t1\n\"u\tv\"\t2\n", "P = 'x\\ny', N = 1.\nP = 'u\\tv', N = 2.\n");
    }
}

#[test]
fn two_stray_quotes_in_tsv_swallow_no_rows() {
    rows("f.tsv", b"\"Big\t1\ncrate\t2\nnail 5\"\t3\n", "")
        .gives(0, "P = '\"Big', N = 1.\nP = crate, N = 2.\nP = 'nail 5\"', N = 3.\n")
        .says("f.tsv:1")
        .says("ordinary character");
    rows("f.tsv", b"a\t\"x\ty\nz\"\n", "").gives(0, "P = a, N = 'x\\ty\\nz'.\n").says("read as opening");
}

#[test]
fn another_code_page_gets_a_warning() {
    for (label, words) in [
        ("windows-1251", "Иван Москва да Київ"),
        ("koi8-r", "привет"),
        ("ibm866", "привет"),
        ("windows-1250", "Wałęsa Třebíč"),
        ("windows-1253", "Αθήνα"),
        ("windows-1254", "Çağrı"),
        ("windows-1255", "שלום"),
        ("shift_jis", "こんにちは"),
    ] {
        let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        for word in words.split(' ') {
            rows("f.csv", &encoding.encode(&format!("a,1\n{word},2\n")).0, "").says("f.csv:2").says("as UTF-8");
        }
    }
    let folder = Folder::new();
    folder.write_bytes("p.lp", b"p(a).\n\nq('\xc8\xe2\xe0\xed').\n");
    folder.obvert("run p.lp -q 'p(X)'").gives(0, "X = a.\n").says("p.lp:3").says("another code page");
}

#[test]
fn western_text_gets_none() {
    let text = "café Größe äöüß ÄÖÜ 5€ £5 ¿Qué? ¡¡Sí! Núñez ação Ærø Þórður hääyö naïve cœur créée Forlì Škoda \
                l’été “où” m³ m²K 20°C ±½ µm Nº 1ª 5×3 Acme®";
    let bytes = encoding_rs::WINDOWS_1252.encode(text).0;
    assert_eq!(rows("f.csv", &[b"a,", &*bytes].concat(), "").gives(0, &format!("P = a, N = '{text}'.\n")).stderr, "");
}
