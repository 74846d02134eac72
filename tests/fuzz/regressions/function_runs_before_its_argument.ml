(* ocamlopt computes the function of an application before an argument raises. *)
let pair n = (1 / n, [])

let of_a_tuple n = (fun (x, l) -> (fun m -> spin (m - n)) x; walk l) (pair n)
let of_a_tuple_inputs () = [| (0, ()); (1, ()) |]

let after_a_let (l : int list) =
  List.hd l |> (let y = List.fold_left (fun x f -> f x) l [ (fun x -> x); (fun _ -> l) ] in fun _ -> y)
let after_a_let_inputs () = [| ([], ()); ([ 1 ], ()) |]

let[@inline never] add a b = a + b
let from_a_primitive n = fst (Sys.opaque_identity (add n, n)) (1 / n)
let from_a_primitive_inputs () = [| (0, ()); (1, ()) |]
