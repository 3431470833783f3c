//! What `obvert prove` says.

use serde_json::{Map, Value, json};

use super::derivation::derivation;
use crate::front::Loaded;
use crate::ir::notation::answer::AnswerText;
use crate::ir::{Query, Region};
use crate::prove::trimmed;
use crate::prove::verdict::Verdict;

/// The verdict on all the claims together.
#[derive(Default)]
pub struct Summary {
    /// `proved`, `refuted` or `unknown`.
    pub word: &'static str,
    /// The claim that it is about, unless all are proved.
    pub claim: Option<Query>,
    /// The counter-example, or where the claim is undefined.
    pub example: Option<Region>,
    /// The size up to which there is no counter-example.
    pub size: Option<usize>,
    /// The lines of the derivations, if they are wanted.
    pub derivation: Vec<String>,
}

impl Summary {
    /// That of some verdicts.
    pub fn of(mut verdicts: Vec<(Query, Verdict)>, loaded: &Loaded, wants_derivation: bool) -> Summary {
        let is_refuted = |(_, verdict): &(Query, Verdict)| matches!(verdict, Verdict::Refuted(_));
        let open = verdicts
            .iter()
            .position(is_refuted)
            .or(verdicts.iter().position(|(_, verdict)| !matches!(verdict, Verdict::Proved(_))));
        match open.map(|place| verdicts.swap_remove(place)) {
            Some((claim, Verdict::Refuted(example))) => {
                Summary { word: "refuted", claim: Some(claim), example: Some(example), ..Summary::default() }
            }
            Some((claim, Verdict::Unknown { size, undefined, .. })) => Summary {
                word: "unknown",
                claim: Some(claim),
                example: undefined,
                size: Some(size),
                ..Summary::default()
            },
            _ => {
                let lines = |(query, verdict): (Query, Verdict)| {
                    let proof = match verdict {
                        Verdict::Proved(Some(proved)) => derivation(&trimmed(proved), &loaded.dialect.operators),
                        _ => vec!["the search for a counter-example has ended with none".to_owned()],
                    };
                    [vec![String::new(), format!("% {}", loaded.query_text(&query))], proof].concat()
                };
                let derivation = verdicts.into_iter().filter(|_| wants_derivation).flat_map(lines).skip(1).collect();
                Summary { word: "proved", derivation, ..Summary::default() }
            }
        }
    }

    fn example_text(&self, loaded: &Loaded) -> Option<String> {
        let (example, claim) = self.example.as_ref().zip(self.claim.as_ref())?;
        Some(AnswerText::goal(example, &claim.variables, &loaded.dialect.operators))
            .filter(|_| !example.is_everything())
    }

    /// Its lines.
    pub fn text(&self, loaded: &Loaded) -> String {
        let mut text = format!("{}.\n", self.word);
        match (self.size, self.example_text(loaded)) {
            (None, example) => text.extend(example.map(|example| example + ".\n")),
            (Some(size), example) => {
                text += &format!("There is no counter-example up to size {size}.\n");
                let place = example.map_or(String::new(), |example| format!(" for {example}"));
                text.extend(self.example.as_ref().map(|_| format!("It is undefined{place}.\n")));
            }
        }
        self.derivation.iter().fold(text, |text, line| text + line + "\n")
    }

    /// The same as one object.
    pub fn json(&self, loaded: &Loaded) -> Value {
        let mut object = json!({ "verdict": self.word });
        if let Some(claim) = &self.claim {
            object["claim"] = loaded.query_text(claim).into();
        }
        if let Some((example, claim)) = self.example.as_ref().zip(self.claim.as_ref()) {
            let operators = &loaded.dialect.operators;
            let AnswerText { bindings, constraints } =
                AnswerText::new(example, &claim.variables, (operators, operators), 1200);
            let bindings: Map<String, Value> =
                bindings.into_iter().map(|(name, value)| (name.to_string(), value.into())).collect();
            object[if self.size.is_some() { "undefined" } else { "counterexample" }] =
                json!({ "bindings": bindings, "constraints": constraints });
        }
        if let Some(size) = self.size {
            object["size"] = size.into();
        }
        if !self.derivation.is_empty() {
            object["derivation"] = self.derivation.clone().into();
        }
        object
    }
}
