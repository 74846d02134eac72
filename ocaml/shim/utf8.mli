(** Rust's strings must be UTF-8, and OCaml's need not be. *)

val repair : string -> string
(** The same text, with each byte outside a UTF-8 sequence read as Latin-1. *)
