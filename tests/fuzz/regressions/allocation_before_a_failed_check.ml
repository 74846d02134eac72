(* ocamlopt allocates a block before it checks the index in one of the block's fields. *)
let first a rest = try a.(0) :: rest with Invalid_argument _ -> List.length rest :: rest
let first_inputs () = [| ([||], [1], ()); ([|1|], [1], ()) |]
