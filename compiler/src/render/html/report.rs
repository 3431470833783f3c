//! The page of `compile --report`: what went in, what came out, and each step between.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::diff::Diff;
use super::listing;
use super::listing::{MOST_LINES, code, line_id, listing, row};
use super::page::{Initially, collapsible, line, omitted, page};
use crate::backend::source;
use crate::front::Loaded;
use crate::front::diagnostic::Diagnostic;
use crate::ir::notation::clause::ClauseWriter;
use crate::ir::notation::counted;
use crate::ir::{Origin, PredId, Program};
use crate::render::findings::purity::left_out;
use crate::render::findings::residue::residues;
use crate::render::trace;
use crate::transform::{Compiled, Pass, Step};

// These keep the page small however large the program is. What is left out is counted.

/// The source files that are listed.
const MOST_FILES: usize = 20;
/// The negations that stayed, and also the warnings, that are shown.
const MOST_FINDINGS: usize = 50;
/// The applications of rules that are shown, and the lines of each.
const MOST_STEPS: usize = 300;
const MOST_STEP_LINES: usize = 30;

/// The report on a compilation that kept its trace.
pub fn report(compiled: &Compiled, loaded: &Loaded) -> String {
    let residues = residues(compiled, &loaded.sources);
    let warnings: Vec<Diagnostic> = loaded.diagnostics.iter().cloned().chain(left_out(compiled)).collect();
    // The files share one allowance of lines.
    let mut left = MOST_LINES;
    let mut allow = |file: &u32| {
        let most = left;
        left = left.saturating_sub(loaded.sources.text(*file).lines().count());
        (*file, most)
    };
    let listed = loaded.files.iter().take(MOST_FILES).map(&mut allow).collect();
    let report = Report { compiled, loaded, residues, warnings, listed };

    let title = match &loaded.files[..] {
        [] => "query".to_owned(),
        [only] => loaded.sources.name(*only).to_owned(),
        [first, others @ ..] => format!("{} and {}", loaded.sources.name(*first), counted(others.len(), "more file")),
    };
    let sections = [
        ("stayed", "What stayed, and why", report.findings(&report.residues, "negation")),
        ("warnings", "Warnings", report.findings(&report.warnings, "warning")),
        ("programs", "Source and result", report.programs()),
        ("passes", "Passes", report.passes()),
        ("rules", "Rules applied", report.rules()),
    ];
    let sections = sections.iter().filter(|(.., content)| !content.is_empty());
    let links = sections.clone().map(|(id, heading, _)| format!("<a href=\"#{id}\">{heading}</a>")).join("\n");
    let mut body = format!("<header>\n<p class=\"muted\">obvert compile</p>\n<h1>{}</h1>\n", line(&title));
    body += &format!("{}<nav>\n{links}\n</nav>\n</header>\n", report.summary());
    for (id, heading, content) in sections {
        body += &format!("<section id=\"{id}\">\n<h2>{heading}</h2>\n{content}</section>\n");
    }
    page(&format!("{title} · obvert"), include_str!("report.css"), &body)
}

struct Report<'a> {
    compiled: &'a Compiled,
    loaded: &'a Loaded,
    residues: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The files that are shown, each with the most lines that it may show.
    listed: FxHashMap<u32, usize>,
}

