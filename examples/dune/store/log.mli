(** A log of entries. *)

type t

val empty : t
val add : int -> t -> t [@@raml.bound "steps in O(1)"]
val oldest_first : t -> int list [@@raml.bound "steps in O(|log|)"]

(** It compares with each entry once at most. *)
val mem : int -> t -> bool [@@raml.bound "ticks <= |log|"]
