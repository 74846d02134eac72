(** Marks that the analysis reads. They do not change what a program computes. *)

val tick : float -> unit
(** [tick q] costs [q] under the [ticks] metric, and a negative [q] hands
    resources back. The analysis needs [q] to be a literal. *)

val consume : 'a -> unit
(** [consume x] marks the place where the potential of [x] is given up. *)

val ref_swap : 'a ref -> 'a -> 'a
(** [ref_swap cell x] stores [x] in [cell] and returns what was there. *)
