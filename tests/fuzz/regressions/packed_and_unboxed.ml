(* Values whose representation differs from what their source suggests. *)
module type Work = sig val size : int val run : unit -> unit end
let pack l = (module struct let size = List.length l let run () = walk l end : Work)
let packed l = let module W = (val pack l) in W.run (); spin W.size
let packed_inputs () = [| ([], ()); ([1; 2; 3], ()) |]

type items = Items of int list [@@unboxed]
let unboxed l = List.iter (fun (Items m) -> walk m) (List.map (fun _ -> Items l) l)
let unboxed_inputs () = [| ([1; 2; 3], ()) |]

let last_rounds () = for _ = max_int - 2 to max_int do Raml.tick 1. done
let last_rounds_inputs () = [| ((), ()) |]
