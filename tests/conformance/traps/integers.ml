(* Signs, rounding and stale facts. *)

let visit _ = Raml.tick 1.0
let rec countdown k = if k > 0 then (visit k; countdown (k - 1))
let rec to_zero k = if k <> 0 then (visit k; to_zero (k - 1))
(* want to_zero ticks = n on to_zero n *)
(* want to_zero ticks assumes k >= 0 *)

let passed_up a b = to_zero (a - b)
(* want passed_up ticks assumes a >= b *)

let each_to_zero ks = List.iter to_zero ks
(* want each_to_zero ticks assumes an element of ks is always >= 0 *)

let rec steps_over k = if k <> 0 then (visit k; steps_over (k - 2))
(* want steps_over ticks none *)

(* With low = -1 and high = 0 the middle is high again. *)
let rec rounds_up low high = if low < high then (visit low; rounds_up low ((low + high) / 2))
(* want rounds_up ticks none *)

let rec stays_at_minus_one k = if k <> 0 then (visit k; stays_at_minus_one (k asr 1))
let from_minus_one () = stays_at_minus_one (-1)
(* want from_minus_one ticks none *)

let logical_shift () = countdown (-1 lsr 40)
(* want logical_shift ticks >= 2^23 - 1 *)

let negative_quotient k = countdown (-k / -1)
(* want negative_quotient ticks >= n on negative_quotient n *)

let negative_divisor k = countdown (k mod (-100))
(* want negative_divisor ticks >= n on negative_divisor n *)

let stale_guard k =
  let i = ref 0 in
  if !i <= 0 then (i := k; countdown !i)
(* want stale_guard ticks >= n on stale_guard n *)

let stale_in_handler k =
  let i = ref 0 in
  try i := k; raise Exit with Exit -> countdown !i
(* want stale_in_handler ticks >= n on stale_in_handler n *)

let limit_runs_away k =
  let i = ref 0 and limit = ref k in
  while !i < !limit do visit (); incr i; incr limit done
(* want limit_runs_away ticks none *)

let old_copy k =
  let i = ref k in
  let before = !i in
  i := 0;
  countdown before
(* want old_copy ticks = n on old_copy n *)

let inclusive k = for i = 0 to k do visit i done
(* want inclusive ticks = n + 1 on inclusive n *)
