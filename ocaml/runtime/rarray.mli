(** Arrays whose lengths and indices are natural numbers. *)

type 'a t

external make : Rnat.t -> 'a -> 'a t = "caml_make_vect"
(** [make n x] has [n] elements, each of them [x].
    @raise Invalid_argument if [n] is negative or too large. *)

external create : Rnat.t -> 'a -> 'a t = "caml_make_vect"
(** Another name for {!make}. *)

external get : 'a t -> Rnat.t -> 'a = "%array_safe_get"
(** @raise Invalid_argument if the index is out of bounds. *)

external set : 'a t -> Rnat.t -> 'a -> unit = "%array_safe_set"
(** @raise Invalid_argument if the index is out of bounds. *)

external length : 'a t -> Rnat.t = "%array_length"
