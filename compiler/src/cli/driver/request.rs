//! One line of `obvert serve`'s input.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::time::Duration;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::Value;
use crate::cli::arguments::limits::seconds;
use crate::cli::terminal::json::read_value;

/// Those of an object. A key that comes twice is refused, since either reading would drop something.
struct Members<'a>(BTreeMap<String, &'a RawValue>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Members<'a>, D::Error> {
        deserializer.deserialize_map(Members(BTreeMap::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Members<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Members<'a>, A::Error> {
        while let Some((key, json)) = map.next_entry::<String, _>()? {
            match self.0.entry(key) {
                Entry::Vacant(entry) => _ = entry.insert(json),
                Entry::Occupied(entry) => {
                    return Err(A::Error::custom(format!("the key `{}` comes twice", entry.key())));
                }
            }
        }
        Ok(self)
    }
}

#[derive(Default)]
pub struct Request<'a> {
    pub query: Cow<'a, str>,
    pub bind: Vec<(String, Value)>,
    /// Rows, by the name of their predicate.
    pub facts: Vec<(String, Vec<Vec<Value>>)>,
    pub limit: usize,
    pub timeout: Option<Duration>,
}

/// The `id` of a line as JSON, and its request or what is wrong with that.
pub fn read(line: &[u8]) -> (&str, Result<Request<'_>, String>) {
    match serde_json::from_slice::<Members>(line) {
        Ok(mut members) => (members.0.remove("id").map_or("null", RawValue::get), request(members)),
        Err(error) => ("null", Err(format!("a request is one JSON object on a line: {error}"))),
    }
}

fn request(members: Members<'_>) -> Result<Request<'_>, String> {
    let (mut request, mut has_query) = (Request::default(), false);
    for (key, json) in members.0.into_iter().filter(|(_, json)| json.get() != "null") {
        let (json, is_not) = (json.get(), |kind: &str| format!("`{key}` is not {kind}"));
        let object = || {
            serde_json::from_str::<Members>(json)
                .map(|inner| inner.0)
                .map_err(|_| is_not("an object with distinct keys"))
        };
        match key.as_str() {
            "query" => {
                let text = serde_json::from_str(json)
                    .map(Cow::Borrowed)
                    .or_else(|_| serde_json::from_str(json).map(Cow::Owned));
                (request.query, has_query) = (text.map_err(|_| is_not("a string"))?, true);
            }
            "bind" => {
                let binding = |(name, value): (String, &RawValue)| match read_value(value) {
                    Ok(value) => Ok((name, value)),
                    Err(why) => Err(format!("in `{name}` of `bind`: {why}")),
                };
                request.bind = object()?.into_iter().map(binding).collect::<Result<_, _>>()?;
            }
            "facts" => request.facts = object()?.into_iter().map(table).collect::<Result<_, _>>()?,
            "limit" => request.limit = json.parse().map_err(|_| is_not("a whole number from 0 up"))?,
            "timeout" => request.timeout = Some(seconds(json).map_err(|_| is_not("a positive number of seconds"))?),
            // A misspelt `facts` would otherwise lift a ban.
            _ => {
                return Err(format!(
                    "a request has no key `{key}`: they are `id`, `query`, `bind`, `facts`, `limit` and `timeout`"
                ));
            }
        }
    }
    has_query.then_some(request).ok_or_else(|| "the request has no `query`".to_owned())
}

fn table((name, json): (String, &RawValue)) -> Result<(String, Vec<Vec<Value>>), String> {
    let rows: Vec<Vec<&RawValue>> = serde_json::from_str(json.get())
        .map_err(|_| format!("`{name}` of `facts` is not an array of rows, each an array"))?;
    let rows = rows.into_iter().map(|row| row.into_iter().map(read_value).collect()).collect::<Result<_, String>>();
    Ok((name.clone(), rows.map_err(|why| format!("in `{name}` of `facts`: {why}"))?))
}
