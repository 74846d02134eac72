(* A function that is assumed free hands back a closure of the caller's, which is not free. *)
let through (pass : (unit -> unit) option -> (unit -> unit) option) l =
  match pass (Some (fun () -> walk l)) with Some f -> f () | None -> ()
let through_inputs () = [| ((fun f -> f), [1; 2; 3; 4; 5; 6; 7; 8], ()) |]
