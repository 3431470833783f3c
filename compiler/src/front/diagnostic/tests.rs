use super::{Colour, Diagnostic, Sources};
use crate::ir::Span;

fn span(file: u32, start: usize, end: usize) -> Span {
    Span { file, start: start as u32, end: end as u32 }
}

fn sources(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add("a.lp", text);
    sources
}

fn assert_rendered(name: &str, diagnostic: &Diagnostic, sources: &Sources) {
    insta::with_settings!({
        snapshot_path => "../../../../snapshots/diagnostic",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(name, diagnostic.render(sources, Colour::Off));
    });
}

#[test]
fn places_count_characters_and_every_kind_of_line_end() {
    let sources = sources("a\r\nb\rc\né d");
    let place = sources.place(span(0, 10, 11));
    assert_eq!((place.to_string().as_str(), place.column), ("a.lp:4", 3));
    assert_eq!(sources.snippet(span(0, 10, 11)), "d");
}

#[test]
fn labels_in_several_files_keep_their_line_numbers() {
    let mut sources = sources(&format!("q.\n{}p :-\n{}    r.\n", "\n".repeat(97), "    q,\n".repeat(50)));
    let other = sources.add("b.lp", "\t日本(x).");
    let diagnostic = Diagnostic::warning("something is odd")
        .label(span(0, 100, sources.text(0).len() - 1), "this clause")
        .label(span(other, 8, 9), "this argument")
        .label(span(0, 0, 1), "this fact")
        .with_note("one line\nand another")
        .with_help("try again");
    assert_rendered("several_files", &diagnostic, &sources);
}

#[test]
fn a_long_line_is_shown_in_windows() {
    let text = format!("p({}here,{}there).", "a,".repeat(500_000), "b,".repeat(500));
    let diagnostic = Diagnostic::error("two places")
        .label(span(0, 1_000_002, 1_000_006), "one")
        .label(span(0, text.len() - 7, text.len() - 2), "two");
    assert_rendered("long_line", &diagnostic, &sources(&text));
}

#[test]
fn long_messages_and_many_labels_are_cut() {
    let huge = "x".repeat(100_000);
    let diagnostic = Diagnostic::error(format!("`{huge}` is unknown")).with_note("line\n".repeat(1000));
    let diagnostic =
        (0..1000).fold(diagnostic, |diagnostic, line| diagnostic.label(span(0, 3 * line, 3 * line), &huge));
    let text = diagnostic.render(&sources(&"p.\n".repeat(1000)), Colour::Off);
    assert!(text.len() < 10_000 && text.contains("` is unknown") && text.contains("984 more places"), "{text}");
}

#[test]
fn every_span_renders_with_its_label() {
    for text in ["", "\n", "a\r\n\tb\r日\u{2028}\x1b\x0c \n\nc"] {
        let sources = sources(text);
        for (start, end) in itertools::iproduct!(0..text.len() + 2, 0..text.len() + 2) {
            let rendered = Diagnostic::error("oops").label(span(0, start, end), "here").render(&sources, Colour::Off);
            let place = sources.place(span(0, start, end));
            assert!(rendered.contains(&format!("{place}:{} ", place.column)), "{rendered}");
            assert!(rendered.contains("here") && !rendered.contains('\x1b'), "{start}..{end}\n{rendered}");
        }
    }
}

#[test]
fn colour_adds_only_escape_codes() {
    let sources = sources(&format!("{}p :- q.", "\n".repeat(20)));
    let diagnostic = Diagnostic::note("look").label(span(0, 25, 26), "here").with_help("more");
    let coloured = diagnostic.render(&sources, Colour::On);
    let pieces = coloured.split('\x1b').map(|piece| piece.split_once('m').map_or(piece, |(_, text)| text));
    assert!(coloured.starts_with('\x1b'));
    assert_eq!(pieces.collect::<String>(), diagnostic.render(&sources, Colour::Off));
}

#[test]
fn a_diagnostic_needs_no_label() {
    let text = Diagnostic::error("no such file").with_help("check the name").render(&Sources::default(), Colour::Off);
    assert_eq!(text, "error: no such file\n help: check the name\n");
}

#[test]
fn escape_codes_in_any_text_are_shown_as_text() {
    let (text, mut sources) = ("a\x1b[31mb", Sources::default());
    sources.add(text, text);
    let diagnostic = Diagnostic::error(text).label(span(0, 0, 1), text).with_note(text).with_help(text);
    assert_eq!(diagnostic.render(&sources, Colour::Off).matches("a\u{fffd}[31mb").count(), 6);
    assert!(!diagnostic.render(&sources, Colour::On).contains(text));
}
