(** Types source files, and supplies the interfaces that they need. Nothing is
    written to disk. Failures are the compiler's own exceptions. *)

val start :
  request:int -> interfaces:(string * string) array -> library:(string * string) array -> unit
(** Sets which file gives the interface of each unit, and the text of the
    runtime library's interfaces. Earlier work is kept only within a request,
    and while its units still stand for the same files. *)

val search_also : string list -> unit
(** Folders of [.cmi] files to try last, until the next {!start}. *)

val implementation : name:string -> string -> Parsetree.structure * Typedtree.structure
(** Types a file, and checks it against the [.mli] file beside it. *)

val written_interface : string -> Parsetree.signature
(** Parses an [.mli] file. *)

val expression : Env.t -> string -> Typedtree.expression

val opened : string -> Env.t
(** The environment of a file that has only opened the given unit. *)
