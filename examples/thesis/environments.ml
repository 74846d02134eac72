(* The evaluator of section 8.7 of Jost's thesis, whose environment is a function. Each `Let` makes
   looking up a name dearer, so the bound multiplies the lookups by the definitions. *)

type term =
  | Constant of int
  | Variable of int
  | If of int * term * term
  | Let of int * term * term
  | Unary of (int -> int) * term
  | Binary of (int -> int -> int) * term * term

let same (a : int) b = a = b

let rec value lookup = function
  | Constant k -> k
  | Variable name -> lookup name
  | If (name, yes, no) -> value lookup (if lookup name <> 0 then yes else no)
  | Let (name, definition, body) ->
      let bound = value lookup definition in
      value (fun wanted -> if same wanted name then bound else lookup wanted) body
  | Unary (operator, operand) -> operator (value lookup operand)
  | Binary (operator, left, right) -> operator (value lookup left) (value lookup right)

let run term = value (fun _ -> 0) term
(* want run alloc = 6*n *)
(* want run calls:same <= 3*n^2 *)
(* want run steps ~ 15*n^2 *)
