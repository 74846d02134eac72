(* The runtime library's Raml, with a meter that counts thousandths and allocates nothing. *)

let in_use = ref 0
let peak = ref 0

let[@inline never] tick amount =
  let rounding = if amount < 0. then -0.5 else 0.5 in
  in_use := !in_use + truncate ((amount *. 1000.) +. rounding);
  if !in_use > !peak then peak := !in_use

let consume _ = ()

let ref_swap cell x =
  let previous = !cell in
  cell := x;
  previous
