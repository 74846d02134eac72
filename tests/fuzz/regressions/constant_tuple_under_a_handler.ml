(* ocamlopt passes the fields out of the handler, and builds the tuple again. *)
let whole n = match ([], 1) with both -> both | exception Not_found -> ([ n ], n)
let whole_inputs () = [| (0, ()) |]
