(** Reads [.cmt] files. *)

type t = {
  structure : Typedtree.structure;
  source : string;  (** The source file, as the compiler was given it. *)
  source_digest : Digest.t option;
  load_path : string list;  (** Those of its folders that can be found. *)
  has_interface : bool;  (** Whether it was compiled against an [.mli] file. *)
}

val read : may_be_stale:bool -> string -> t
(** Raises an error that names the cause if the file is of another version,
    damaged, from a compilation that failed, or older than its source. *)

val read_interface : string -> Typedtree.signature
(** Reads a [.cmti] file, with the same errors. *)
