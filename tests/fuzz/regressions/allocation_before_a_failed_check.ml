(* ocamlopt allocates a block before it checks the index in one of the block's fields. *)
let first a rest = try a.(0) :: rest with Invalid_argument _ -> List.length rest :: rest
let first_inputs () = [| ([||], [1], ()); ([|1|], [1], ()) |]

(* The line goes on through a test that the compiler decides. *)
let matched a i = (match None with None -> a.(i) | Some _ -> 0) :: []
let matched_inputs () = [| ([| 1 |], -4, ()); ([| 1 |], 0, ()) |]
let compared a i = (if 1 < 2 then a.(i) + 1 else 0) :: []
let compared_inputs () = [| ([| 1 |], -4, ()); ([| 1 |], 0, ()) |]
