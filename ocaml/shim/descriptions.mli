(** Types in enough detail to make values of them. *)

type t

val create : Type_env.t -> Declarations.t -> t

val of_function : t -> Types.type_expr -> Tree.function_type
(** With as many parameters as {!Classes.arrows} gives. *)

val of_value : t -> Types.signature -> string -> Tree.function_type option
(** The type of the last value with a path such as [Make.insert]. *)

val definitions : t -> Tree.type_definition array
