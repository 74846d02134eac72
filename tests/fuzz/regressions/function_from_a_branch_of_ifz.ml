(* To ocamlopt, `fun () -> fun x -> ...` is one function of two parameters, which `Rnat.ifz` then
   applies to one. *)
let chosen n l = List.map (Rnat.ifz n (fun () -> fun x -> x + n) (fun m -> fun x -> x + m)) l
let chosen_inputs () = [| (0, [1], ()); (2, [1], ()) |]
