(* Assumed costs, models and first-class modules. *)

let rec walk = function [] -> () | _ :: rest -> Raml.tick 1.0; walk rest
let rec spin () = if Random.bool () then spin ()

let hard xs = spin (); List.rev xs [@@raml.assume "ticks <= 3 + 2*|xs|"]
let uses_hard xs = ignore (hard xs); ignore (hard (xs @ xs))
(* want uses_hard ticks = 6 + 6*n *)
(* want uses_hard ticks assumes Stand_ins.hard costs at most 3 + 2*|xs| *)
(* want uses_hard steps none *)

let walks_result xs = walk (hard xs)
(* want walks_result ticks none *)

let pairs (xs : int list) (text, _) (k : int) = spin (); ignore (xs, text ^ "", k)
[@@raml.assume "ticks <= |xs|^2 + |xs|*|text| + max(0, k - 1)"]

let uses_pairs xs = pairs xs ("four", ()) 3
(* want uses_pairs ticks >= 2 + 4*n + n^2 *)
(* want uses_pairs ticks <= 3 + 4*n + n^2 *)

type tree = Leaf | Node of tree * tree

let visit (t : tree) = spin (); t [@@raml.assume "ticks <= 5*#Node(t) + #Leaf(t)"]
let uses_visit t = visit (Node (t, t))
(* want uses_visit ticks <= 7 + 12*n *)
(* want uses_visit ticks >= 5 + 10*n *)

external digest : string -> int -> int = "digest" [@@raml.assume "ticks <= 2*|$1| + |$2|"]

let uses_digest text = digest (text ^ text) (-3)
(* want uses_digest ticks = 3 + 4*n *)

let counted (a : int) b = Raml.tick 1.0; compare a b
let sorted_walk xs = walk (List.sort counted xs)
(* want sorted_walk ticks = n*(n+1)/2 *)
(* want sorted_walk calls:counted = n*(n-1)/2 *)
(* want sorted_walk stack <= 70 *)
(* want sorted_walk calls:rev_append >= n *)
(* want sorted_walk steps assumes List.stable_sort costs no more than its model, which compares each pair of elements at most once *)

let rows_walked rows = List.iter walk (List.sort_uniq (fun a _ -> walk a; 1) rows)
(* want rows_walked ticks <= n^3 *)
(* want rows_walked ticks >= n^2 *)

let sort_cells cells = Array.sort counted cells
(* want sort_cells ticks = n^2 *)

let letters text = String.iter (fun _ -> Raml.tick 1.0) text
let words text = List.iter letters (String.split_on_char ' ' (String.trim text))
let joined texts = letters (String.concat ", " texts)
let quoted text = letters (String.escaped text)
(* want words ticks = n *)
(* want joined ticks <= 2*n + n^2 *)
(* want joined ticks >= 2*n + n^2 - 2 *)
(* want quoted ticks = 4*n *)

module type Walker = sig val go : int list -> unit end

let run (module W : Walker) xs = W.go xs
(* want run ticks = 0 *)

let run_twice xs = run (module struct let go xs = walk xs; walk xs end) xs
(* want run_twice ticks = 2*n *)

let first_negative xs =
  let exception Found of int list in
  let rec search = function [] -> () | x :: rest -> Raml.tick 1.0; if x < 0 then raise (Found rest) else search rest in
  try search xs with Found rest -> walk rest
(* want first_negative ticks = n *)
