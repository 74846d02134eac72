(* The arguments after one that is left out run from left to right, under both compilers. *)
let[@inline never] labelled ~skipped ~items ~count = skipped + List.length items + count

let waits n =
  let waiting = labelled ~items:[ n; n ] ~count:(1 / n) in
  waiting ~skipped:0
let waits_inputs () = [| (0, ()); (1, ()) |]
