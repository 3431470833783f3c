//! A tree as lines of text, joined by box-drawing characters.

/// A line, and what hangs under it.
pub(super) struct Outline {
    pub line: String,
    pub children: Vec<Outline>,
}

impl Outline {
    pub fn leaf(line: String) -> Outline {
        Outline { line, children: Vec::new() }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        self.write("", "", &mut text);
        text
    }

    fn write(&self, first: &str, margin: &str, text: &mut String) {
        text.extend([first, &self.line, "\n"]);
        for (index, child) in self.children.iter().enumerate() {
            let (branch, rail) =
                if index + 1 == self.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            child.write(&format!("{margin}{branch}"), &format!("{margin}{rail}"), text);
        }
    }
}
