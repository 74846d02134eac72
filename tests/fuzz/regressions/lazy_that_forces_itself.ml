(* Forcing raises although no code has a `raise`. *)
let undefined () =
  let cell = ref (lazy ignore) in
  cell := lazy (Lazy.force !cell);
  try Lazy.force !cell () with Lazy.Undefined -> Raml.tick 1.
let undefined_inputs () = [| ((), ()) |]
