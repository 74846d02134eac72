//! Large input works, and input past the limits is refused.

use crate::project::Project;

#[test]
fn generated_code_of_a_realistic_size_is_bounded() {
    let cases: String =
        (0..2000).map(|case| format!("| C{case} -> Raml.tick {case}.0\n")).collect();
    let constructors: String = (0..2000).map(|case| format!("| C{case}")).collect();
    let text = format!(
        "let list () = [{}]\ntype n = O | S of n let number () = {}O{}\ntype t = {constructors} let wide = function {cases}",
        "1;".repeat(20_000),
        "S (".repeat(5000),
        ")".repeat(5000),
    );
    let expected = ["a.ml:1 list = 0", "a.ml:2 number = 0", "a.ml:3 wide = 1999"];
    assert_eq!(Project::of(&[("a.ml", &text)]).bounds("a.ml"), expected);
}

#[test]
fn code_past_a_limit_is_refused_at_its_line() {
    let nested =
        |open: &str, inner, close: &str, depth| open.repeat(depth) + inner + &close.repeat(depth);
    let deep = "nested too deeply";
    let texts = [
        (format!("let f () = [{}]", "1;".repeat(60_000)), deep),
        (format!("let f x = {}", nested("Some (", "x", ")", 11_000)), deep),
        (format!("let f x = x{}", " + x".repeat(11_000)), deep),
        (format!("let f {} = x", nested("(Some ", "x", ")", 11_000)), deep),
        (format!("type t = int{}", " list".repeat(11_000)), deep),
        (nested("module M = struct ", "", " end", 300), deep),
        (format!("let f = function {}", "| 0 -> 0".repeat(10_001)), "limit of 10000 cases"),
    ];
    for (text, cause) in texts {
        let message = Project::of(&[("a.ml", &format!("\n{text}"))]).refusal("a.ml");
        assert!(message.starts_with("File \"a.ml\", line 2"), "{message:.300}");
        assert!(message.contains(cause) && message.len() < 300, "{message:.300}");
    }
}

#[test]
fn a_file_or_stream_that_is_too_long_is_refused() {
    let project = Project::of(&[("a.ml", &" ".repeat(9 << 20))]);
    project.assert_refused("a.ml", "limit of 8 MiB");
    project.assert_refused("/dev/zero", "limit of 8 MiB");
    project.write("a.ml", format!("let l = [{}]", "1;".repeat(800_000)));
    project.assert_refused("a.ml", "limit of 1500000 tokens");
}
