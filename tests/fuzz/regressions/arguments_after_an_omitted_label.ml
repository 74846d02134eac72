(* Before OCaml 5.2, the arguments after one that is left out run from left to right. *)
let[@inline never] labelled ~skipped ~items ~count = skipped + List.length items + count

let waits n =
  let waiting = labelled ~items:[ n; n ] ~count:(1 / n) in
  waiting ~skipped:0
let waits_inputs () = [| (0, ()); (1, ()) |]
