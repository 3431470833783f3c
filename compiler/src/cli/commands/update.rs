//! `obvert update`

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use crate::Files;
use crate::unstable::backend::edit::edited;
use crate::unstable::extension::{Reading, transaction};
use crate::unstable::front::{Diagnostic, Loaded, Loader};
use crate::unstable::render::extension::changes;
use crate::unstable::render::findings;
use clap::Args;

use crate::cli::arguments::input::{Disk, Input, require_pure};
use crate::cli::arguments::limits::EvaluationLimits;
use crate::cli::arguments::output::protect;
use crate::cli::driver::transaction::{Updates, refused};
use crate::cli::files::lock::lock;
use crate::cli::terminal::console::{Exit, Status, show, tell, write_failed, write_result};
use crate::cli::terminal::interrupt::exit_on_interrupt;

const EXAMPLES: &str = "\
Examples:
  obvert update examples/extensions/staff.lp -q 'transfer(ann, shoes)'
  obvert update examples/extensions/staff.lp -q 'close(toys, books)' -o staff.lp";

/// Run a transaction, and print the facts that it adds and removes
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The call of a transaction, or any body that one could have
    #[arg(short, long = "query", value_name = "CALL", allow_hyphen_values = true)]
    query: String,

    /// Write the new program here. If this is one of the source files it is edited; otherwise the first is copied
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    updates: Updates,

    #[command(flatten)]
    limits: EvaluationLimits,

    #[command(flatten)]
    input: Input,
}

pub fn update(Arguments { query, output, updates, limits, input }: &Arguments) -> Status {
    exit_on_interrupt();
    input.require_files()?;
    // Held from before the read until after the rename.
    let file_lock = match output.as_deref().filter(|output| *output != Path::new("-")) {
        Some(output) => lock(output).map_err(|error| write_failed(&output.display().to_string(), &error))?,
        None => None,
    };
    let goals = std::slice::from_ref(query);
    let prepare = |loader: &mut Loader| {
        if output.is_some() {
            loader.keep_places();
        }
    };
    let (program, loaded) = input.load_with(Reading::Update, goals, prepare)?;
    // The process ends with this command, and freeing the facts one by one takes a while.
    let loaded = ManuallyDrop::new(loaded);
    let (sources, operators) = (&loaded.sources, &loaded.dialect.operators);
    let target = output.as_ref().map(|output| edited_file(output, &loaded)).transpose()?;
    let call = program.queries.first().ok_or(Exit::Error)?.pred;
    require_pure(&program, &loaded)?;

    let commit = transaction::run(&program, call, &loaded.extensions, updates.policy(), &limits.budget())
        .map_err(|refusal| refused(&refusal, &program, &loaded))?;
    show(&commit.undermined.iter().copied().map(findings::transaction::undermined).collect::<Vec<_>>(), sources);
    if let Some((output, file)) = output.as_deref().zip(target) {
        let text = edited(file, &program, &loaded, &commit).map_err(|obstacle| {
            show(&[obstacle.diagnostic(sources.name(file))], sources);
            Exit::Error
        })?;
        write_result(Some(output), text.as_bytes())?;
        drop(file_lock);
        if loaded.read.len() > 1 {
            tell(findings::transaction::one_file_written(&output.display().to_string(), sources.name(file)));
        }
        if output == Path::new("-") {
            return Ok(());
        }
    }
    let lines = changes(&commit, operators);
    if lines.is_empty() {
        tell(findings::transaction::no_change());
    }
    write_result(None, lines.as_bytes())
}

/// The source file whose new text goes to `output`.
fn edited_file(output: &PathBuf, loaded: &Loaded) -> Status<u32> {
    let identity = Disk.identity(output);
    if let Some(file) =
        loaded.files.iter().find(|file| Disk.identity(Path::new(loaded.sources.name(**file))) == identity)
    {
        return Ok(*file);
    }
    protect([output], loaded)?;
    loaded.files.first().copied().ok_or_else(|| {
        tell(Diagnostic::error("`-o` needs a source file to start from"));
        Exit::Error
    })
}
