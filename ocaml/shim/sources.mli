(** Types source files, and supplies the interfaces that they need. Nothing is
    written to disk. Failures are the compiler's own exceptions. *)

val start :
  request:int -> interfaces:(string * string) array -> library:(string * string) array -> unit
(** Sets which file gives the interface of each unit, and the text of the
    runtime library's interfaces. Earlier work is kept only within a request,
    and while its units still stand for the same files. *)

val search_also : string list -> unit
(** Folders of [.cmi] files to try last, until the next {!start}. *)

val implementation :
  name:string ->
  interface:Source_text.t option ->
  Source_text.t ->
  Parsetree.structure * Parsetree.signature * Typedtree.structure
(** Types a file, and checks it against its interface. Also gives both as written. *)

val isolated : Source_text.t -> Parsetree.structure * Parsetree.signature * Typedtree.structure
(** Types a text that uses the standard library alone. *)

val expression : Env.t -> string -> Typedtree.expression

val standard_env : unit -> Env.t
(** The environment in which a file starts. *)

val opened : string -> Env.t
(** The environment of a file that has only opened the given unit. *)
