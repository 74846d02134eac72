//! A generated library of list and tree code. At size 1 it has 500 lines, with calls 40 deep.

const DEPTH: usize = 40;

/// Each layer uses the one before it, written `@`. `#` is the layer's own number.
const LAYERS: [&str; 4] = [
    "let rec pass# xs =
  match xs with
  | [] -> []
  | x :: rest -> if x > # then x :: pass# rest else pass# rest

let step# xs =
  let kept = pass# xs in
  if List.length kept > 3 then step@ kept
  else step@ (List.rev kept)

let count# xs ys =
  List.length (List.filter (fun x -> List.mem (x + #) ys) (step# xs))
",
    "type tree# = Leaf# | Node# of tree# * int * tree#

let rec add# x = function
  | Leaf# -> Node# (Leaf#, x, Leaf#)
  | Node# (l, y, r) -> if x < y then Node# (add# x l, y, r) else Node# (l, y, add# x r)

let rec onto# acc = function
  | Leaf# -> acc
  | Node# (l, x, r) -> onto# (x :: onto# acc r) l

let sort# xs = onto# [] (List.fold_left (fun t x -> add# x t) Leaf# (step@ xs))
let step# xs = step@ (List.map (fun x -> x * #) xs)
",
    "type entry# = { key# : int; items# : int list }

let find# key entries =
  try Some (List.find (fun e -> e.key# = key) entries) with Not_found -> None

let items# entries = List.concat (List.map (fun e -> e.items#) entries)

let step# xs =
  match find# 0 [ { key# = #; items# = xs } ] with
  | Some e -> step@ e.items#
  | None -> step@ []
",
    "let rec halves# = function
  | a :: b :: rest ->
    let left, right = halves# rest in
    (a :: left, b :: right)
  | short -> (short, [])

let step# xs =
  let left, right = halves# xs in
  step@ left @ right

let total# xs = List.fold_left ( + ) # (step# xs)
",
];

/// `size` units. Each but the first starts from a function of the first.
pub fn units(size: usize) -> Vec<(String, String)> {
    let unit = |number: usize| {
        let base = if number == 0 { "List.rev" } else { "Part0.pass4" };
        let mut source = format!("let step0 (xs : int list) = {base} xs\n");
        for layer in 1..=DEPTH {
            let text = LAYERS[(layer + number) % LAYERS.len()].replace('#', &layer.to_string());
            source += &format!("\n{}", text.replace("step@", &format!("step{}", layer - 1)));
        }
        (format!("part{number}"), source)
    };
    (0..size).map(unit).collect()
}
