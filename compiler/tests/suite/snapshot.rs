//! Snapshots that show a source above what a command made of it.

use crate::command::{Folder, feed, root};

/// Runs `obvert` in `folder`, and compares the outcome with `snapshots/<group>/<name>.snap`.
pub fn assert_command(group: &str, name: &str, source: &str, folder: &Folder, arguments: &str) {
    assert_dialogue(group, name, source, folder, arguments, "");
}

/// The same, with text for the command's standard input.
pub fn assert_dialogue(group: &str, name: &str, source: &str, folder: &Folder, arguments: &str, input: &str) {
    let outcome = feed(folder.command(arguments), input);
    let code = outcome.code.expect("no signal ended the command");
    let typed = if input.is_empty() { String::new() } else { format!("----- standard input\n{}\n\n", input.trim()) };
    let mut text = format!("----- source\n{}\n\n{typed}----- obvert {arguments} (exit {code})\n", source.trim());
    text += &outcome.stdout;
    if !outcome.stderr.is_empty() {
        text += &format!("\n----- standard error\n{}", outcome.stderr);
    }
    insta::with_settings!({
        snapshot_path => root().join("snapshots").join(group),
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(name, text);
    });
}
