(** The tables that grow while one unit is exported. *)

type t = {
  env : Type_env.t;
  names : Names.t;
  classes : Classes.t;
  declarations : Declarations.t;
  descriptions : Descriptions.t;
  describes_types : bool;
  attributes : Attributes.t;
  files : (string, int) Hashtbl.t;
  mutable in_generated_code : bool;
}

val create : source:string -> describes_types:bool -> t
(** [source] is the unit's own file, as its locations name it. It gets number 0. *)

val span : t -> Location.t -> Tree.span

val files : t -> string array
(** The files that spans refer to, by number. *)
