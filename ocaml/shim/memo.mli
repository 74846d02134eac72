(** Computes each entry of a table once. *)

val find : ('key, 'a) Hashtbl.t -> 'key -> (unit -> 'a) -> 'a
