(* ocamlopt allocates a block whose field has an effect, although the field's value is a constant. *)
let after_let l = Node (Leaf, (let _y = walk l in 0), Leaf)
let after_let_inputs () = [| ([1], ()) |]
let after_sequence l = Some (walk l; 0)
let after_sequence_inputs () = [| ([1], ()) |]
let after_function x = `Items (let _f _ = x in [])
let after_function_inputs () = [| (1, ()) |]
