(* The format interpreter builds closures of ever more shapes. Following them all never finishes. *)

let describe error = Printexc.to_string error
(* want describe steps >= 1 *)

(* A monadic pass over a wide syntax tree, whose result is measured by a later step. *)

type digits = One | Even of digits | Odd of digits
type expr =
  | Var of digits | Const of digits | Neg of expr | Not of expr | Add of expr * expr
  | Sub of expr * expr | Mul of expr * expr | If of expr * expr * expr | Call of digits * expr list

let rec width = function One -> () | Even d | Odd d -> Raml.tick 1.0; width d
let bind result f = match result with Ok x -> f x | Error e -> Error e

let rec check = function
  | Var d | Const d -> width d; Ok ()
  | Neg e | Not e -> check e
  | Add (a, b) | Sub (a, b) | Mul (a, b) -> bind (check a) (fun () -> check b)
  | If (a, b, c) -> bind (check a) (fun () -> bind (check b) (fun () -> check c))
  | Call (_, []) -> Error "no arguments"
  | Call (f, args) -> width f; List.fold_left (fun so_far e -> bind so_far (fun () -> check e)) (Ok ()) args
(* want check ticks = n *)