impl Report<'_> {
    fn text(&self, stage: &Program) -> String {
        source::program(stage, &self.compiled.shown(stage), &self.loaded.dialect.operators)
    }

    fn summary(&self) -> String {
        let verdict = match self.residues.len() {
            0 => "<p class=\"verdict good\"><b>Positive.</b> No negation is left.</p>".to_owned(),
            count => format!(
                "<p class=\"verdict mixed\"><b>Not positive.</b> {} left to the runtime.</p>",
                counted(count, "negation")
            ),
        };
        let (normal, result) = (&self.compiled.normal, self.compiled.positive());
        let [before, after] = [normal, result].map(|stage| source::ordered(stage, &self.compiled.shown(stage)));
        let clauses = |stage: &Program, preds: &[PredId]| preds.iter().map(|pred| stage.all_clauses(*pred).len()).sum();
        let with = |test: fn(Origin) -> bool| after.iter().filter(|pred| test(result[**pred].origin)).count();
        let figures: [(&str, usize); 5] = [
            ("Source predicates", with(|origin| origin == Origin::Source)),
            ("Duals", with(|origin| matches!(origin, Origin::Dual(_)))),
            ("Normal clauses", clauses(normal, &before)),
            ("Clauses in the result", clauses(result, &after)),
            ("Rules applied", self.compiled.trace.steps.len()),
        ];
        let figures = figures.map(|(name, count)| format!("<div class=\"card\"><dt>{name}</dt><dd>{count}</dd></div>"));
        format!("{verdict}\n<dl class=\"figures\">\n{}\n</dl>\n", figures.join("\n"))
    }

    fn findings(&self, findings: &[Diagnostic], noun: &str) -> String {
        let is_listed = |file: u32, line: usize| self.listed.get(&file).is_some_and(|most| line <= *most);
        let card = |finding: &Diagnostic| listing::diagnostic(finding, &self.loaded.sources, is_listed);
        let cards: String = findings.iter().take(MOST_FINDINGS).map(card).collect();
        cards + &omitted(findings.len().saturating_sub(MOST_FINDINGS), noun)
    }

    fn programs(&self) -> String {
        let Loaded { sources, files, .. } = self.loaded;
        let findings = [&self.residues, &self.warnings].into_iter().flat_map(|each| each.iter().take(MOST_FINDINGS));
        let labels = findings.flat_map(|finding| &finding.labels);
        let marked: FxHashSet<(u32, usize)> = labels.map(|(span, _)| (span.file, sources.place(*span).line)).collect();
        let pane = |name: &str, content: String| {
            format!("<div class=\"card pane\"><h3>{}</h3>\n{content}</div>\n", line(name))
        };
        let file = |&file: &u32| {
            let anchor = |line: usize| marked.contains(&(file, line)).then(|| line_id(file, line));
            Some(pane(sources.name(file), listing(sources.text(file), *self.listed.get(&file)?, anchor)))
        };
        let source = files.iter().filter_map(file).join("") + &omitted(files.len().saturating_sub(MOST_FILES), "file");
        let result = pane("Result", listing(&self.text(self.compiled.positive()), MOST_LINES, |_| None));
        format!("<div class=\"sides\">\n<div>\n{source}</div>\n<div>\n{result}</div>\n</div>\n")
    }

    fn passes(&self) -> String {
        let heading = |name: &str, purpose: &str, change: &str| {
            format!("<b>{name}</b> <span class=\"muted\">{purpose}</span> <span class=\"change\">{change}</span>")
        };
        let mut before = self.text(&self.compiled.normal);
        let summary =
            heading("Normal form", "Plain clauses, after Lloyd-Topor", &counted(before.lines().count(), "line"));
        let mut html = collapsible(&summary, &listing(&before, MOST_LINES, |_| None), Initially::Closed);
        for (pass, stage) in self.compiled.stages.iter() {
            let (after, (name, purpose)) = (self.text(stage), describe(pass));
            let Diff { added, removed, html: diff } = Diff::new(&before, &after);
            html += &if before == after {
                format!("<p class=\"card unchanged\">{}</p>\n", heading(name, purpose, "no change"))
            } else {
                let change = format!("<ins>+{added}</ins> <del>−{removed}</del>");
                collapsible(&heading(name, purpose, &change), &diff, Initially::Open)
            };
            // That pass works on a copy. The next starts from the predicates' own clauses again.
            if pass != Pass::Deniabilize {
                before = after;
            }
        }
        html
    }

    fn rules(&self) -> String {
        let (steps, operators) = (&self.compiled.trace.steps, &self.loaded.dialect.operators);
        let writer = ClauseWriter::new(self.compiled.positive(), operators);
        let item = |step: &Step| {
            let text = trace::step(&writer, step);
            let mut lines = text.lines();
            let (rule, title) = (step.rule.name(), lines.next().unwrap_or_default());
            let summary =
                format!("<b>{rule}</b> <code>{}</code>", line(title.strip_prefix(rule).unwrap_or(title).trim()));
            let rows: String = lines.by_ref().take(MOST_STEP_LINES).map(step_row).collect();
            format!(
                "<li>{}</li>\n",
                collapsible(&summary, &(code("diff", &rows) + &omitted(lines.count(), "line")), Initially::Closed)
            )
        };
        if steps.is_empty() {
            return String::new();
        }
        let counts = steps.iter().map(|step| step.rule.name()).counts();
        let tally = counts.iter().sorted().map(|(rule, count)| format!("{rule} {count}")).join(" · ");
        let items: String = steps.iter().take(MOST_STEPS).map(item).collect();
        let list =
            format!("<ol class=\"steps\">\n{items}</ol>\n{}", omitted(steps.len().saturating_sub(MOST_STEPS), "step"));
        collapsible(
            &format!("<b>{}</b> <span class=\"muted\">{tally}</span>", counted(steps.len(), "step")),
            &list,
            Initially::Open,
        )
    }
}

/// A line of [`trace::step`], whose margin holds its sign.
fn step_row(text: &str) -> String {
    match text.split_at_checked(4) {
        Some(("  + ", clause)) => row("added", clause),
        Some(("  - ", clause)) => row("removed", clause),
        Some((_, clause)) => row("", clause),
        None => row("", text),
    }
}

fn describe(pass: Pass) -> (&'static str, &'static str) {
    match pass {
        Pass::Simplify => ("Simplify", "Solve equations, and drop clauses that add nothing"),
        Pass::Evaluate => ("Evaluate", "Replace recursion over data by its answers"),
        Pass::Deniabilize => ("Make deniable", "In a working copy, remove local variables from what is negated"),
        Pass::Negate => ("Negate", "Derive the duals, and call them in place of negations"),
        Pass::CleanUp => ("Clean up", "Inline, merge and drop what the other passes made"),
    }
}
