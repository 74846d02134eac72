//! SARIF and HTML.

use insta::assert_snapshot;
use serde_json::Value;

use crate::common::Project;
use crate::programs;

#[test]
fn sarif() {
    let source = "let rec spin x = spin x\nlet f x = spin x [@@raml.bound \"steps <= 1\"]\n";
    let ending =
        Project::new(&[("my dir/a.ml", source)]).shell("raml-ocaml check 'my dir' --format sarif");
    assert_eq!(ending.status, 1);
    assert_snapshot!(ending.out.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
}

#[test]
fn sarif_has_a_result_for_each_function() {
    let log = programs().output("raml-ocaml basics.ml --format sarif --only rev --only spin");
    let log: Value = serde_json::from_str(&log).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    let levels: Vec<_> = results.iter().map(|result| &result["level"]).collect();
    assert_eq!(levels, ["note", "warning"]);
    let text = "Basics.rev: steps <= 3 + 19/2*n + 9/2*n^2; n = length of argument 1";
    assert_eq!(results[0]["message"]["text"], text);
}

#[test]
fn the_page_has_the_source_and_measurements_and_needs_no_other_file() {
    let page = programs().output("raml-ocaml basics.ml --format html");
    assert_eq!(page.matches("<tbody").count(), 10);
    assert!(page.contains("let stuck pair = spin (first pair)"));
    assert!(page.contains("size 20: measured 183, bound 183"));
    assert!(page.contains("Not measured: the program was stopped"));
    assert!(["src=", "href=", "url(", "@import"].iter().all(|link| !page.contains(link)));
}

#[test]
fn the_users_text_stays_text() {
    let source = "let ( <!> ) xs = (* </pre><marquee> *) List.rev (\"</script><marquee>\" :: xs)";
    let project = Project::new(&[("\"><marquee>/a.ml", source)]);
    let page = project.output("raml-ocaml */a.ml --format html");
    assert!(!page.contains("<marquee") && !page.contains("<!>"));
    assert_eq!((page.matches("marquee").count(), page.matches("</script>").count()), (3, 1));
}
