//! Builds the OCaml shim with dune, and links it in together with the OCaml runtime.

use std::path::{Path, PathBuf};
use std::process::{Command, exit};
use std::{env, fs, io};

const SUPPORTED_VERSIONS: &[&str] = &["4.13.", "4.14.", "5.0.", "5.1.", "5.2.", "5.3."];
const NEW_SWITCH: &str = "opam switch create 5.3.0";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=ocaml/shim");
    println!("cargo::rerun-if-changed=dune-project");
    println!("cargo::rerun-if-env-changed=OPAM_SWITCH_PREFIX");
    check_tools();

    // Dune builds in a copy, so that nothing is written into the source tree.
    let root = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("ocaml");
    let shim = root.join("shim");
    if shim.exists() {
        fs::remove_dir_all(&shim)?;
    }
    fs::create_dir_all(&shim)?;
    fs::copy("dune-project", root.join("dune-project"))?;
    for entry in fs::read_dir("ocaml/shim")? {
        let entry = entry?;
        fs::copy(entry.path(), shim.join(entry.file_name()))?;
    }
    let built = Command::new("dune")
        .args(["build", "--root", ".", "--profile", "release", "./shim/shim.exe.o"])
        .current_dir(&root)
        .env_remove("DUNE_BUILD_DIR")
        .output()?;
    if !built.status.success() {
        fail(&format!(
            "dune could not build the shim:\n{}",
            String::from_utf8_lossy(&built.stderr)
        ));
    }

    cc::Build::new().object(root.join("_build/default/shim/shim.exe.o")).compile("raml_shim");
    // Since OCaml 5.2 only the bytecode runtime lists zstd, which compiler-libs needs too.
    for variable in ["native_c_libraries", "bytecomp_c_libraries"] {
        let flags = output("ocamlopt", &["-config-var", variable]).unwrap_or_default();
        for flag in flags.split_whitespace() {
            if let Some(library) = flag.strip_prefix("-l") {
                println!("cargo::rustc-link-lib={library}");
            } else if let Some(folder) = flag.strip_prefix("-L") {
                println!("cargo::rustc-link-search=native={folder}");
            }
        }
    }
    Ok(())
}

fn check_tools() {
    let Some(version) = output("ocamlopt", &["-version"]) else {
        missing("The OCaml native compiler", "ocaml", NEW_SWITCH);
    };
    if !SUPPORTED_VERSIONS.iter().any(|supported| version.starts_with(supported)) {
        fail(&format!(
            "ocamlopt is version {version}, and raml-ocaml builds with OCaml 4.13 to 5.3.\n\
             With opam: {NEW_SWITCH}"
        ));
    }
    if output("dune", &["--version"]).is_none() {
        missing("dune", "ocaml-dune", "opam install dune");
    }
    let library = output("ocamlopt", &["-where"]).unwrap_or_default();
    if !Path::new(&library).join("compiler-libs/ocamlcommon.cmxa").exists() {
        missing("OCaml's compiler-libs", "ocaml-compiler-libs", NEW_SWITCH);
    }
    // The compiler gives back the bare name of a library that it cannot find.
    let on_link_path = output("cc", &["-print-file-name=libCbcSolver.so"]);
    if output("pkg-config", &["--exists", "cbc"]).is_none()
        && !on_link_path.is_some_and(|path| Path::new(&path).is_absolute())
    {
        fail(
            "The COIN-OR CBC library is not installed.\n\
             On Debian or Ubuntu: sudo apt-get install coinor-libcbc-dev pkg-config\n\
             On Fedora: sudo dnf install coin-or-Cbc-devel\n\
             On macOS: brew install cbc pkg-config",
        );
    }
}

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn missing(what: &str, debian_package: &str, opam_command: &str) -> ! {
    fail(&format!(
        "{what} is not installed.\n\
         On Debian or Ubuntu: sudo apt-get install {debian_package}\n\
         With opam: {opam_command}"
    ))
}

#[expect(clippy::print_stderr, reason = "cargo shows a failed build script's stderr")]
fn fail(message: &str) -> ! {
    eprintln!("{message}");
    exit(1)
}
