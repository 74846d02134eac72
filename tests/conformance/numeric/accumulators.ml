(* Integers that are built up in one place and counted down in another. *)

let visit () = Raml.tick 1.0
let rec countdown k = if k > 0 then (visit (); countdown (k - 1))

let some_of flag k =
  let count = ref 0 in
  for _ = 1 to k do if flag then incr count done;
  countdown !count
(* want some_of ticks = n on some_of true n *)

let rec split flags k =
  if k <= 0 then (0, 0)
  else
    let yes, no = split flags (k - 1) in
    if flags.(k - 1) then (yes + 1, no) else (yes, no + 1)

let both_sides flags k = let yes, no = split flags k in countdown yes; countdown no
(* want both_sides ticks = n on both_sides (Array.make n true) n *)

let rec skip_spaces text i = if i < String.length text && text.[i] = ' ' then (visit (); skip_spaces text (i + 1))
let leading text = skip_spaces text 0
(* want leading ticks = n on leading (String.make n ' ') *)

let rec gcd a b = if b = 0 then a else (visit (); gcd b (a mod b))
(* want gcd ticks <= 2*n *)
(* want gcd ticks assumes b >= 0 *)

let rec fibonacci k = if k < 2 then (visit (); k) else fibonacci (k - 1) + fibonacci (k - 2)
(* want fibonacci ticks <= 2^n *)

let rec bisect wanted low high =
  if low < high then begin
    let middle = low + ((high - low) / 2) in
    visit ();
    if middle < wanted then bisect wanted (middle + 1) high else bisect wanted low middle
  end
(* want bisect ticks <= 2*n *)

(* Only one of the two calls is pending at a time. *)
(* want fibonacci stack <= n *)
