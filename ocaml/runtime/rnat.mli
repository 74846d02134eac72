(** Natural numbers, whose values can appear in bounds.

    The arithmetic functions and [of_int] raise [Invalid_argument] when an
    operand is negative. *)

type t = int

val zero : t

val succ : t -> t

val of_int : int -> t

val to_int : t -> int

val add : t -> t -> t

val mult : t -> t -> t

val minus : t -> t -> t * t
(** [minus a b] is [(a - b, b)].
    @raise Invalid_argument if [b] is greater than [a]. *)

val minusc : int -> t -> t * t
(** [minusc c a] is [(a - c, c)], for a constant [c].
    @raise Invalid_argument if [c] is greater than [a]. *)

val div_mod : t -> t -> t * t * t
(** [div_mod a b] is [(a / b, a mod b, b)].
    @raise Division_by_zero if [b] is zero. *)

val ifz : t -> (unit -> 'a) -> (t -> 'a) -> 'a
(** [ifz n if_zero if_positive] is [if_positive (n - 1)] when [n] is positive,
    and [if_zero ()] otherwise. *)
