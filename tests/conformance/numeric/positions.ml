(* Scanners that go on from the position that another function returns. *)

let visit () = Raml.tick 1.0

let rec word_end text i = if i < String.length text && text.[i] <> ' ' then word_end text (i + 1) else i
let rec words text i = if i < String.length text then (visit (); words text (word_end text (i + 1)))
let count_words text = words text 0
(* want count_words ticks = n on count_words (String.make n ' ') *)

let rec stuck text i = if i < String.length text then (visit (); stuck text (word_end text i))
(* want stuck ticks none *)

let word_start text last =
  let i = ref last in
  while !i > 0 && text.[!i] <> ' ' do decr i done;
  !i

let backwards text =
  let i = ref (String.length text) in
  while !i > 0 do visit (); i := word_start text (!i - 1) done
(* want backwards ticks = n on backwards (String.make n ' ') *)

let rec fields text i = if i < String.length text then (visit (); fields text (String.index_from text i ',' + 1))
let count_fields text = fields text 0
(* want count_fields ticks = n on count_fields (String.make n ',') *)

(* Only the first return of each of these is at or after i. *)
let rec or_minus_one text i = if i < String.length text && text.[i] = ' ' then i else if i > 9 then -1 else or_minus_one text (i + 1)
let rec restarts text i = if i < String.length text then (visit (); restarts text (or_minus_one text i + 1))
(* want restarts ticks none *)

let rec there_and_back i = if i > 3 then i else there_and_back (i + 1) - 2
let rec slips i = if i < 9 then (visit (); slips (there_and_back i + 1))
(* want slips ticks none *)
