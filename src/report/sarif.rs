//! SARIF 2.1.0, the format in which code hosts and editors take the results of static analysis.

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Value, json};

use super::diagnostic::{Diagnostic, Location};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// `failures` are the messages of the files that did not load.
pub fn write(
    diagnostics: &[Diagnostic],
    failures: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    let rules = diagnostics.iter().map(|diagnostic| diagnostic.rule).sorted().dedup();
    let rules = rules.map(|rule| {
        json!({
            "id": rule,
            "shortDescription": { "text": rule.description() },
            "defaultConfiguration": { "level": rule.level() },
        })
    });
    let notices = failures.iter().map(|text| json!({ "level": "error", "message": message(text) }));
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": env!("CARGO_PKG_NAME"),
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules.collect_vec(),
            }},
            "invocations": [{
                "executionSuccessful": failures.is_empty(),
                "toolExecutionNotifications": notices.collect_vec(),
            }],
            "results": diagnostics.iter().map(result).collect_vec(),
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}

fn result(diagnostic: &Diagnostic) -> Value {
    let own = diagnostic.location.iter().map(|it| json!({ "physicalLocation": physical(it) }));
    let related = diagnostic.related.iter().enumerate().map(|(id, it)| {
        json!({ "id": id, "physicalLocation": physical(&it.location), "message": message(&it.message) })
    });
    json!({
        "ruleId": diagnostic.rule,
        "level": diagnostic.level,
        "message": message(&diagnostic.message),
        "locations": own.collect_vec(),
        "relatedLocations": related.collect_vec(),
    })
}

/// A lone brace would start a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn physical(location: &Location) -> Value {
    json!({
        "artifactLocation": { "uri": uri(&location.file) },
        "region": { "startLine": location.line.max(1), "startColumn": location.start + 1 },
    })
}

fn uri(path: &str) -> String {
    let escaped = path.bytes().map(|byte| {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    });
    format!("{}{}", if path.starts_with('/') { "file://" } else { "" }, escaped.format(""))
}
