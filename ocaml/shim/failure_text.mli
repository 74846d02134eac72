(** The compiler's errors, as the text that it would print. *)

exception Rendered of string

val rendering : (unit -> 'a) -> 'a
(** Runs a function, and turns whatever it raises into {!Rendered}. *)

val fail : ('a, unit, string, 'b) format4 -> 'a
(** Raises an error that has no location. *)
