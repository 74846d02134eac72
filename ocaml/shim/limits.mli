(** Limits on the input, which turn a crash or a very long wait into an error.
    [docs/limits.md] states them. *)

val check_size : string -> int -> unit
(** Refuses a source file of that many bytes if it is too long. *)

val check_tokens : string -> string -> unit
(** Refuses a file whose text has too many tokens. *)

val check_structure : Parsetree.structure -> unit
(** Refuses code that is nested too deeply, at the place where it becomes so. *)

val check_signature : Parsetree.signature -> unit

val with_bounded_work : source_bytes:int -> (unit -> 'a) -> 'a
(** Stops the type checker if it allocates far more than on any real program. *)
