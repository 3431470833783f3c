//! `obvert serve`

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::task::Poll;
use std::time::Duration;

use bytesize::ByteSize;
use clap::Args;

use crate::cli::arguments::input::{Disk, Input, reported};
use crate::cli::arguments::limits::{Memory, most, seconds, timed};
use crate::cli::driver::request::{self, Request};
use crate::cli::driver::search::status_of;
use crate::cli::terminal::console::{Exit, Status, read_failed, refuse, write_failed};
use crate::cli::terminal::json::{write_answer, write_string};
use crate::unstable::api::Resident;
use crate::unstable::front::{Diagnostic, Sources};
use crate::{Answers, Error, Goal, Limits, Message, Program, Session, Value};

const EXAMPLES: &str = r#"Example:
  echo '{"id":1,"query":"allowed(U, read, R)","bind":{"U":"ann"}}' | obvert serve examples/policy.lp"#;

/// Keep a program loaded, and answer a JSON request on each line of standard input
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.help("Source files")))]
pub struct Arguments {
    /// Stop a request after this long, unless it has a `timeout` of its own
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", help_heading = "Limits")]
    timeout: Duration,
    /// Refuse a request that is longer than this
    #[arg(long, value_name = "SIZE", default_value = "16MiB", help_heading = "Limits")]
    max_request: ByteSize,
    #[command(flatten)]
    memory: Memory,
    #[command(flatten)]
    input: Input,
}

/// How a request ended.
#[derive(Default)]
struct End {
    status: &'static str,
    answers: usize,
    message: Option<String>,
    warnings: Vec<Message>,
}

impl End {
    fn refusal(message: String) -> End {
        End { status: "error", message: Some(message), ..End::default() }
    }
}

/// A message on one line, after its place if it has one.
fn brief(message: &Message) -> String {
    let place = message.place().map(|place| format!("{}:{}:{}: ", place.file, place.line, place.column));
    place.unwrap_or_default() + message.summary()
}

impl From<Error> for End {
    fn from(error: Error) -> End {
        End { status: status_of(&error), message: error.messages().first().map(brief), ..End::default() }
    }
}

struct Server<W> {
    resident: Resident,
    session: Session,
    timeout: Duration,
    memory: usize,
    out: W,
}

pub fn serve(Arguments { timeout, max_request, memory, input }: &Arguments) -> Status {
    let from_input = input
        .files
        .iter()
        .any(|file| file.as_os_str() == "-")
        .then(|| Diagnostic::error("standard input is for the requests"));
    refuse(from_input.as_slice(), &Sources::default())?;
    let resident = reported(input.builder().build(&Disk))?.into();
    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut server = Server { resident, session: Session::new(), timeout: *timeout, memory: memory.bytes(), out };
    let (mut requests, mut line) = (BufReader::with_capacity(1 << 16, io::stdin().lock()), Vec::new());
    let (unwritten, unread) = (
        |error| write_failed("the answers", &error),
        |error| {
            read_failed(&error);
            Exit::Error
        },
    );
    loop {
        if !requests.buffer().contains(&b'\n') {
            server.out.flush().map_err(unwritten)?;
        }
        line.clear();
        line.shrink_to(1 << 16);
        match requests
            .by_ref()
            .take(max_request.as_u64().saturating_add(1))
            .read_until(b'\n', &mut line)
            .map_err(unread)?
        {
            0 => return Ok(()),
            length if length as u64 > max_request.as_u64() && !line.ends_with(b"\n") => {
                requests.skip_until(b'\n').map_err(unread)?;
                server.end(
                    "null",
                    None,
                    End::refusal(format!("the request is longer than {max_request}; `--max-request` sets that")),
                )
            }
            _ if line.trim_ascii().is_empty() => Ok(()),
            _ => server.reply(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line)),
        }
        .map_err(unwritten)?;
    }
}

impl<W: Write> Server<W> {
    fn reply(&mut self, line: &[u8]) -> io::Result<()> {
        let (id, request) = match request::read(line) {
            (id, Ok(request)) => (id, request),
            (id, Err(why)) => return self.end(id, None, End::refusal(why)),
        };
        let end = match self.start(&request) {
            Ok((goal, mut answers)) => {
                let mut end = self.answer(id, &mut answers, most(request.limit))?;
                end.warnings = [goal.warnings(), &answers.take_warnings()].concat();
                end
            }
            Err(end) => end,
        };
        self.end(id, Some(&request.query), end)
    }

    fn start(&mut self, Request { query, bind, facts, timeout, .. }: &Request) -> Result<(Goal, Answers), End> {
        let limits: Limits = timed(Some(timeout.unwrap_or(self.timeout))).with_memory(self.memory);
        let (names, values): (Vec<&str>, Vec<Value>) =
            bind.iter().map(|(name, value)| (name.as_str(), value.clone())).unzip();
        let mut extended: Option<Program> = None;
        for (name, rows, first) in facts.iter().filter_map(|(name, rows)| Some((name, rows, rows.first()?))) {
            if !self.resident.takes_facts(name, first.len()) {
                return Err(End::refusal(format!("`{name}/{}` is not declared `dynamic` or `input`", first.len())));
            }
            extended =
                Some(extended.as_ref().unwrap_or(&self.resident.program).with_facts(name, rows.iter().cloned())?);
        }
        let goal = match extended {
            Some(program) => program.prepare(query, &names, limits)?,
            None => self.resident.goal(query, &names, limits)?,
        };
        let answers = self.session.ask(&goal, &values, limits)?;
        Ok((goal, answers))
    }

    fn answer(&mut self, id: &str, answers: &mut Answers, most: usize) -> io::Result<End> {
        let mut count = 0;
        loop {
            let end = match (count < most).then(|| answers.poll()) {
                None => End { status: "limit", ..End::default() },
                Some(Poll::Ready(None)) => End { status: "complete", ..End::default() },
                Some(Poll::Ready(Some(Err(error)))) => error.into(),
                Some(Poll::Ready(Some(Ok(answer)))) => {
                    self.begin(id).and_then(|()| write_answer(&mut self.out, &answer))?;
                    count += 1;
                    continue;
                }
                // What there is need not wait for a long search.
                Some(Poll::Pending) => {
                    self.out.flush()?;
                    continue;
                }
            };
            return Ok(End { answers: count, ..end });
        }
    }

    fn begin(&mut self, id: &str) -> io::Result<()> {
        [r#"{"id":"#, id, ","].iter().try_for_each(|part| self.out.write_all(part.as_bytes()))
    }

    fn end(
        &mut self,
        id: &str,
        query: Option<&str>,
        End { status, answers, message, warnings }: End,
    ) -> io::Result<()> {
        self.begin(id)?;
        let out = &mut self.out;
        for part in [r#""type":"end","status":""#, status, r#"","answers":"#, itoa::Buffer::new().format(answers)] {
            out.write_all(part.as_bytes())?;
        }
        for (key, text) in [(r#","query":"#, query), (r#","message":"#, message.as_deref())] {
            text.map_or(Ok(()), |text| out.write_all(key.as_bytes()).and_then(|()| write_string(out, text)))?;
        }
        if !warnings.is_empty() {
            write!(out, r#","warnings":{}"#, serde_json::Value::from_iter(warnings.iter().map(brief)))?;
        }
        out.write_all(b"}\n")
    }
}
