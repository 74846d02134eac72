(* One constructor's mutable field is followed and the other's is not. *)
type 'a t = A of { mutable x : 'a } | B of { mutable y : 'a; z : 'a }
let call first =
  let v = if first then A { x = ignore } else B { y = (fun () -> Raml.tick 1.); z = ignore } in
  match v with A r -> r.x () | B r -> r.y ()
let call_inputs () = [| (true, ()); (false, ()) |]
