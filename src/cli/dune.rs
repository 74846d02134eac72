//! `raml-ocaml dune-rule NAME`: the rule that checks a library, from the project's dune files.

mod sexp;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use itertools::Itertools;
use sexp::Sexp;

use super::arguments::DuneArguments;
use super::{Error, print};

/// A library or an executable.
struct Target {
    /// Its own name first.
    names: Vec<String>,
    /// From the root of the project.
    folder: PathBuf,
    is_library: bool,
    libraries: Vec<String>,
}

pub fn run(arguments: &DuneArguments) -> Result<ExitCode, Error> {
    let start = fs::canonicalize(&arguments.root).map_err(Error::reading(&arguments.root))?;
    let is_root = |folder: &&Path| {
        ["dune-project", "dune-workspace"].iter().any(|file| folder.join(file).is_file())
    };
    let root = start.ancestors().find(is_root).ok_or_else(|| {
        Error::Input(format!("Error: {} is not in a dune project", start.display()))
    })?;
    let mut targets = Vec::new();
    read_folder(root, Path::new(""), &mut targets)?;
    targets.sort_by_key(|target| !target.is_library);
    let Some(target) = targets.iter().find(|target| target.names.contains(&arguments.name)) else {
        let known = targets.iter().map(|target| &target.names[0]).sorted().join(", ");
        return Err(Error::Input(format!(
            "Error: there is no library or executable named {} in {}. There are: {known}",
            arguments.name,
            root.display()
        )));
    };
    print(|out| out.write_all(rules(target, &targets, arguments.baseline.as_deref()).as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}

fn rules(target: &Target, all: &[Target], baseline: Option<&str>) -> String {
    let mut reached = vec![target];
    let mut next = 0;
    while let Some(&user) = reached.get(next) {
        let is_used =
            |it: &&Target| it.is_library && it.names.iter().any(|it| user.libraries.contains(it));
        for library in all.iter().filter(is_used) {
            if !reached.iter().any(|&known| std::ptr::eq(known, library)) {
                reached.push(library);
            }
        }
        next += 1;
    }
    let glob = |of: &Target, files| {
        let pattern = relative(&target.folder, &of.folder).join(of.objects()).join(files);
        format!("(glob_files {})", atom(&pattern.to_string_lossy()))
    };
    let others = reached[1..].iter().map(|library| glob(library, "*.{cmi,cmt,cmti}"));
    let own = [format!("(:cmts {})", glob(target, "*.cmt")), glob(target, "*.{cmi,cmti}")];
    let deps = own.into_iter().chain(others).join("\n  ");
    let run =
        |command: &str| format!("(chdir %{{workspace_root}} (run raml-ocaml {command} %{{cmts}}))");
    let rule = |alias, action| {
        format!("(rule\n (alias {alias})\n (deps\n  {deps})\n (action\n  {action}))\n")
    };

    let mut text = format!("; For {}\n", target.folder.join("dune").display());
    match baseline {
        None => text += &rule("raml", run("check")),
        Some(file) => {
            let (old, new) = (atom(file), atom(&format!("{file}.new")));
            text += &rule(
                "raml",
                run(&format!("check --baseline {}", atom(&format!("%{{dep:{file}}}")))),
            );
            let write = format!("(with-stdout-to {new}\n    {})", run("baseline"));
            text += "\n";
            text += &rule("raml-baseline", format!("(progn\n   {write}\n   (diff? {old} {new}))"));
        }
    }
    text + "\n(alias\n (name runtest)\n (deps (alias raml)))\n"
}

impl Target {
    fn objects(&self) -> String {
        format!(".{}.{}/byte", self.names[0], if self.is_library { "objs" } else { "eobjs" })
    }
}

/// Adds the targets of a folder and of those below it, but for the ones that dune ignores.
fn read_folder(root: &Path, folder: &Path, targets: &mut Vec<Target>) -> Result<(), Error> {
    let here = root.join(folder);
    if here.join("dune").is_file() {
        let file = here.join("dune");
        let bytes = fs::read(&file).map_err(Error::reading(&file))?;
        // A dune file may also be an OCaml script, whose targets cannot be known.
        read_stanzas(
            &sexp::parse(&String::from_utf8_lossy(&bytes)).unwrap_or_default(),
            folder,
            targets,
        );
    }
    let entries = fs::read_dir(&here).map_err(Error::reading(&here))?.flatten();
    for name in entries.map(|entry| entry.file_name()).sorted() {
        let path = here.join(&name);
        let is_cycle = || {
            fs::canonicalize(&path).is_ok_and(|real| {
                here.ancestors().any(|above| fs::canonicalize(above).is_ok_and(|it| it == real))
            })
        };
        if !name.to_string_lossy().starts_with(['.', '_']) && path.is_dir() && !is_cycle() {
            read_folder(root, &folder.join(name), targets)?;
        }
    }
    Ok(())
}

fn read_stanzas(stanzas: &[Sexp], folder: &Path, targets: &mut Vec<Target>) {
    for stanza in stanzas {
        if let Some([Sexp::Atom(below), inside @ ..]) = stanza.after("subdir") {
            read_stanzas(inside, &folder.join(below), targets);
        }
        for kind in ["library", "executable", "executables", "test", "tests"] {
            let Some(fields) = stanza.after(kind) else { continue };
            let values = |names: &[&str]| -> Vec<String> {
                let lists =
                    names.iter().flat_map(|name| fields.iter().filter_map(|it| it.after(name)));
                lists.flatten().flat_map(Sexp::atoms).map(str::to_owned).collect()
            };
            let names = values(&["name", "names", "public_name", "public_names"]);
            if !names.is_empty() {
                let (folder, libraries) = (folder.to_owned(), values(&["libraries"]));
                targets.push(Target { names, folder, is_library: kind == "library", libraries });
            }
        }
    }
}

fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    from.iter().skip(shared).map(|_| "..".as_ref()).chain(to.iter().skip(shared)).collect()
}

fn atom(text: &str) -> String {
    if text.contains([' ', '(', ')', ';', '"']) { format!("{text:?}") } else { text.to_owned() }
}
