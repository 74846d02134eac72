(* ocamlopt boxes a number as soon as it is an operand, before it computes the next. *)
let[@inline never] takes (n : int) (_ : float) = n

let computed n = takes (1 / n) (float_of_int n +. 1.)
let computed_inputs () = [| (0, ()); (1, ()) |]

let named n = let y = float_of_int n in (if n = 0 then raise Exit else n), y
let named_inputs () = [| (0, ()); (1, ()) |]

(* It sets a block aside for a recursive value before it computes any field. *)
let cyclic n = let rec l = (1 / n) :: l in List.hd l
let cyclic_inputs () = [| (0, ()); (1, ()) |]
