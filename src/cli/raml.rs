//! `raml-ocaml analyze ...`: RaML's command line, rewritten as our own.

use super::Error;

const USAGE: &str =
    "raml-ocaml analyze [upper|lower|constant] METRIC [D1] D2 [-print WHAT] [-m] [FILE] [NAME]";

/// The arguments that mean the same as the words after `analyze`.
pub fn translate(words: &[String]) -> Result<Vec<String>, Error> {
    let misuse = |problem: &str| Error::Input(format!("Error: {problem}\nUsage: {USAGE}"));
    let mut words = words.iter().map(String::as_str).peekable();
    let bound = match words.next_if(|word| ["upper", "lower", "constant"].contains(word)) {
        Some("constant") => "exact",
        kind => kind.unwrap_or("upper"),
    };
    let metric = words.next().ok_or_else(|| misuse("the metric is missing"))?;
    let mut degree = || words.next_if(|word| word.parse::<u32>().is_ok());
    let first = degree().ok_or_else(|| misuse("the degree is missing"))?;
    // The search always starts from the lowest degree, so only the last one matters.
    let highest = degree().unwrap_or(first);
    if first.parse::<u32>().ok() > highest.parse().ok() {
        return Err(misuse("the first degree is above the second"));
    }

    let mut arguments = vec!["--bound", bound, "--metric", metric, "--degree", highest];
    let (mut is_module, mut operands) = (false, Vec::new());
    while let Some(word) = words.next() {
        match word {
            "-m" => is_module = true,
            "-print" => match words.next() {
                Some("none") => {}
                Some(what @ ("all" | "consume" | "level" | "regexp")) => {
                    words.next_if(|_| ["level", "regexp"].contains(&what));
                    arguments.push("--show-types");
                }
                _ => return Err(misuse("-print takes all, none, consume, level N or regexp R")),
            },
            // Our own flags may follow.
            _ if word.starts_with("--") => arguments.extend([word].into_iter().chain(&mut words)),
            _ => operands.push(word),
        }
    }
    let (file, name) = match operands[..] {
        [] => ("-", None),
        [file] => (file, None),
        [file, name] => (file, Some(name)),
        _ => return Err(misuse("there are too many arguments")),
    };
    match name {
        Some(name) => arguments.extend(["--only", name]),
        None if is_module => {}
        None => arguments.push("--main"),
    }
    Ok(arguments.into_iter().chain(["--", file]).map(str::to_owned).collect())
}
