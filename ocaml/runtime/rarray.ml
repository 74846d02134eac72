type 'a t = 'a array

external make : Rnat.t -> 'a -> 'a t = "caml_make_vect"

external create : Rnat.t -> 'a -> 'a t = "caml_make_vect"

external get : 'a t -> Rnat.t -> 'a = "%array_safe_get"

external set : 'a t -> Rnat.t -> 'a -> unit = "%array_safe_set"

external length : 'a t -> Rnat.t = "%array_length"
