let show = List.iter (fun v -> print_int v; print_char ' ')

type tree = Leaf | Node of { left : tree; mutable key : int; right : tree }
type point = { x : int; mutable y : int }
type _ term = Int : int -> int term | Pair : 'a term * 'b term -> ('a * 'b) term
type never = |

let either = function (v, 0) | (0, v) when v > 0 -> v | (a, _) as whole -> a + snd whole
let () = show (List.map either [ (3, 0); (0, 4); (-1, 0); (5, 6) ])

let kind = function 'a' .. 'z' | '_' -> 1 | '0' .. '9' -> 2 | '\255' -> 3 | _ -> 0
let () = show (List.map kind [ 'a'; 'z'; '`'; '_'; '{'; '5'; '\255' ])

let word = function "one" | "un" -> 1 | "" -> 0 | _ -> -1
let sign = function 0. -> 0 | 1.5 -> 1 | _ -> 2
let () = show [ word "un"; word ""; word "x"; sign (-0.); sign 1.5; sign nan ]

let sized = function [||] -> 0 | [| a |] -> a | [| a; 2 |] -> a + 2 | _ -> -1
let () = show (List.map sized [ [||]; [| 7 |]; [| 1; 2 |]; [| 1; 3 |] ])

let forced = function true, lazy v -> v | false, _ -> 0
let () = show [ forced (false, lazy (print_string "no"; 1)); forced (true, lazy (print_string "yes"; 2)) ]

let rec total = function Leaf -> 0 | Node n -> total n.left + n.key + total n.right
let bump = function Leaf -> Leaf | Node ({ key; _ } as n) -> n.key <- key + 1; Node { n with left = Leaf }
let tree = Node { left = Node { left = Leaf; key = 1; right = Leaf }; key = 10; right = Leaf }
let () = let bumped = bump tree in show [ total tree; total bumped ]

let early { y; _ } later = y + later
let () = let p = { x = 1; y = 2 } in let f = early p in p.y <- 100; show [ f 1; { p with x = 5 }.y ]

let rec leaves : type a. a term -> int = function Int _ -> 1 | Pair (a, b) -> leaves a + leaves b
let only (Int v : int term) = v
let refuted : (int, never) result -> int = function Ok v -> v | Error _ -> .
let () = show [ leaves (Pair (Int 1, Pair (Int 2, Int 3))); only (Int 4); refuted (Ok 5) ]

let rec size = function `Atom -> 1 | `List items -> List.fold_left (fun n i -> n + size i) 0 items
type small = [ `A | `B ]
let widen = function #small as s -> if s = `A then 1 else 2 | `C v -> v
let () = show [ size (`List [ `Atom; `List [ `Atom ] ]); widen `A; widen `B; widen (`C 9) ]

let first, (second, third) = (1, (2, 3))
let [ fourth ] = [ 4 ]
let () = show [ first; second; third; fourth ]

let () = try let (Some v) = None in v with Match_failure (_, line, _) -> show [ line ]
let () = show (List.map Bool.to_int [ [] = [ 1 ]; None <> Some 1; [] == []; not (Leaf = tree) ])
