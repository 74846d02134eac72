(** The tables that grow while one unit is exported. *)

type t = {
  env : Type_env.t;
  names : Names.t;
  classes : Classes.t;
  declarations : Declarations.t;
  files : (string, int) Hashtbl.t;
}

val create : source:string -> t
(** [source] is the unit's own file, as its locations name it. It gets number 0. *)

val span : t -> Location.t -> Tree.span

val files : t -> string array
(** The files that spans refer to, by number. *)
