(** Reads and parses source files, in the forms in which people save them.
    Failures are {!Failure_text.Rendered}. *)

type t

val read : string -> t

val of_string : file:string -> string -> t
(** A text that is not on disk, with the name that messages give it. *)

val file : t -> string

val implementation : t -> Parsetree.structure
(** A script's directives that only load libraries are left out. *)

val interface : t -> Parsetree.signature

val expression : t -> Parsetree.expression

val compile : t -> (unit -> 'a) -> 'a
(** Runs the compiler afresh. An error is rendered at once, while it can still
    quote the text. *)
