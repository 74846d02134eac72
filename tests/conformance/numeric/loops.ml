(* Loops that stop on a flag, run up to a quotient or a root, or step by a variable. *)

let visit () = Raml.tick 1.0

let position (cells : int array) x =
  let i = ref 0 and found = ref false in
  while (not !found) && !i < Array.length cells do
    visit ();
    if cells.(!i) = x then found := true else incr i
  done;
  !i
(* want position ticks <= n + 1 *)
(* want position ticks >= n on position (Array.make n 0) 1 *)

let drain go xs =
  let rest = ref xs and going = ref go in
  while !going do
    visit ();
    match !rest with [] -> going := false | _ :: others -> rest := others
  done
(* want drain ticks = n + 1 on drain true (up n) *)

let twice_per_round k =
  let going = ref true in
  for _ = 1 to k do
    going := k > 0;
    while !going do visit (); going := false done;
    going := true;
    while !going do visit (); going := false done
  done
(* want twice_per_round ticks = 2*n on twice_per_round n *)

let set_again k =
  let going = ref true in
  while !going do visit (); going := false; if k > 0 then going := true done
(* want set_again ticks none *)

let hand_over () =
  let mine = ref true and yours = ref true in
  while !mine do visit (); mine := false; mine := !yours done
(* want hand_over ticks none *)

let reverse cells =
  let last = Array.length cells - 1 in
  for i = 0 to (Array.length cells / 2) - 1 do
    visit ();
    let kept = cells.(i) in
    cells.(i) <- cells.(last - i);
    cells.(last - i) <- kept
  done
(* want reverse ticks = n/2 *)

let rec below_a_third i k = if i < k / 3 then (visit (); below_a_third (i + 1) k)
let from_zero k = below_a_third 0 k
(* want from_zero ticks ~ n/3 *)

(* -2 / 3 is 0, and -1 asr 1 is -1. *)
let towards_zero () = below_a_third (-2) (-2)
(* want towards_zero ticks >= 2 *)

let rec above_a_half i k = if i >= k asr 1 then (visit (); above_a_half (i - 1) k)
let rounded_down () = above_a_half 0 (-1)
(* want rounded_down ticks >= 2 *)

let is_prime k =
  let rec from d = d * d > k || (visit (); k mod d <> 0 && from (d + 1)) in
  from 2
(* want is_prime ticks <= n *)

let rec range low high step = if low >= high then [] else (visit (); low :: range (low + step) high step)
(* want range ticks assumes step >= 1 *)

let evens k = range 0 k 2
(* want evens ticks <= n *)

let stands_still k = range 0 k 0
(* want stands_still ticks none *)

let capacity k =
  let size = ref 1 in
  while !size < k do visit (); size := 2 * !size done;
  !size
(* want capacity ticks <= n *)

let doubles_zero k =
  let size = ref 0 in
  while !size < k do visit (); size := 2 * !size done
(* want doubles_zero ticks none *)

let rec runs_away k = if k > 0 then (visit (); runs_away (2 * k))
(* want runs_away ticks none *)

let sieve k =
  for i = 2 to k do
    let j = ref (2 * i) in
    while !j <= k do visit (); j := !j + i done
  done
(* want sieve ticks <= n^2 *)

let each_bit () = for _ = 1 to Sys.int_size do visit () done
(* want each_bit ticks = 63 *)

let at_least_once k =
  let i = ref 0 and going = ref true in
  while !going do visit (); incr i; if !i >= k then going := false done
(* want at_least_once ticks <= n + 1 *)
(* want at_least_once ticks >= n on at_least_once n *)

let until_exit k =
  let i = ref 0 in
  try while true do visit (); i := !i + 2; if !i > k then raise Exit done with Exit -> ()
(* want until_exit ticks ~ n/2 + 1 *)

let undone k =
  let i = ref 0 in
  while true do visit (); incr i; if !i > k then raise Exit; decr i done
(* want undone ticks none *)
