(* Under a type with many constructors, nodes are counted anywhere in a value. *)

let rec scan = function [] -> () | _ :: rest -> Raml.tick 1.0; scan rest

type side = Stop | Left of int option * side | Right of side
type wide = A | B | C | D | E | Two of int list * int list | Sides of side | Options of int option list

let rec after_some = function [] -> () | None :: rest -> after_some rest | Some _ :: rest -> scan rest; after_some rest
let pairs_inside = function Options xs -> after_some xs | _ -> ()
(* want pairs_inside ticks >= n*(n-1)/2 on pairs_inside (Options (copies n (Some 0))) *)

let both_fields = function Two (xs, ys) -> scan xs; scan xs; scan ys | _ -> ()
(* want both_fields ticks = 2*n on both_fields (Two (up n, [])) *)

let rec all = function Stop -> () | Left (_, rest) | Right rest -> Raml.tick 1.0; all rest
let rec filled = function
  | Stop -> ()
  | Left (Some _, rest) -> Raml.tick 1.0; filled rest
  | Left (None, rest) | Right rest -> filled rest
let overlapping = function Sides sides -> all sides; filled sides | _ -> ()
(* want overlapping ticks >= 2*n on overlapping (Sides (List.fold_left (fun s x -> Left (Some x, s)) Stop (up n))) *)

let rec leaves = function [] -> 1 | _ :: rest -> 3 * leaves rest
let counted_out xs = for _ = 1 to leaves xs do Raml.tick 1.0 done
(* want counted_out ticks >= 3^n on counted_out (up n) *)
