//! The parser, on written examples and on seeded random text.

use super::Declaration;

#[test]
fn declarations_are_read_and_multiplied_out() {
    for (text, normal) in [
        ("steps<=3+21*|xs|+21*| ys |", "steps <= 3 + 21*|xs| + 21*|ys|"),
        ("alloc <= 0", "alloc <= 0"),
        ("ticks <= |l|*(|l| - 1)/2 + 0.25", "ticks <= 1/4 - 1/2*|l| + 1/2*|l|^2"),
        ("calls:f,g in O((|a| + |$2|)^2)", "calls:f,g in O(|a|^2 + 2*|a|*|$2| + |$2|^2)"),
        ("heap in O(#Node(t.root) * |m[].2.Some|)", "heap in O(#Node(t.root)*|m[].2.Some|)"),
        ("a.toml <= max(0, -lo + 2*hi + 1) + size(p)", "a.toml <= max(0, 2*hi + 1 - lo) + size(p)"),
        (
            "steps <= 1 assuming k > 0, Unix.time, i <= j",
            "steps <= 1 assuming k >= 1, j >= i, Unix.time",
        ),
    ] {
        assert_eq!(Declaration::parse(text).unwrap().to_string(), normal);
    }
}

#[test]
fn mistakes_are_named_with_their_place() {
    for (text, offset, words) in [
        ("", 0, "expected a metric"),
        ("steps < 3", 6, "expected \"<=\""),
        ("steps <= 3 + n", 13, "write |n|"),
        ("steps <= 3 |xs|", 11, "expected an operator"),
        ("steps <= |xs", 12, "the text ends"),
        ("steps <= 1/0", 12, "other than 0"),
        ("steps <= |$0|", 12, "count from 1"),
        ("steps in O(|xs| * log |xs|)", 18, "polynomial"),
        ("steps in O(-|xs|)", 17, "negative"),
        ("steps <= |xs|^13", 16, "degree"),
        ("steps <= ((9^99)^99)^99", 19, "too large"),
        ("steps <= 1 assuming", 19, "expected a parameter"),
    ] {
        let error = Declaration::parse(text).unwrap_err();
        assert!(error.offset == offset && error.message.contains(words), "{text}: {error:?}");
    }
    assert!(Declaration::parse(&format!("steps <= {}1", "(".repeat(100_000))).is_err());
}

#[test]
fn any_text_is_refused_or_survives_being_printed() {
    const PIECES: [&str; 30] = [
        "|xs|",
        "|$2[].1|",
        "#A(t)",
        "size(t)",
        "max(0, i - 2*j)",
        "3",
        "0",
        "1.5",
        "+",
        "+",
        "-",
        "*",
        "*",
        "/",
        "^",
        "^2",
        "(",
        ")",
        "|",
        " ",
        ".",
        ",",
        "é",
        "$",
        "99999999999999999999",
        " assuming ",
        "k >= 0",
        "<",
        "M.f",
        "max(0,",
    ];
    let mut random = fastrand::Rng::with_seed(6);
    let mut accepted = 0;
    for _ in 0..100_000 {
        let body: String = (0..random.usize(1..8)).map(|_| PIECES[random.usize(..30)]).collect();
        let text =
            if random.bool() { format!("steps <= {body}") } else { format!("heap in O({body})") };
        match Declaration::parse(&text) {
            Err(error) => assert!(text.is_char_boundary(error.offset), "{text}"),
            Ok(first) => {
                accepted += 1;
                let second = Declaration::parse(&first.to_string()).expect(&text);
                let value = |it: &Declaration| {
                    let sizes = it.sizes.iter().map(|size| (size.to_string().len() as i64).into());
                    it.formula.evaluate(&sizes.collect::<Vec<_>>())
                };
                assert_eq!((value(&first), first.conditions), (value(&second), second.conditions));
            }
        }
    }
    assert!(accepted > 1000, "{accepted}");
}
